package refine

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/tally"
)

// improveWindow refines a copy of the window in which all that lies outside it
// is one fixed vertex for each part. Gains and weights there are exact, so the
// whole partition improves as the copy does.
func improveWindow(ctx context.Context, problem Problem, parts []int32) Score {
	lo, hi := problem.Graph.Range()
	vertices, copyParts, standIn := windowVertices(problem.Vertices, parts, problem.Limits.K, lo, hi)
	problem.Graph = graph.FromBlock(windowEdges(problem.Graph, parts, standIn, vertices.N))
	problem.Vertices = &vertices
	if penalties := problem.Penalties; penalties != nil {
		standIns := vertices.N - (hi - lo)
		problem.Penalties = &graph.MovePenalties{Preferred: slices.Concat(penalties.Preferred[lo:hi], make([]int32, standIns)), Penalty: slices.Concat(penalties.Penalty[lo:hi], make([]int64, standIns))}
	}
	score := Improve(ctx, problem, copyParts)
	copy(parts[lo:hi], copyParts)
	return score
}

// windowVertices returns the copy's vertices and their parts: those of the
// window, then a stand-in for each part that has vertices outside it.
func windowVertices(all *graph.Vertices, parts []int32, k, lo, hi int) (vertices graph.Vertices, copyParts []int32, standIn []uint32) {
	vertices = graph.Vertices{Constraints: all.Constraints, Weights: make([]int64, 0, (hi-lo+k)*all.Constraints)}
	copyParts = append(make([]int32, 0, hi-lo+k), parts[lo:hi]...)
	vertices.Fixed = slices.Repeat([]int32{graph.Free}, hi-lo+k)[:hi-lo]
	if all.Fixed != nil {
		copy(vertices.Fixed, all.Fixed[lo:hi])
	}
	for v := lo; v < hi; v++ {
		vertices.Weights = append(vertices.Weights, all.Weight(uint32(v))...)
	}
	standIn = make([]uint32, k) // 0 is a vertex of the window, so it can mean none
	for v, part := range parts {
		if lo <= v && v < hi {
			continue
		}
		if standIn[part] == 0 {
			standIn[part] = uint32(len(copyParts))
			copyParts, vertices.Fixed = append(copyParts, part), append(vertices.Fixed, part)
			vertices.Weights = append(vertices.Weights, make([]int64, all.Constraints)...)
		}
		for c, weight := range all.Weight(uint32(v)) {
			vertices.Weights[int(standIn[part])*all.Constraints+c] += weight
		}
	}
	vertices.N = len(copyParts)
	return vertices, copyParts, standIn
}

// windowEdges returns the copy's edges. The stand-ins list none, as they never move.
func windowEdges(window *graph.Graph, parts []int32, standIn []uint32, n int) *graph.Block {
	lo, hi := window.Range()
	arcs := 0
	for v := lo; v < hi; v++ {
		arcs += window.Degree(uint32(v))
	}
	b := &graph.Block{Offsets: make([]uint32, 1, n+1), Targets: make([]uint32, 0, arcs), Weights: make([]int64, 0, arcs)}
	var sums tally.Tally
	var renamed []uint32
	var theirs []int32
	gatherer := tally.NewParts(parts, len(standIn))
	for v := lo; v < hi; v++ {
		neighbors, weights := window.Edges(uint32(v))
		renamed, theirs = slices.Grow(renamed[:0], len(neighbors))[:len(neighbors)], gatherer.Gather(theirs, neighbors)
		for i, u := range neighbors {
			if renamed[i] = standIn[theirs[i]]; u-uint32(lo) < uint32(hi-lo) {
				renamed[i] = u - uint32(lo)
			}
		}
		sums.Begin(len(renamed))
		sums.Add(renamed, weights)
		for _, entry := range sums.End() {
			b.Targets, b.Weights = append(b.Targets, entry.Label), append(b.Weights, entry.Sum)
		}
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	for len(b.Offsets) <= n {
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	return b
}
