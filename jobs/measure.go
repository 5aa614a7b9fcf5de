package jobs

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/tally"
	"github.com/kerf/kerf/mr"
)

// Measures count what crosses between the parts of a partition. Weights are in fixed point.
type Measures struct {
	Cut      int64 // weight of the edges between parts
	CutEdges int64 // their number
	Total    int64 // weight of all edges
	Volume   int64 // sum over the vertices of the other parts that hold a neighbour, times the vertex's size
}

func (m *Measures) add(other Measures) {
	m.Cut += other.Cut
	m.CutEdges += other.CutEdges
	m.Total += other.Total
	m.Volume += other.Volume
}

type measureParams struct {
	K          int
	Partitions [][]int32
	Sizes      []int64 // may be nil
}

// The output has one record for each partition.
var measureJob = mr.Register(mr.MapReduce[measureParams, *graph.Block, Measures, Measures]{
	Name:        "measure",
	Description: "count the cut and the communication volume of partitions",
	Params: []mr.Param{
		{Name: "k", Usage: "the number of parts", Required: true},
		{Name: "partitions", Usage: "a list such as [!parts FILE]", Required: true},
		{Name: "sizes", Usage: "what a copy of each vertex adds to the volume", Default: "!graph sizes"},
	},
	Map: func(_ *mr.Task, p *measureParams, in mr.Split[*graph.Block], emit func(string, Measures)) error {
		for b := range in.All() {
			for i, parts := range p.Partitions {
				c := tally.CountCrossings(b, parts, p.K, p.Sizes)
				emit(mr.IndexKey(i), Measures{Cut: c.Cut, CutEdges: c.CutEdges, Total: c.Total, Volume: c.Volume})
			}
		}
		return nil
	},
	Reduce: func(_ *mr.Task, _ *measureParams, _ string, shares iter.Seq[Measures], emit func(Measures)) error {
		var total Measures
		for share := range shares {
			total.add(share)
		}
		emit(total)
		return nil
	},
})

func measureAll(ctx context.Context, env *Env, level *Level, k int, partitions ...[]int32) ([]Measures, error) {
	return measureJob.Collect(ctx, env.Engine(level.Edges()), &measureParams{K: k, Partitions: partitions, Sizes: level.Sizes}, level.Blocks)
}

// Measure counts what crosses between the k parts of a level.
func Measure(ctx context.Context, env *Env, level *Level, parts []int32, k int) (Measures, error) {
	totals, err := measureAll(ctx, env, level, k, parts)
	if len(totals) == 0 {
		return Measures{}, err
	}
	return totals[0], nil
}

// Best returns the index of the first of the best partitions of a level.
func Best(ctx context.Context, env *Env, level *Level, limits *graph.Limits, partitions [][]int32) (int, error) {
	measures, err := measureAll(ctx, env, level, limits.K, partitions...)
	if err != nil {
		return 0, err
	}
	best, bestScore := 0, refine.Score{}
	for i, parts := range partitions {
		if score := refine.Rate(&level.Vertices, limits, parts, measures[i].Cut+level.Penalties.Cost(parts)); i == 0 || score.Beats(bestScore) {
			best, bestScore = i, score
		}
	}
	return best, nil
}
