package refine

import (
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/tally"
)

// tie is the weight of a vertex's edges into one part, with its move penalty if it prefers that part.
type tie struct {
	part   int32
	weight int64
}

// rivals lists the other parts to which v has a tie of that weight or more, and makes its rival exact.
// The list is valid until w is used again.
func (s *state) rivals(w *workspace, v uint32, least int64) []tie {
	node, least := &s.nodes[v], max(1, least)
	w.ties = lists.Resized(w.ties, s.k+8)
	ties := w.ties
	var count, rival int64
	if node.row != noRow {
		for part, weight := range s.table[int(node.row)*s.k:][:s.k] {
			weight &= differs(int32(part), node.part)
			ties[count] = tie{int32(part), weight}
			count, rival = count+tally.One(weight >= least), max(rival, weight)
		}
		node.rival = rival
		return ties[:count]
	}
	parts := s.sumTies(w, v)
	sums := w.sums
	sums[node.part] = 0
	for _, part := range parts {
		weight := sums[part]
		ties[count], sums[part] = tie{part, weight}, 0
		count, rival = count+tally.One(weight >= least), max(rival, weight)
	}
	node.rival = rival
	return ties[:count]
}

// sumTies adds v's ties to w.sums, and returns the parts that have any, some of them several times.
func (s *state) sumTies(w *workspace, v uint32) []int32 {
	neighbors, weights := s.Graph.Edges(v)
	w.parts = s.gatherer.Gather(w.parts, neighbors)
	if w.sums == nil {
		w.sums = make([]int64, s.k+8) // padded to keep workers off each other's cache lines
	}
	sums := w.sums
	for i, part := range w.parts[:len(weights)] {
		sums[part] += weights[i]
	}
	if s.Penalties != nil && s.Penalties.Penalty[v] > 0 {
		w.parts = append(w.parts, s.Penalties.Preferred[v])
		sums[s.Penalties.Preferred[v]] += s.Penalties.Penalty[v]
	}
	return w.parts
}
