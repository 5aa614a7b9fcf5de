package connect

import (
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/refine"
)

// round makes the moves that one survey allows. A vertex moves with its branch,
// which is all that hangs from it, so no move adds a piece.
type round struct {
	*forest
	*refine.Balance
	survey  *survey
	limits  *graph.Limits
	weights []int64   // of each vertex's branch, in each constraint
	losses  []float32 // about what the cut grows by if the branch goes to the anchor
	// held marks the branches that cannot move in this round: one of their vertices is fixed, has come or has left.
	held  []bool
	stack []uint32
	moves int
}

func newRound(f *forest, s *survey, vertices *graph.Vertices, limits *graph.Limits) *round {
	n := len(f.parts)
	r := &round{
		forest: f, Balance: refine.NewBalance(vertices, limits, f.parts), survey: s, limits: limits,
		weights: make([]int64, n*limits.Constraints), losses: make([]float32, n), held: make([]bool, n),
	}
	ties := slices.Clone(s.Ties)
	for _, v := range slices.Backward(f.order) {
		for c, weight := range vertices.Weight(v) {
			r.weightOf(v)[c] += weight
		}
		own := r.losses[v] + s.Own[v]
		r.losses[v], r.held[v] = own-ties[v], r.held[v] || vertices.IsFixed(v)
		if parent := f.parents[v]; parent != none {
			for c, weight := range r.weightOf(v) {
				r.weightOf(parent)[c] += weight
			}
			r.losses[parent] += own - s.Linked[v] - s.Linked[v] // that edge is counted at both ends, and is not cut
			if r.held[parent] = r.held[parent] || r.held[v]; r.target(v) == r.target(parent) {
				ties[parent] += ties[v]
			}
		}
	}
	return r
}

func (r *round) weightOf(v uint32) []int64 {
	return r.weights[int(v)*r.limits.Constraints:][:r.limits.Constraints]
}

// target returns the part of a vertex's anchor, or -1.
func (r *round) target(v uint32) int32 {
	if r.survey.Anchors[v] == none {
		return -1
	}
	return r.parts[r.survey.Anchors[v]]
}

// hold keeps v where it is, and so all that it hangs from.
func (r *round) hold(v uint32) {
	for ; v != none && !r.held[v]; v = r.parents[v] {
		r.held[v] = true
	}
}

// carry takes a branch to another part and tree.
func (r *round) carry(top uint32, part int32, tree uint32) {
	r.Shift(r.weightOf(top), r.parts[top], part)
	r.moves++
	for r.stack = append(r.stack, top); len(r.stack) > 0; {
		v := r.stack[len(r.stack)-1]
		r.stack = r.stack[:len(r.stack)-1]
		r.parts[v], r.trees[v], r.held[v] = part, tree, true
		for child := r.firstChild[v]; child != none; child = r.nextSibling[child] {
			r.stack = append(r.stack, child)
		}
	}
}

// graft cuts a branch from its parent, and hangs it by one of its vertices from that one's anchor.
func (r *round) graft(top, by uint32) {
	anchor := r.survey.Anchors[by]
	r.hold(r.parents[top])
	r.hold(anchor)
	r.parents[top] = none
	r.hang(by, anchor)
	r.carry(top, r.parts[anchor], r.trees[anchor])
}

func (r *round) isApart(piece []uint32) bool {
	return !slices.ContainsFunc(piece, func(v uint32) bool { return r.survey.Anchors[v] != none })
}

func (r *round) countStrays() (strays Strays) {
	for piece := range r.strays {
		if strays.Count++; r.isApart(piece) {
			strays.Apart++
		}
	}
	return strays
}

// rehouse joins each stray to a piece that it borders on, if that keeps the limits or force is set.
func (r *round) rehouse(force bool) {
	sums := make([]float32, r.limits.K)
	for _, onlyMains := range []bool{true, false} {
		for piece := range r.strays {
			root := piece[0]
			if r.held[root] || !force && !r.CanSpare(r.weightOf(root), r.parts[root]) {
				continue
			}
			if by := r.bestHost(piece, onlyMains, sums); by != none && (force || r.Fits(r.weightOf(root), r.target(by))) {
				r.graft(root, by)
			}
		}
	}
}

// bestHost returns the vertex of a stray whose anchor is in the best part for it, or none.
// That is one with room, and of those the one that it is most tied to. sums is zero between uses.
func (r *round) bestHost(piece []uint32, onlyMains bool, sums []float32) uint32 {
	best, bestFits, rejoined := uint32(none), false, false
	for _, v := range piece {
		to := r.target(v)
		if rejoined = rejoined || to == r.parts[v]; to < 0 || onlyMains && !r.inMain(r.survey.Anchors[v]) {
			continue
		}
		sums[to] += r.survey.Ties[v]
		if fits := r.Fits(r.weightOf(piece[0]), to); best == none || fits && !bestFits || fits == bestFits && sums[to] > sums[r.target(best)] {
			best, bestFits = v, fits
		}
	}
	for _, v := range piece {
		sums[max(0, r.target(v))] = 0
	}
	if rejoined { // by a neighbour that has just come
		return none
	}
	return best
}
