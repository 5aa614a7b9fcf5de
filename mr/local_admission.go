package mr

import (
	"slices"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
)

// leastTaskBytes is for any task's buffers and tables.
const leastTaskBytes = 1 << 20

// tasksAtOnce returns how many of a phase's tasks fit in memory side by side.
func (j *localJob) tasksAtOnce(tasks int, taskBytes func() int64) int {
	options := &j.engine.options
	atOnce := max(1, min(tasks, options.Workers))
	if atOnce == 1 || options.TaskMemory <= 0 {
		return atOnce
	}
	room := options.TaskMemory - j.plan.Held - codec.Size(j.plan.Params)
	return int(max(1, min(int64(atOnce), room/(leastTaskBytes+taskBytes()))))
}

// reduceBytes estimates the memory of the largest reduce task.
func reduceBytes(shuffled []*mapOutput, reducers int) int64 {
	sizes := make([]int64, reducers)
	for _, output := range shuffled {
		for _, run := range output.runs {
			for _, page := range run {
				sizes[page.reducer] += page.extent.Length
			}
		}
		for _, pair := range output.pairs {
			sizes[pair.Reducer] += pair.Size()
		}
	}
	return engine.BytesPerInputByte * slices.Max(sizes)
}
