package mr

import (
	"context"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
)

// Task is the running attempt, as Map and Reduce see it. It is safe for concurrent use.
type Task struct{ attempt *engine.Task }

// Context is cancelled when the job is. A long task should watch it.
func (t *Task) Context() context.Context { return t.attempt.Ctx }

// Index returns the number of the split, or of the reducer.
func (t *Task) Index() int { return t.attempt.Index }

// Workers returns how many goroutines the task may keep busy. Its output must
// not depend on that.
func (t *Task) Workers() int { return t.attempt.Workers }

// FS returns the file system through which a task reads files of its own.
func (t *Task) FS() hdfsio.FS { return t.attempt.FS }

// Count adds to one of the job's counters. One whose name starts with "most " ends
// as the largest count of any task, and any other as their sum.
func (t *Task) Count(name string, delta int64) { t.attempt.Count(name, delta) }
