package hadoop

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/parallel"
)

// combineBytes is how much a map task gathers before it combines and sends.
const combineBytes = 32 << 20

// bundleOutput is the one file that holds the records of a bundle's tasks.
type bundleOutput struct {
	mu   sync.Mutex
	file engine.RecordFile
}

func (o *bundleOutput) emitTo(result *taskResult) func(any) {
	return func(value any) {
		o.mu.Lock()
		defer o.mu.Unlock()
		result.Output = append(result.Output, o.file.Append(value).Extent)
	}
}

// runTask puts an error about bad input in result, and returns any other, which fails the attempt.
func (a *attempt) runTask(result *taskResult, workers int, body func(*engine.Task) error) error {
	t := &engine.Task{Ctx: context.Background(), FS: a.fs, Index: result.Index, Workers: workers}
	switch err := t.Run(func() error { return body(t) }); {
	case errors.Is(err, fault.ErrInput):
		result.InputError = err.Error()
	case err != nil:
		return fmt.Errorf("%s task %d: %w", a.phase, result.Index, err)
	}
	for name, count := range t.Counters() {
		result.Counters = append(result.Counters, counter{name, count})
	}
	return nil
}

func (a *attempt) runMaps(output *bundleOutput) ([]taskResult, error) {
	splits := a.plan.Splits()
	var results []taskResult
	for _, index := range a.spec.MapBundles[a.bundle] {
		results = append(results, taskResult{Index: index})
	}
	failures := make([]error, len(results))
	var firstStopped atomic.Int64
	firstStopped.Store(int64(len(results)))
	parallel.For(a.spec.Cores, len(results), 1, func(_, i, _ int) {
		if int64(i) > firstStopped.Load() {
			return
		}
		result := &results[i]
		err := a.runTask(result, max(1, a.spec.Cores/len(results)), func(t *engine.Task) error {
			if a.plan.Job.Reduce != nil {
				return a.mapToShuffle(t, splits[t.Index])
			}
			emit := output.emitTo(result)
			return a.plan.Job.Map(t, a.plan.Params, splits[t.Index], func(_ string, value any) { emit(value) })
		})
		if err == nil {
			err = a.bridge.tell(call{verb: "task done"})
		}
		if failures[i] = err; failures[i] != nil || result.InputError != "" {
			firstStopped.Store(min(firstStopped.Load(), int64(i)))
		}
	})
	if slices.ContainsFunc(results, func(r taskResult) bool { return r.InputError != "" }) {
		return results, a.fs.MkdirAll(hdfsio.Join(a.spec.Dir, badInputDir))
	}
	return results, cmp.Or(failures...)
}

func (a *attempt) mapToShuffle(t *engine.Task, split []engine.Record) error {
	s := &sender{frames: &a.frames, task: t.Index, bundles: a.spec.ReduceBundles}
	var held int64 // by large values
	err := a.plan.MapToShuffle(t, split, engine.Shuffle{
		SmallBytes: combineBytes,
		Admit: func(size int64) bool {
			held += size
			return a.plan.Job.Combines && held < combineBytes
		},
		Send: func(run engine.Run) {
			for pair := range run.Pairs {
				if err := s.send(pair.Reducer, pair.Key, pair.Value); err != nil {
					t.Fail(err)
				}
			}
			held = 0
		},
	})
	if err == nil {
		t.Count(engine.ShuffleBytes, s.bytes)
	}
	return err
}

// runReducers runs, in turn, the bundle's reducers that have input.
func (a *attempt) runReducers(output *bundleOutput) (results []taskResult, err error) {
	_, err = a.fs.Stat(hdfsio.Join(a.spec.Dir, badInputDir))
	badInput := err == nil
	if badInput { // the driver reports this only if no map task's manifest has an InputError
		results = []taskResult{{InputError: "one attempt at a map task refused input that another accepted: check that the input is not changing"}}
	}
	pairs := &receiver{in: bufio.NewReader(&answerReader{bridge: a.bridge, call: call{verb: "pull"}}), valueType: a.plan.Job.Mid}
	for pairs.advance(); !pairs.ended && !badInput; {
		if pairs.reducer%a.spec.ReduceBundles != a.bundle || len(results) > 0 && pairs.reducer <= pairs.current {
			return nil, fmt.Errorf("the shuffle brought reducer %d's input to bundle %d, or out of order", pairs.reducer, a.bundle)
		}
		pairs.current = pairs.reducer
		result := taskResult{Index: pairs.reducer}
		if err := a.runTask(&result, a.spec.Cores, func(t *engine.Task) error {
			return a.plan.ReduceAll(t, pairs, output.emitTo(&result))
		}); err != nil {
			return nil, err
		}
		results, badInput = append(results, result), result.InputError != ""
	}
	return results, pairs.err
}
