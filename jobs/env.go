// Package jobs holds the map and reduce functions of multilevel partitioning.
// Each job comes with a function that runs it and gathers its result, so that a
// driver reads as a chain of calls. Its subpackages hold the other commands' jobs.
package jobs

import (
	"context"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/mr"
)

// Env is what the driver gives to the functions that run jobs.
type Env struct {
	// Engine chooses where a job over that many edges runs. The choice must not
	// affect a result. Data sets can pass from any engine to any other.
	Engine func(edges int64) mr.Engine
	FS     hdfsio.FS
	Memory memory.Budget
	// Workers is how many goroutines the driver's own steps may keep busy.
	Workers int
	// Stage names, for the progress display, the work that follows.
	Stage func(name string)
	// Warn tells the user of something that does not stop the run.
	Warn func(message string)
}

// LocalEnv returns a silent Env that runs everything on one engine and the local disk.
func LocalEnv(engine mr.Engine, workers int, budget memory.Budget) *Env {
	return &Env{
		Engine:  func(int64) mr.Engine { return engine },
		FS:      hdfsio.Local(),
		Memory:  budget,
		Workers: workers,
		Stage:   func(string) {},
		Warn:    func(string) {},
	}
}

// Collect runs a job whose output is small, and returns that output.
func Collect[P, In, Out any](ctx context.Context, engine mr.Engine, job *mr.Job[P, In, Out], params *P, input mr.Dataset[In]) ([]Out, error) {
	output, _, err := job.Run(ctx, engine, params, input)
	if err != nil {
		return nil, err
	}
	defer output.Release()
	return output.Collect()
}
