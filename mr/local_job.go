package mr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/parallel"
)

// localJob schedules the tasks of one plan.
type localJob struct {
	engine *Local
	plan   *engine.Plan

	mu          sync.Mutex
	counters    Counters
	done, total int
}

// run returns each task's output. After an error some are nil.
func (j *localJob) run(ctx context.Context) ([]*taskOutput, error) {
	job, params, splits := j.plan.Job, j.plan.Params, j.plan.Splits()
	j.counters[engine.MapTasks] = int64(len(splits))
	j.total = len(splits)
	if job.Reduce == nil {
		outputs := make([]*taskOutput, len(splits))
		return outputs, j.runPhase(ctx, "map", len(splits), j.plan.MapBytes, func(t *engine.Task) (err error) {
			outputs[t.Index], err = j.collect(t, func(emit func(any)) error {
				return job.Map(t, params, splits[t.Index], func(_ string, value any) { emit(value) })
			})
			return err
		})
	}

	reducers := job.Reducers(params)
	j.counters[engine.ReduceTasks] = int64(reducers)
	j.total += reducers
	shuffled := make([]*mapOutput, len(splits))
	defer releaseAll(shuffled)
	sorterBytes := j.sorterBytes(len(splits))
	err := j.runPhase(ctx, "map", len(splits), j.plan.MapBytes, func(t *engine.Task) (err error) {
		shuffled[t.Index], err = j.mapForShuffle(t, splits[t.Index], sorterBytes)
		return err
	})
	if err != nil {
		return nil, err
	}
	outputs := make([]*taskOutput, reducers)
	return outputs, j.runPhase(ctx, "reduce", reducers, func() int64 { return j.reduceBytes(shuffled, reducers) }, func(t *engine.Task) (err error) {
		outputs[t.Index], err = j.collect(t, func(emit func(any)) error {
			return j.plan.ReduceAll(t, mergeRuns(shuffled, t.Index), emit)
		})
		if err == nil { // no attempt will need this input again
			for _, output := range shuffled {
				output.releaseReducer(t.Index)
			}
		}
		return err
	})
}

// runPhase runs tasks in order of index. When one fails for good, those before
// it still finish, so the error reported does not depend on timing.
func (j *localJob) runPhase(ctx context.Context, kind string, tasks int, taskBytes func() int64, attempt func(*engine.Task) error) error {
	atOnce := j.tasksAtOnce(tasks, taskBytes)
	failures := make([]error, tasks)
	var firstFailed atomic.Int64
	firstFailed.Store(int64(tasks))
	parallel.For(atOnce, tasks, 1, func(_, index, _ int) {
		if int64(index) > firstFailed.Load() || ctx.Err() != nil {
			return
		}
		if failures[index] = j.runTask(ctx, kind, index, j.engine.options.Workers/atOnce, attempt); failures[index] != nil {
			firstFailed.Store(min(firstFailed.Load(), int64(index)))
		}
	})
	return cmp.Or(ctx.Err(), cmp.Or(failures...))
}

func (j *localJob) runTask(ctx context.Context, kind string, index, workers int, attempt func(*engine.Task) error) error {
	for tries := 1; ; tries++ {
		t := &engine.Task{Ctx: ctx, FS: j.engine.options.FS, Index: index, Workers: workers}
		switch err := attempt(t); {
		case err == nil:
			j.recordSuccess(t, tries)
			return nil
		case errors.Is(err, ErrBadInput), ctx.Err() != nil:
			return err
		case tries == j.engine.options.Attempts:
			return fmt.Errorf("job %s, %s task %d, attempt %d: %w", j.plan.Job.Name, kind, index, tries, err)
		}
	}
}

func (j *localJob) recordSuccess(t *engine.Task, tries int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.counters.Add(t.Counters())
	if tries > 1 {
		j.counters[engine.Retries]++
	}
	if j.done++; j.plan.Progress != nil {
		j.plan.Progress(j.done, j.total)
	}
}

func (j *localJob) mapForShuffle(t *engine.Task, split []engine.Record, sorterBytes int64) (*mapOutput, error) {
	output := &mapOutput{allocation: allocation{engine: j.engine}, plan: j.plan}
	err := t.Run(func() error {
		if err := j.plan.MapToShuffle(t, split, engine.Shuffle{SmallBytes: sorterBytes, Admit: output.admit, Send: output.add}); err != nil {
			return err
		}
		return output.finish(t)
	})
	if err != nil {
		output.release()
		return nil, err
	}
	return output, nil
}

// taskOutput is one task's share of the job's output.
type taskOutput struct {
	allocation
	records []engine.Record
}

// collect keeps what produce emits: in memory while the budget lasts, else in a file.
func (j *localJob) collect(t *engine.Task, produce func(emit func(any)) error) (*taskOutput, error) {
	output := &taskOutput{allocation: allocation{engine: j.engine}}
	emit := func(value any) {
		record := engine.Record{Value: value}
		if !output.reserve(codec.Size(value)) {
			record = output.spillFile().Append(value)
		}
		output.records = append(output.records, record)
	}
	err := t.Run(func() error {
		if err := produce(emit); err != nil {
			return err
		}
		return output.closeFile(t)
	})
	if err != nil {
		output.release()
		return nil, err
	}
	return output, nil
}

func releaseAll[T any, P interface {
	*T
	release()
}](outputs []P) {
	for _, output := range outputs {
		if output != nil {
			output.release()
		}
	}
}
