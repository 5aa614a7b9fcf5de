package jobs

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/mr"
)

type measureParams struct {
	K     int
	Parts []int32
}

var measureJob = mr.Register(mr.MapReduce[measureParams, *graph.Block, metrics.Traffic, metrics.Traffic]{
	Name: "measure",
	Map: func(_ *mr.Task, p *measureParams, in mr.Split[*graph.Block], emit func(string, metrics.Traffic)) error {
		for b := range in.All() {
			emit("", metrics.BlockTraffic(b, p.Parts, p.K))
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

// Measure counts what crosses between the k parts of a level.
func Measure(ctx context.Context, env *Env, level *Level, parts []int32, k int) (metrics.Traffic, error) {
	totals, err := Collect(ctx, env.Engine(level.Edges()), measureJob, &measureParams{K: k, Parts: parts}, level.Blocks)
	if len(totals) == 0 {
		return metrics.Traffic{}, err
	}
	return totals[0], nil
}
