package frequency

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// Origin is where the probabilities of arcs come from.
type Origin int

// The origins of probabilities.
const (
	Column   Origin = iota // the graph's weights
	Constant               // one value
	Uniform                // a draw from [0, 1) that the arc's ends fix
	InDegree               // 1 over the number of arcs to the head
)

// Chances is a rule for the probabilities of arcs.
type Chances struct {
	Origin Origin
	Value  float64 // of a Constant
}

type chanceParams struct {
	Chances
	Shift     uint8
	Unit      float64 // of the graph's weights
	InDegrees []int64
}

func (p *chanceParams) of(b *graph.Block, tail, arc uint32) float64 {
	switch head := b.Targets[arc]; p.Origin {
	case Column:
		return float64(b.Weights[arc]) * p.Unit
	case Uniform:
		random := hash.Stream(hash.Mix(uint64(tail), 0) ^ hash.Mix(1<<32, uint64(head)))
		return random.Float()
	case InDegree:
		return 1 / float64(p.InDegrees[head])
	}
	return p.Value
}

var chancesJob = mr.RegisterMap(mr.MapOnly[chanceParams, *graph.Block, record]{
	Name: "chances",
	Map: func(_ *mr.Task, p *chanceParams, in mr.Split[*graph.Block], emit func(record)) error {
		for b := range in.All() {
			arcs := *b
			arcs.Weights = make([]int64, len(b.Targets))
			for row := range b.Len() {
				for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
					// Repeats that were added may pass 1, which checkThresholds reports.
					arcs.Weights[arc] = int64(p.of(b, b.First+uint32(row), arc)*spread.Certain + 0.5)
				}
			}
			emit(record{Counts: &counts{Block: int(b.First >> p.Shift), Arcs: &arcs}})
		}
		return nil
	},
})

// NewTraffic gives each of g's arcs its chance, and no hits. Under Linear
// Threshold it refuses chances that sum to more than 1 at a head.
func NewTraffic(ctx context.Context, env *jobs.Env, g *ingest.Graph, rule Chances, threshold bool) (*Traffic, error) {
	params := &chanceParams{Chances: rule, Shift: g.Shape.Shift, Unit: g.EdgeUnit}
	if rule.Origin == InDegree {
		plain, err := NewTraffic(ctx, env, g, Chances{Origin: Constant}, false)
		if err != nil {
			return nil, err
		}
		defer plain.Release()
		if params.InDegrees, err = plain.inflow(ctx, env, Weighing{Flat: 1}); err != nil {
			return nil, err
		}
	}
	tr := &Traffic{Shape: g.Shape, hit: 1}
	tr.Shape.Weighted = true
	var err error
	if tr.blocks, _, err = chancesJob.Run(ctx, tr.engine(env), params, g.Blocks); err == nil && threshold && rule.Origin != InDegree {
		err = tr.checkThresholds(ctx, env, &g.IDs)
	}
	if err != nil {
		tr.Release()
		return nil, err
	}
	return tr, nil
}

// checkThresholds allows for weights that were rounded: each to six places, and their sum by a thousandth.
func (tr *Traffic) checkThresholds(ctx context.Context, env *jobs.Env, ids *ingest.IDs) error {
	const slackOfArc, slackOfSum = 5e-7, 1e-3
	sums, err := tr.inflow(ctx, env, Weighing{Chance: 1, Flat: -slackOfArc}.times(spread.Certain))
	v := slices.IndexFunc(sums, func(sum int64) bool { return probability(sum) > 1+slackOfSum })
	if err != nil || v < 0 {
		return err
	}
	return fault.Inputf("the weights of the edges to vertex %s sum to %v, but --model lt allows at most 1: scale them down, or give --probability in-degree",
		ids.Name(uint32(v)), math.Round(probability(sums[v])*1000)/1000)
}
