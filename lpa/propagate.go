package lpa

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
)

const (
	// mostLabels bounds a vertex's distribution, so memory does not grow with vertices times parts.
	mostLabels = 16
	mostRounds = 30
	// settled is the change in a vertex's likeliest probability below which it counts as stable.
	settled = 1e-3
)

// belief is the probability that a vertex belongs in a part.
type belief struct {
	Part        int32
	Probability float64
}

// propagate returns each vertex's beliefs, likeliest first. A labelled vertex
// keeps its label; any other, whose label is -1, takes the mean of its
// neighbours' beliefs, weighted by edge weight times purity.
//
// In the paper an unlabelled vertex has no purity, so labels travel one hop and
// equation 8 may divide by zero. Here it takes on its neighbours' mean purity,
// and one that no label reaches has no beliefs.
func propagate(ctx context.Context, g *graph.Graph, labels []int32, purity []float64, k int) [][]belief {
	p := propagation{g: g, beliefs: make([][]belief, g.N()), purity: slices.Clone(purity), sums: make([]float64, k)}
	for v, label := range labels {
		if label >= 0 {
			p.beliefs[v] = []belief{{label, 1}}
		}
	}
	for round, change := 0, 1.0; round < mostRounds && change > settled && ctx.Err() == nil; round++ {
		change = 0
		for v, label := range labels {
			if label < 0 {
				change = max(change, p.update(uint32(v)))
			}
		}
	}
	return p.beliefs
}

type propagation struct {
	g        *graph.Graph
	beliefs  [][]belief
	purity   []float64
	sums     []float64 // by part; zero between updates
	received []belief
}

// update gives one vertex the weighted mean of its neighbours' beliefs (equation 7
// of the paper), and returns how much it changed.
func (p *propagation) update(v uint32) float64 {
	neighbors, weights := p.g.Edges(v)
	var degree, total float64
	p.received = p.received[:0]
	for i, u := range neighbors {
		degree += float64(weights[i])
		influence := float64(float64(weights[i]) * p.purity[u])
		total += influence
		for _, b := range p.beliefs[u] {
			share := float64(influence * b.Probability)
			if p.sums[b.Part] == 0 && share > 0 {
				p.received = append(p.received, belief{Part: b.Part})
			}
			p.sums[b.Part] += share
		}
	}
	if len(p.received) == 0 {
		return 0
	}
	for i := range p.received {
		part := p.received[i].Part
		p.received[i].Probability, p.sums[part] = p.sums[part]/total, 0
	}
	slices.SortStableFunc(p.received, func(a, b belief) int { return cmp.Compare(b.Probability, a.Probability) })
	change := 1.0
	if old := p.beliefs[v]; len(old) > 0 {
		change = math.Abs(old[0].Probability - p.received[0].Probability)
	}
	p.beliefs[v] = append(p.beliefs[v][:0], p.received[:min(len(p.received), mostLabels)]...)
	p.purity[v] = total / degree
	return change
}
