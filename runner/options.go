// Package runner is kerf as a library. Each of its functions is one command: it
// reads the input, drives a chain of MapReduce jobs, and returns the result.
//
// The input, the options and the seed fix a result. The engine, the number of
// workers, retries and resuming do not.
package runner

import (
	"cmp"
	"errors"
	"runtime"
	"strings"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/paths"
)

// ErrInput matches, by errors.Is, an error caused by wrong options or input.
var ErrInput = fault.ErrInput

// ErrDryRun is what a command returns under Runtime.DryRun if it would have started.
var ErrDryRun = errors.New("dry run")

const (
	localEngine  = "local"
	hadoopEngine = "hadoop"
	// handoffBytesPerEdge is a weighted edge, listed at both ends, on its own
	// level and about once more on all the coarser ones.
	handoffBytesPerEdge = 2 * 12 * 2
)

// Runtime says where and with what means jobs run. The zero value runs them
// silently in this process, on all cores.
type Runtime struct {
	// Workers is how many cores to use. The default is all.
	Workers int
	// Memory is the budget in bytes. The default is half of the machine's or the
	// container's. kerf plans within it; to hold the garbage collector to it
	// too, call debug.SetMemoryLimit, as the command does. On Hadoop it is every
	// task's budget as well, so the default is at most what a container can have.
	Memory int64
	// Engine is "local", the default, or "hadoop". A program that uses Hadoop
	// must call ServeTask, of package mr/hadoop, first in main.
	Engine string
	// Handoff is the number of edges below which a job leaves the cluster for
	// this process. The default is what fits in Memory.
	Handoff int64
	Hadoop  Hadoop
	// Work, if set, is a folder in which the output of every job is kept. A
	// later run skips the jobs that it finds there.
	Work string
	// DryRun stops a command, with ErrDryRun, once it has checked its options and that its inputs exist.
	DryRun bool
	// Progress, if set, is called as work proceeds, by one goroutine at a time.
	Progress func(Progress)
	// Warn, if set, is told of what does not stop the run.
	Warn func(message string)

	wrapFS func(hdfsio.FS) hdfsio.FS // lets tests inject faults
}

// Hadoop configures the Hadoop engine. The zero value is ready to use.
type Hadoop struct {
	// Queue is YARN's queue.
	Queue string
	// ContainerMemory is in bytes. By default each job gets what it needs, up to
	// Runtime.Memory and 512 MiB for Java.
	ContainerMemory int64
	// ContainerCores is 1 by default.
	ContainerCores int
	// Containers is the most that a job uses for its map tasks, and again for
	// its reducers. The default is as many as the cluster can hold at once.
	Containers int
	// Settings are Hadoop's, as its -D option takes them.
	Settings map[string]string
	// Program is a Linux build of the running program, if the cluster cannot run this one.
	Program string
}

// Progress is the state of a run.
type Progress struct {
	Stage       string // such as "coarsening level 2"
	Job         string // the job that is running; empty for a step of the driver
	Done, Total int    // the job's tasks
	Elapsed     time.Duration
	// Application is YARN's id for a job on the cluster, and ApplicationState
	// what YARN says of it: "accepted" while it waits for room, then "running".
	Application, ApplicationState string
	// Counters is set only in the last report of a job that succeeded. Reused
	// says then that its output was found in the work folder.
	Counters map[string]int64
	Reused   bool
}

func (r Runtime) validate() error {
	if r.Workers < 0 {
		return fault.Inputf("--workers is %d: it must be 1 or more", r.Workers)
	}
	if r.Memory != 0 && r.Memory < memory.Least {
		return fault.Inputf("--memory is %d bytes: give at least %s", r.Memory, memory.Budget(memory.Least))
	}
	if r.Engine != "" && r.Engine != localEngine && r.Engine != hadoopEngine {
		return fault.Inputf("there is no engine %q: use local or hadoop", r.Engine)
	}
	if _, err := hdfsio.Resolve(r.Work); err != nil {
		return err
	}
	if r.Handoff < 0 {
		return fault.Inputf("--handoff is %d: it must be 0 or more", r.Handoff)
	}
	return nil
}

func (r Runtime) paths() []paths.Path {
	list := []paths.Path{paths.LaterInput("--task-program", r.Hadoop.Program)}
	if r.Work != "" { // the folder may hold results too
		list = append(list, paths.Folder("--work", strings.TrimSuffix(r.Work, "/")+"/"+checkpoint.RootDir, nil))
	}
	return list
}

func (r Runtime) withDefaults() Runtime {
	r.Workers = cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	if r.Memory == 0 {
		r.Memory = int64(memory.Default())
	}
	r.Handoff = cmp.Or(r.Handoff, memory.Budget(r.Memory).Datasets()/handoffBytesPerEdge)
	if r.wrapFS == nil {
		r.wrapFS = func(fsys hdfsio.FS) hdfsio.FS { return fsys }
	}
	if r.Progress == nil {
		r.Progress = func(Progress) {}
	}
	if r.Warn == nil {
		r.Warn = func(string) {}
	}
	return r
}
