package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

// Route returns the pair for a key and value that a map task emitted.
func (p *Plan) Route(key string, value any, reducers int) Pair {
	reducer := p.Job.Partition(p.Params, key, reducers)
	if reducer < 0 || reducer >= reducers {
		panic(fmt.Sprintf("job %s sent key %q to reducer %d of %d", p.Job.Name, key, reducer, reducers))
	}
	return Pair{reducer, key, value}
}

// SortAndCombine orders pairs by reducer and key, keeping the order of equal
// keys, and folds each key's values into one if the job has a combiner.
func (p *Plan) SortAndCombine(pairs []Pair) []Pair {
	slices.SortStableFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(a.Reducer, b.Reducer), strings.Compare(a.Key, b.Key))
	})
	if p.Job.Combine == nil {
		return pairs
	}
	combined := pairs[:0]
	for _, pair := range pairs {
		if last := len(combined) - 1; last >= 0 && combined[last].Key == pair.Key {
			combined[last].Value = p.Job.Combine(p.Params, pair.Key, combined[last].Value, pair.Value)
		} else {
			combined = append(combined, pair)
		}
	}
	clear(pairs[len(combined):])
	return combined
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
	for key, more := pairs.Key(); more; key, more = pairs.Key() {
		var readErr error
		next := func() (value any, ok bool) {
			if head, more := pairs.Key(); !more || head != key || readErr != nil {
				return nil, false
			}
			if value, readErr = pairs.Take(); readErr != nil {
				t.Fail(readErr)
			}
			return value, readErr == nil
		}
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
