package engine

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/kerf/kerf/internal/codec"
)

// Pair is a value on its way from a map task to a reducer.
type Pair struct {
	Reducer int
	Key     string
	Value   any
}

// PairOverhead is the memory that a pair takes beside its key and value.
const PairOverhead = 48

// Size estimates the pair's memory in bytes.
func (p Pair) Size() int64 { return PairOverhead + int64(len(p.Key)) + codec.Size(p.Value) }

// Shuffle is how an engine takes what a map task emits. The task gathers pairs
// in a Sorter, and sends them as a Run whenever that is full, and at its end.
type Shuffle struct {
	// SmallBytes bounds the Sorter's memory, without that of large values.
	SmallBytes int64
	// Admit is told the size of each large value that was added, and reports whether there is room for more.
	Admit func(size int64) bool
	Send  func(Run)

	route func(key string) int
}

// Run is pairs in order of reducer, key and emission. With a combiner, it has each key once.
type Run struct {
	Len int
	// Small says that no value is large.
	Small bool
	// Pairs may be ranged over until Send returns. A key keeps all the run's keys in memory.
	Pairs iter.Seq[Pair]
}

// MapToShuffle runs a map task of a job that has a reduce step.
func (p *Plan) MapToShuffle(t *Task, split []Record, shuffle Shuffle) error {
	reducers := p.Job.Reducers(p.Params)
	shuffle.route = func(key string) int {
		reducer := p.Job.Partition(p.Params, key, reducers)
		if reducer < 0 || reducer >= reducers {
			panic(fmt.Sprintf("job %s sent key %q to reducer %d of %d", p.Job.Name, key, reducer, reducers))
		}
		return reducer
	}
	return p.Job.MapSorted(t, p.Params, split, shuffle)
}

// SortedPairs is a reducer's input.
type SortedPairs interface {
	// Key returns the next pair's key, or false at the end.
	Key() (string, bool)
	// Take returns the next pair's value and moves past it.
	Take() (any, error)
}

// ReduceAll calls the job's Reduce on each key of pairs.
func (p *Plan) ReduceAll(t *Task, pairs SortedPairs, emit func(value any)) error {
	reduce := func(emit func(any)) error { return p.reduceKeys(t, pairs, emit) }
	if p.Job.AroundReducer != nil {
		return p.Job.AroundReducer(t, p.Params, emit, reduce)
	}
	return reduce(emit)
}

func (p *Plan) reduceKeys(t *Task, pairs SortedPairs, emit func(any)) error {
	var readErr error
	key, more := pairs.Key()
	next := func() (value any, ok bool) {
		if head, more := pairs.Key(); !more || head != key || readErr != nil {
			return nil, false
		}
		if value, readErr = pairs.Take(); readErr != nil {
			t.Fail(readErr)
		}
		return value, readErr == nil
	}
	for ; more; key, more = pairs.Key() {
		if err := p.Job.Reduce(t, p.Params, key, next, emit); err != nil {
			return err
		}
		for _, unread := next(); unread; {
			_, unread = next()
		}
		if err := cmp.Or(readErr, t.Ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
