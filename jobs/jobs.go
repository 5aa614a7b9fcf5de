// Package jobs holds the MapReduce jobs of multilevel partitioning. Each comes
// with a function that runs it and gathers its result, so that a driver reads as
// a chain of calls:
//
//   - [Match] (EWM and modified EWM) or [Cluster] chooses the vertices of a
//     [Level] that merge, and renames them.
//   - [Contract] builds the coarser level.
//   - [Uncoarsen] takes a partition of that back to the finer one, and improves it.
//   - [RefineVolume] lowers the communication volume of a finished partition.
//   - [Measure] counts what a partition cuts.
//   - [CountCascades] finds how often re-shares use each edge.
//
// Results do not depend on the engine or on the number of workers. To partition
// a graph in one call, use package runner.
package jobs

import (
	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Env says where jobs run, and with what means. Make one with [NewEnv]; its
// fields are for kerf's own use, and may change.
type Env = runenv.Env

// NewEnv returns an Env that runs every job on one engine. The steps between
// jobs use that many workers. Tasks plan for memoryBytes, which is 64 MiB or more.
func NewEnv(engine mr.Engine, workers int, memoryBytes int64) *Env {
	return &Env{
		Engine:  func(int64) mr.Engine { return engine },
		FS:      hdfsio.Local(),
		Memory:  memory.Budget(memoryBytes),
		Workers: max(1, workers),
		Stage:   func(string) {},
		Warn:    func(string) {},
	}
}
