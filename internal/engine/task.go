package engine

import (
	"context"
	"sync"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

// Task is one attempt at a map or reduce task. Its methods are safe for concurrent use.
type Task struct {
	Ctx     context.Context
	FS      hdfsio.FS
	Index   int
	Workers int

	mu       sync.Mutex
	counters Counters
	failure  error
}

// Count adds to a counter.
func (t *Task) Count(name string, delta int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counters == nil {
		t.counters = Counters{}
	}
	t.counters[name] += delta
}

// Counters returns what the attempt has counted, once it has ended.
func (t *Task) Counters() Counters { return t.counters }

// Fail makes Run return err. It is for errors that the job's code cannot see, such
// as one that ends an iteration early.
func (t *Task) Fail(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.failure == nil {
		t.failure = err
	}
}

// Run calls the job's code. A panic becomes a *fault.Panic. After a Fail or a
// cancellation it returns that error instead, since the code saw only part of its input.
func (t *Task) Run(body func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fault.Recovered(cause)
		}
		if t.failure != nil {
			err = t.failure
		}
		if t.Ctx.Err() != nil {
			err = t.Ctx.Err()
		}
	}()
	return body()
}
