package multilevel

import (
	"cmp"
	"context"
	"errors"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/partition/kl"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

// initial partitions the coarsest level in the driver, several times if it is small, and returns the best.
func (d *driver) initial(ctx context.Context, level *jobs.Level, depth int, r jobs.RefineOptions) ([]int32, error) {
	d.env.Stage("initial partitioning")
	loaded, err := d.loadCoarsest(ctx, level, r.LaneEdges)
	if err != nil {
		return nil, err
	}
	sketch, err := d.sketch(ctx, level, loaded)
	if err != nil {
		return nil, err
	}
	groups, err := d.findGroups(ctx, sketch.Level, depth, loaded.Shape.Bytes()+sketch.Shape.Bytes())
	if err != nil {
		return nil, err
	}
	g, sampled := loaded.graph, loaded.Shape.Arcs < level.Shape.Arcs
	tries := d.initialTries(level.Shape)
	atOnce := int(max(1, min(int64(tries), int64(d.env.Workers), d.env.Room()/initialBytes(g.Shape()))))
	workers := max(1, d.env.Workers/atOnce)
	partitions, scores, failures := make([][]int32, tries), make([]refine.Score, tries), make([]error, tries)
	parallel.For(atOnce, tries, 1, func(_, try, _ int) {
		problem := refine.Problem{Graph: g, Vertices: &level.Vertices, Limits: &r.Limits, Penalties: level.Penalties, Effort: *r.Effort, Seed: hash.Mix(r.Seed, uint64(try)), Workers: workers}
		partitions[try], failures[try] = kl.Partition(ctx, sketch.graph, problem.Vertices, problem.Limits, groups, d.method.KL, problem.Seed, workers)
		if failures[try] == nil {
			scores[try] = refine.Improve(ctx, problem, partitions[try])
		}
	})
	best := 0
	for try, score := range scores {
		if score.Beats(scores[best]) {
			best = try
		}
	}
	if err := cmp.Or(ctx.Err(), errors.Join(failures...)); err != nil || !sampled {
		return partitions[best], err
	}
	return jobs.Refine(ctx, d.env, level, partitions[best], r) // on all of the edges
}

func (d *driver) initialTries(coarsest graph.Shape) int {
	// Small inputs take no time in any case, so they get the tries of a larger one.
	const smallInput = 1 << 17
	each := work(coarsest) * float64(d.Limits.K) // among many parts luck evens out
	return max(1, min(d.method.MaxTries, int(d.method.TryWork*max(smallInput, work(d.input.Shape))/each)))
}
