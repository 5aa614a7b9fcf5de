package multilevel

import (
	"context"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// TotalWeight returns the sum of a level's edge weights.
func TotalWeight(ctx context.Context, env *jobs.Env, level *jobs.Level) (int64, error) {
	if !level.Shape.Weighted {
		return level.Edges(), nil
	}
	measures, err := jobs.Measure(ctx, env, level, make([]int32, level.Shape.N), 1)
	return measures.Total, err
}

// Price is a cost that each of Count vertices may incur, in a level's fixed point.
type Price struct {
	Each  float64
	Count int
}

// Fix returns the price as a whole number, and the power of two by which edges
// of that total weight must be scaled for it to be accurate and for no sum to
// overflow. A price above the total is lowered to just above it, which changes no choice.
func (p Price) Fix(total float64) (each int64, scale float64) {
	price := min(p.Each, total+1)
	room := func(scale float64) bool { return scale*(2*total+price*float64(p.Count)) <= graph.MaxTotalWeight/2 }
	for scale = 1; math.Abs(price*scale-math.Round(price*scale)) > 0.01*price*scale && room(2*scale); {
		scale *= 2
	}
	for scale*2*total > graph.MaxTotalWeight/4 {
		scale /= 2
	}
	return int64(min(math.Round(price*scale), graph.MaxTotalWeight/4/float64(max(1, p.Count)))), scale
}

type scaleParams struct{ Scale float64 }

var scaleWeightsJob = mr.RegisterMap(mr.MapOnly[scaleParams, *graph.Block, *graph.Block]{
	Name:        "scale-weights",
	Description: "multiply the edge weights, so that the cost of a move is a whole number",
	Params:      []mr.Param{{Name: "scale", Usage: "the factor", Default: "1"}},
	Map: func(_ *mr.Task, p *scaleParams, in mr.Split[*graph.Block], emit func(*graph.Block)) error {
		for b := range in.All() {
			emit(arcs.Scaled(b, p.Scale))
		}
		return nil
	},
})

// Preferences draw vertices to parts.
type Preferences struct {
	Parts []int32 // -1 for a vertex without one
	// A vertex that is elsewhere costs as much as Edges cut edges of the weight
	// MeanEdge, times its multiple unless those are nil. A MeanEdge of 0 is the level's.
	Edges, MeanEdge float64
	Multiples       []int32
}

// WithPenalties returns a level with the move penalties of some preferences. The edge
// weights may be scaled. The caller calls release once it has used the level.
func WithPenalties(ctx context.Context, env *jobs.Env, level *jobs.Level, p Preferences) (penalised *jobs.Level, release func(), err error) {
	total, err := TotalWeight(ctx, env, level)
	if err != nil {
		return nil, nil, err
	}
	price := Price{Each: p.Edges * float64(max(1, total)) / float64(max(1, level.Edges()))}
	if p.MeanEdge > 0 {
		price.Each = p.Edges * p.MeanEdge
	}
	for v, part := range p.Parts {
		if part >= 0 && p.Multiples != nil {
			price.Count += int(p.Multiples[v])
		} else if part >= 0 {
			price.Count++
		}
	}
	penalty, scale := price.Fix(float64(total))
	penalised, release = new(*level), func() {}
	if scale != 1 {
		penalised.Shape.Weighted = true
		if penalised.Blocks, _, err = scaleWeightsJob.Run(ctx, env.Engine(level.Edges()), &scaleParams{scale}, level.Blocks); err != nil {
			return nil, nil, err
		}
		release = penalised.Blocks.Release
	}
	penalised.Penalties = graph.NewMovePenalties(p.Parts, penalty)
	for v, multiple := range p.Multiples {
		penalised.Penalties.Penalty[v] *= int64(multiple)
	}
	return penalised, release, nil
}
