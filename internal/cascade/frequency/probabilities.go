package frequency

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/runenv"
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

// ProbabilityRule says where the probabilities of arcs come from.
type ProbabilityRule struct {
	Origin Origin
	Value  float64 // of a Constant
	Unit   float64 // of the weights of a Column
	// Normalised scales down the arcs to a vertex whose probabilities would sum to more than 1.
	Normalised bool
}

type probabilityParams struct {
	ProbabilityRule
	Shift     uint8
	InDegrees []int64
	Inflows   []int64 // if Normalised, each vertex's incoming probabilities, summed in fixed point
}

func (p *probabilityParams) of(b *graph.Block, tail, arc uint32) float64 {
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

// check refuses what only a step of a chain can leave out.
func (p *probabilityParams) check(b *graph.Block) error {
	switch {
	case len(b.Targets) == 0:
	case p.Origin == Column && b.Weights == nil:
		return fault.Inputf("the graph has no weights: give another origin")
	case p.Origin == InDegree && p.InDegrees == nil:
		return fault.Inputf("origin 3 needs in_degrees")
	case p.Normalised && p.Inflows == nil:
		return fault.Inputf("normalised needs inflows")
	}
	return nil
}

var probabilitiesJob = mr.RegisterMap(mr.MapOnly[probabilityParams, *graph.Block, Record]{
	Name:        "chances",
	Description: "give each arc its probability of passing content on",
	Params: []mr.Param{
		{Name: "origin", Usage: "0 for the weights, 1 for value, 2 for random, 3 for 1 over in_degrees", Required: true, Unless: "unit"},
		{Name: "value", Usage: "the probability of every arc, with origin 1", Default: "0.1"},
		{Name: "unit", Usage: "what a weight of 1 stands for, with origin 0", Default: "!graph edge_unit"},
		{Name: "shift", Usage: "a block has 2^shift vertices", Default: "!graph shape.shift"},
	},
	Map: func(_ *mr.Task, p *probabilityParams, in mr.Split[*graph.Block], emit func(Record)) error {
		for b := range in.All() {
			if err := p.check(b); err != nil {
				return err
			}
			arcs := *b
			arcs.Weights = make([]int64, len(b.Targets))
			for row := range b.Len() {
				for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
					// Repeats that were added may pass 1, which Overfull reports.
					probability := p.of(b, b.First+uint32(row), arc)
					if p.Normalised {
						probability /= max(1, Probability(p.Inflows[b.Targets[arc]]))
					}
					arcs.Weights[arc] = int64(probability*spread.Certain + 0.5)
				}
			}
			emit(Record{Counts: &Counts{Block: int(b.First >> p.Shift), Arcs: &arcs}})
		}
		return nil
	},
})

// NewTable gives each arc of a directed graph its probability, and no hits.
func NewTable(ctx context.Context, env *runenv.Env, shape graph.Shape, blocks mr.Dataset[*graph.Block], rule ProbabilityRule) (_ *Table, err error) {
	params := &probabilityParams{ProbabilityRule: rule, Shift: shape.Shift}
	inflow := func(rule ProbabilityRule, w Weighing) ([]int64, error) {
		plain, err := NewTable(ctx, env, shape, blocks, rule)
		if err != nil {
			return nil, err
		}
		defer plain.Release()
		return plain.inflow(ctx, env, w)
	}
	if rule.Origin == InDegree {
		params.Normalised = false // these sum to 1
		params.InDegrees, err = inflow(ProbabilityRule{Origin: Constant}, Weighing{Flat: 1})
	} else if rule.Normalised {
		rule.Normalised = false
		params.Inflows, err = inflow(rule, Weighing{Probability: spread.Certain})
	}
	if err != nil {
		return nil, err
	}
	table := &Table{Shape: shape, usesPerHit: 1}
	table.Shape.Weighted = true
	if table.Blocks, _, err = probabilitiesJob.Run(ctx, table.Engine(env), params, blocks); err != nil {
		return nil, err
	}
	return table, nil
}

// Overfull returns a vertex whose incoming probabilities sum to more than 1, and that
// sum; or -1. It allows for rounding: of each weight to six places, and of the sum by a thousandth.
func (table *Table) Overfull(ctx context.Context, env *runenv.Env) (vertex int, sum float64, err error) {
	const slackOfArc, slackOfSum = 5e-7, 1e-3
	sums, err := table.inflow(ctx, env, Weighing{Probability: 1, Flat: -slackOfArc}.times(spread.Certain))
	if vertex = slices.IndexFunc(sums, func(sum int64) bool { return Probability(sum) > 1+slackOfSum }); vertex >= 0 {
		sum = Probability(sums[vertex])
	}
	return vertex, sum, err
}
