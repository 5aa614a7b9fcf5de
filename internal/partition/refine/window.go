package refine

import (
	"context"
)

// improveWindow refines the window as a subgraph.
func improveWindow(ctx context.Context, problem Problem, parts []int32) Score {
	lo, hi := problem.Graph.Range()
	inside, arcs := make([]uint16, len(parts)), 0
	for v := lo; v < hi; v++ {
		inside[v], arcs = 1, arcs+problem.Graph.Degree(uint32(v))
	}
	folder, rows := NewFolder(parts, problem.Limits.K, nil), NewRows(hi-lo, arcs)
	for v := uint32(lo); v < uint32(hi); v++ {
		neighbors, weights := problem.Graph.Edges(v)
		folder.Fold(rows, inside, v, neighbors, weights)
	}
	s := NewSubgraph(problem, parts, rows)
	_, score := improve(ctx, s.Problem, s.Parts)
	copy(parts[lo:hi], s.Parts)
	return score
}
