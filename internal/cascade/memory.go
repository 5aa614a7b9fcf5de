package cascade

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// footprint is what a command needs beside its graph's ids and its log.
type footprint struct {
	perVertex int64 // in the driver
	groups    int64 // the most groups whose hits a table keeps apart
}

// partsBytes is what one partition takes for each vertex.
const partsBytes = 4

func (c *Command) footprint() footprint {
	// The result and a rival before and after it is refined wait while the last one is made.
	f := footprint{perVertex: memory.PartitionBytesPerVertex + 4*partsBytes, groups: 2}
	if c.Compare || c.Workload.Log != "" {
		f.groups = frequency.HeldOut + frequency.IntervalGroups
	}
	if c.BalanceLoad {
		f.perVertex += 2 * 16 // two weights, in the graphs of the result and of a rival
	}
	if c.Repartition.Initial != "" {
		f.perVertex += 4 * partsBytes
	}
	return f
}

// taskBytes is the memory of a task on a block of that many arcs. The block is held as it
// was read, decoded, weighed, and routed to the other ends of its arcs.
func (f footprint) taskBytes(arcs int64) int64 { return (56 + 12*f.groups) * arcs }

// blockSizesJob finds the arcs of each block. One with hubs has many times the mean.
var blockSizesJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, int64]{
	Name: "block-sizes",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(int64)) error {
		for b := range in.All() {
			emit(int64(len(b.Targets)))
		}
		return nil
	},
})

// fit refuses a budget that lacks room for the driver and one task. Otherwise
// it returns an Env that runs no more tasks at once than there is room for.
func (c *workloadGraph) fit(ctx context.Context, env *jobs.Env, f footprint, path string) (*jobs.Env, error) {
	held := c.IDs.Bytes() + 8*int64(len(c.Vertices.Weights)) + f.perVertex*int64(c.Shape.N)
	what := fmt.Sprintf("the %d vertices and %d edges of %s", c.Shape.N, c.Edges(), path)
	if c.log != nil {
		held, what = held+c.log.Bytes, fmt.Sprintf("%s, with the %d rows of the log,", what, c.log.Rows)
	}
	sizes, err := blockSizesJob.Collect(ctx, throttled{env.Engine(c.Shape.Arcs), 1}, nil, c.Blocks)
	if err != nil {
		return nil, err
	}
	each := f.taskBytes(slices.Max(append(sizes, 1)))
	if err := env.Memory.Require(held+each, what); err != nil {
		return nil, err
	}
	// Half is left for the samplers' state and for garbage.
	tasks := max(1, (env.Memory.Working()-held)/2/each)
	if tasks >= int64(env.Workers) {
		return env, nil
	}
	fitted := *env
	fitted.Engine = func(edges int64) mr.Engine { return throttled{env.Engine(edges), int(tasks)} }
	return &fitted, nil
}

// throttled is an engine that runs only so many of a job's tasks in this process at once.
type throttled struct {
	mr.Engine
	tasks int
}

func (e throttled) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, engine.Counters, error) {
	running := make(chan struct{}, e.tasks)
	inTurn := func(work func() error) error {
		running <- struct{}{}
		defer func() { <-running }()
		return work()
	}
	job, limited := *plan.Job, *plan
	job.Map = func(t *engine.Task, params any, input []engine.Record, emit func(string, any)) error {
		return inTurn(func() error { return plan.Job.Map(t, params, input, emit) })
	}
	if job.Reduce != nil {
		job.Reduce = func(t *engine.Task, params any, key string, next func() (any, bool), emit func(any)) error {
			return inTurn(func() error { return plan.Job.Reduce(t, params, key, next, emit) })
		}
	}
	limited.Job = &job
	return e.Engine.Run(ctx, &limited)
}
