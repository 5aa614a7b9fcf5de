package mr

import (
	"iter"
	"reflect"
	"slices"

	"github.com/kerf/kerf/internal/engine"
)

// Dataset is an unchanging list of records, in memory or in files. Copies of a
// Dataset share the records. The zero Dataset is empty.
type Dataset[T any] struct{ data *engine.Data }

func init() {
	engine.DataOf = func(dataset any) *engine.Data { return dataset.(interface{ untyped() *engine.Data }).untyped() }
}

func (d Dataset[T]) untyped() *engine.Data { return d.data }

// FromValues returns a data set of the given records, without copying them.
func FromValues[T any](values ...T) Dataset[T] {
	records := make([]engine.Record, len(values))
	for i, value := range values {
		records[i].Value = value
	}
	return Dataset[T]{&engine.Data{Type: reflect.TypeFor[T](), Records: records}}
}

// Concat returns the records of several data sets in turn. It does not own
// them: release the sources, once it is no longer in use.
func Concat[T any](sources ...Dataset[T]) Dataset[T] {
	joined := FromValues[T]()
	for _, source := range sources {
		if source.data != nil {
			joined.data.Records = append(joined.data.Records, source.data.Records...)
		}
	}
	return joined
}

// Slice returns the records lo to hi-1. Like Concat, it does not own them.
func (d Dataset[T]) Slice(lo, hi int) Dataset[T] {
	some := FromValues[T]()
	if lo != hi {
		some.data.Records = slices.Clone(d.data.Records[lo:hi])
	}
	return some
}

// Len returns the number of records.
func (d Dataset[T]) Len() int {
	if d.data == nil {
		return 0
	}
	return len(d.data.Records)
}

// At returns record i, reading it from its file if need be.
func (d Dataset[T]) At(i int) (T, error) { return load[T](d.data.Records[i]) }

// Collect returns all the records.
func (d Dataset[T]) Collect() ([]T, error) {
	values := make([]T, d.Len())
	for i := range values {
		var err error
		if values[i], err = d.At(i); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Release gives the data set's memory and temporary files back to the engine
// and leaves it empty. Records that were already read stay valid.
func (d Dataset[T]) Release() {
	if d.data != nil {
		d.data.Release()
	}
}

func load[T any](record engine.Record) (T, error) {
	value, err := record.Load(reflect.TypeFor[T]())
	typed, _ := value.(T)
	return typed, err
}

// Split is the input of one map task. It may be read any number of times, in
// any order, from several goroutines.
type Split[T any] struct {
	task    *engine.Task
	records []engine.Record
	read    entryCount
}

func newSplit[T any](t *engine.Task, records []engine.Record) Split[T] {
	return Split[T]{t, records, make(entryCount, len(records))}
}

// Len returns the number of records.
func (s Split[T]) Len() int { return len(s.records) }

// At returns record i, reading it from its file if need be.
func (s Split[T]) At(i int) (T, error) {
	record, err := load[T](s.records[i])
	if err == nil {
		s.read.add(&Task{s.task}, i, record)
	}
	return record, err
}

// All yields the records in order. If one cannot be read, or the job is
// cancelled, it ends early and the task fails whatever Map returns.
func (s Split[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := 0; i < s.Len() && s.task.Ctx.Err() == nil; i++ {
			value, err := s.At(i)
			if err != nil {
				s.task.Fail(err)
				return
			}
			if !yield(value) {
				return
			}
		}
	}
}
