package jobs

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/mr"
)

type measureParams struct {
	K          int
	Partitions [][]int32
}

// The output has one record for each partition.
var measureJob = mr.Register(mr.MapReduce[measureParams, *graph.Block, metrics.Traffic, metrics.Traffic]{
	Name: "measure",
	Map: func(_ *mr.Task, p *measureParams, in mr.Split[*graph.Block], emit func(string, metrics.Traffic)) error {
		for b := range in.All() {
			for i, parts := range p.Partitions {
				emit(mr.IndexKey(i), metrics.BlockTraffic(b, parts, p.K))
			}
		}
		return nil
	},
	Reduce: func(_ *mr.Task, _ *measureParams, _ string, shares iter.Seq[metrics.Traffic], emit func(metrics.Traffic)) error {
		var total metrics.Traffic
		for share := range shares {
			total.Add(share)
		}
		emit(total)
		return nil
	},
})

func measureAll(ctx context.Context, env *Env, level *Level, k int, partitions ...[]int32) ([]metrics.Traffic, error) {
	return Collect(ctx, env.Engine(level.Edges()), measureJob, &measureParams{K: k, Partitions: partitions}, level.Blocks)
}

// Measure counts what crosses between the k parts of a level.
func Measure(ctx context.Context, env *Env, level *Level, parts []int32, k int) (metrics.Traffic, error) {
	totals, err := measureAll(ctx, env, level, k, parts)
	if len(totals) == 0 {
		return metrics.Traffic{}, err
	}
	return totals[0], nil
}

// Best returns the index of the first of the best partitions of a level.
func Best(ctx context.Context, env *Env, level *Level, limits *graph.Limits, partitions [][]int32) (int, error) {
	traffic, err := measureAll(ctx, env, level, limits.K, partitions...)
	if err != nil {
		return 0, err
	}
	best, bestScore := 0, refine.Score{}
	for i, parts := range partitions {
		if score := refine.Rate(&level.Vertices, limits, parts, traffic[i].Cut+level.Homes.Cost(parts)); i == 0 || score.Beats(bestScore) {
			best, bestScore = i, score
		}
	}
	return best, nil
}
