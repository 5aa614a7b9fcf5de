package runner

import (
	"context"
	"math"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// RunJobs calls work with the engine and the file system that runtime asks for, to run
// jobs of the caller's own. They get the budget, progress and checkpoints that kerf's do,
// and on Hadoop they may read and write local files. Runtime.Handoff has no effect.
func RunJobs(ctx context.Context, runtime Runtime, work func(mr.Engine, hdfsio.FS) error) error {
	_, err := drive(ctx, runtime, ownJobs(work))
	return err
}

type ownJobs func(mr.Engine, hdfsio.FS) error

func (ownJobs) Validate() error     { return nil }
func (ownJobs) Paths() []paths.Path { return nil }

func (work ownJobs) Run(_ context.Context, env *jobs.Env) (struct{}, error) {
	return struct{}{}, work(stagePerJob{env}, env.FS)
}

// stagePerJob is an engine that shows each job as a stage of the run.
type stagePerJob struct{ env *jobs.Env }

func (s stagePerJob) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	s.env.Stage("job " + plan.Job.Name)
	return s.env.Engine(math.MaxInt64).Run(ctx, plan)
}
