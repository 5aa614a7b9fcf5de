// Package lpa partitions a small graph around its labelled vertices, by the
// purity-weighted label propagation of Jin, Zhang, Yu, Yang and Li, "Synergistic
// partitioning in multiple large scale social networks", equations 7 and 8.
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

// Chance is the probability that a vertex belongs in a part.
type Chance struct {
	Part        int32
	Probability float64
}

// Propagate returns each vertex's chances, likeliest first. A labelled vertex
// keeps its label; any other, whose label is -1, takes the mean of its
// neighbours' chances, weighted by edge weight times purity.
//
// In the paper an unlabelled vertex has no purity, so labels travel one hop and
// equation 8 may divide by zero. Here it takes on its neighbours' mean purity,
// and one that no label reaches has no chances.
func Propagate(ctx context.Context, g *graph.Graph, labels []int32, purity []float64, k int) [][]Chance {
	p := propagation{g: g, chances: make([][]Chance, g.N()), purity: slices.Clone(purity), sums: make([]float64, k)}
	for v, label := range labels {
		if label >= 0 {
			p.chances[v] = []Chance{{label, 1}}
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
	return p.chances
}

type propagation struct {
	g       *graph.Graph
	chances [][]Chance
	purity  []float64
	sums    []float64 // by part; zero between updates
	heard   []Chance
}

// update applies equation 7 to one vertex, and returns how much it changed.
func (p *propagation) update(v uint32) float64 {
	neighbors, weights := p.g.Edges(v)
	var degree, total float64
	p.heard = p.heard[:0]
	for i, u := range neighbors {
		degree += float64(weights[i])
		voice := float64(float64(weights[i]) * p.purity[u])
		total += voice
		for _, chance := range p.chances[u] {
			share := float64(voice * chance.Probability)
			if p.sums[chance.Part] == 0 && share > 0 {
				p.heard = append(p.heard, Chance{Part: chance.Part})
			}
			p.sums[chance.Part] += share
		}
	}
	if len(p.heard) == 0 {
		return 0
	}
	for i := range p.heard {
		part := p.heard[i].Part
		p.heard[i].Probability, p.sums[part] = p.sums[part]/total, 0
	}
	slices.SortStableFunc(p.heard, func(a, b Chance) int { return cmp.Compare(b.Probability, a.Probability) })
	change := 1.0
	if old := p.chances[v]; len(old) > 0 {
		change = math.Abs(old[0].Probability - p.heard[0].Probability)
	}
	p.chances[v] = append(p.chances[v][:0], p.heard[:min(len(p.heard), mostLabels)]...)
	p.purity[v] = total / degree
	return change
}
