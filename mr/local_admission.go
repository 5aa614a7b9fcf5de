package mr

import (
	"slices"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
)

// leastTaskBytes is for any task's buffers and tables.
const leastTaskBytes = 1 << 20

// mostSorterBytes keeps a map task's table of keys near the processor's cache.
const mostSorterBytes = 32 << 20

// tasksAtOnce returns how many of a phase's tasks fit in memory side by side.
func (j *localJob) tasksAtOnce(tasks int, taskBytes func() int64) int {
	options := &j.engine.options
	atOnce := max(1, min(tasks, options.Workers))
	if atOnce == 1 || options.TaskMemory <= 0 {
		return atOnce
	}
	return int(max(1, min(int64(atOnce), j.room()/(leastTaskBytes+taskBytes()))))
}

// room returns the memory that the running tasks share, if there is a limit.
func (j *localJob) room() int64 {
	return j.engine.options.TaskMemory - j.plan.Held - codec.Size(j.plan.Params)
}

// sorterBytes returns the memory in which each map task gathers small pairs: half of its share.
func (j *localJob) sorterBytes(tasks int) int64 {
	room := j.engine.options.Memory
	if j.engine.options.TaskMemory > 0 {
		room = j.room()
	}
	return min(max(room/int64(2*j.tasksAtOnce(tasks, j.plan.MapBytes)), minRunBytes), mostSorterBytes)
}

// reduceBytes estimates the memory of the largest reduce task, which works on
// one key at a time. That key may be the largest of every run.
func (j *localJob) reduceBytes(shuffled []*mapOutput, reducers int) int64 {
	if j.plan.Job.ReduceMemory != nil {
		return max(0, j.plan.Job.ReduceMemory(j.plan.Params))
	}
	sizes := make([]int64, reducers)
	for _, output := range shuffled {
		for _, run := range output.runs {
			addLargestKeys(sizes, run.pairs, func(p *engine.Pair) (int, string, int64) { return p.Reducer, p.Key, p.Size() })
			addLargestKeys(sizes, run.pages, func(p *page) (int, string, int64) { return p.reducer, p.firstKey, p.extent.Length })
		}
	}
	return engine.BytesPerInputByte * slices.Max(sizes)
}

// addLargestKeys adds to each reducer's size the bytes of its largest key in one run.
func addLargestKeys[T any](sizes []int64, run []T, describe func(*T) (reducer int, key string, size int64)) {
	var lastKey string
	var sum, largest int64
	lastReducer := -1
	for i := range run {
		reducer, key, size := describe(&run[i])
		if reducer != lastReducer {
			sum, largest = 0, 0
		} else if key != lastKey {
			sum = 0
		}
		sum += size
		sizes[reducer] += max(0, sum-largest)
		lastReducer, lastKey, largest = reducer, key, max(largest, sum)
	}
}
