package kl

import (
	"context"
	"errors"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// Groups is a partition whose every part is yet to be divided.
type Groups struct {
	Of         []int32 // each vertex's group; that of a fixed vertex has its part
	FirstParts []int   // of each group, and then the number of parts
}

// divideGroups bisects the groups side by side.
func (r *recursion) divideGroups(ctx context.Context, g *graph.Graph, vertices *graph.Vertices, groups *Groups, workers int) error {
	members, renamed := make([][]uint32, len(groups.FirstParts)-1), make([]uint32, len(groups.Of))
	for v, group := range groups.Of {
		renamed[v], members[group] = uint32(len(members[group])), append(members[group], uint32(v))
	}
	failures := make([]error, len(members))
	parallel.For(workers, len(members), 1, func(_, group, _ int) {
		names, first := members[group], groups.FirstParts[group]
		inner := piece{innerEdges(g, names, groups.Of, renamed), selected(vertices, names)}
		failures[group] = r.divide(ctx, region{inner, names, first, groups.FirstParts[group+1] - first}, 1)
	})
	return errors.Join(failures...)
}

// innerEdges returns the edges between the members of one group, under their new names.
func innerEdges(g *graph.Graph, members []uint32, groups []int32, renamed []uint32) *graph.Block {
	arcs := 0
	for _, v := range members {
		arcs += g.Degree(v)
	}
	offsets, targets, weights := make([]uint32, 1, len(members)+1), make([]uint32, arcs), make([]int64, arcs)
	var kept int64
	for _, v := range members {
		neighbors, rowWeights := g.Edges(v)
		for i, u := range neighbors {
			targets[kept], weights[kept] = u, rowWeights[i]
			kept += tally.One(groups[u] == groups[v])
		}
		offsets = append(offsets, uint32(kept))
	}
	return &graph.Block{Offsets: offsets, Targets: tally.Gather(targets[:0], renamed, targets[:kept]), Weights: weights[:kept]}
}
