// Package runner is kerf as a library. Each of its functions is one command: it
// reads the input, drives a chain of MapReduce jobs, and returns the result.
//
// The input, the options and the seed fix a result. The engine, the number of
// workers, retries and resuming do not.
package runner

import (
	"cmp"
	"runtime"
	"time"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/memory"
)

// ErrInput matches, by errors.Is, an error caused by wrong options or input.
var ErrInput = fault.ErrInput

// Runtime says where and with what means jobs run. The zero value runs them
// silently in this process, on all cores.
type Runtime struct {
	// Workers is how many cores to use. The default is all.
	Workers int
	// Memory is the budget in bytes. The default is half of the machine's or the
	// container's. kerf plans within it; to hold the garbage collector to it
	// too, call debug.SetMemoryLimit, as the command does.
	Memory int64
	// Progress, if set, is called as work proceeds, by one goroutine at a time.
	Progress func(Progress)
	// Warn, if set, is told of what does not stop the run.
	Warn func(message string)
}

// Progress is the state of a run.
type Progress struct {
	Stage       string // such as "coarsening level 2"
	Job         string // the job that is running; empty for a step of the driver
	Done, Total int    // the job's tasks
	Elapsed     time.Duration
}

func (r Runtime) validate() error {
	if r.Workers < 0 {
		return fault.Inputf("--workers is %d: it must be 1 or more", r.Workers)
	}
	if r.Memory != 0 && r.Memory < memory.Least {
		return fault.Inputf("--memory is %d bytes: give at least %s", r.Memory, memory.Budget(memory.Least))
	}
	return nil
}

func (r Runtime) withDefaults() Runtime {
	r.Workers = cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	if r.Memory == 0 {
		r.Memory = int64(memory.Default())
	}
	if r.Progress == nil {
		r.Progress = func(Progress) {}
	}
	if r.Warn == nil {
		r.Warn = func(string) {}
	}
	return r
}
