package coarsen

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
)

// matcher is the state of a lane's matching. It proposes to a vertex of another
// lane only when its own lane offers none.
type matcher struct {
	rules    Rules
	lo, hi   uint32
	partner  []uint32 // for the lane; a free vertex is its own
	favorite []uint32
	sweeper  sweeper
	anchors  *anchorPreferences // nil unless the rules have labels
}

// newMatcher prepares to match the lane [lo, hi).
func newMatcher(rules Rules, lo, hi, workers int) *matcher {
	m := &matcher{
		rules: rules, lo: uint32(lo), hi: uint32(hi),
		partner:  make([]uint32, hi-lo),
		favorite: make([]uint32, hi-lo),
		sweeper:  sweeper{workers: workers},
	}
	for i := range m.partner {
		m.partner[i] = uint32(lo + i)
	}
	if rules.Labels != nil {
		m.anchors = newAnchorPreferences(rules.Labels, lo, hi, workers)
	}
	return m
}

func (m *matcher) inLane(v uint32) bool { return v-m.lo < m.hi-m.lo }

// isFree holds for every vertex of another lane, as far as this one knows.
func (m *matcher) isFree(v uint32) bool { return !m.inLane(v) || m.partner[v-m.lo] == v }

// sweep lets each free vertex of the window choose once, and returns how many
// found a partner.
func (m *matcher) sweep(ctx context.Context, window *graph.Graph, round int) (matched int) {
	if m.anchors != nil {
		return m.sweepWithLabels(ctx, window, round)
	}
	return m.pair(ctx, window, round, func(uint32) bool { return true })
}

// pair lets those vertices choose whose turn it is.
func (m *matcher) pair(ctx context.Context, window *graph.Graph, round int, hasTurn func(v uint32) bool) (matched int) {
	seed := hash.Mix(m.rules.Seed, uint64(round))
	var choices []uint32
	for vertices := range m.sweeper.batches(ctx, window, seed) {
		choices = lists.Resized(choices, len(vertices))
		m.sweeper.share(window, vertices, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				if choices[i] = none; hasTurn(vertices[i]) {
					choices[i] = m.choose(window, vertices[i], seed)
				}
			}
		})
		for i, v := range vertices {
			u := choices[i]
			if u != none && (!m.isFree(u) || m.preference(v, u) == 0) { // changed by an earlier vertex of the batch
				u = m.choose(window, v, seed)
			}
			if u != none && m.isFree(v) {
				m.join(v, u)
				matched++
			}
		}
	}
	return matched
}

func (m *matcher) join(v, u uint32) {
	m.partner[v-m.lo] = u
	if m.inLane(u) {
		m.partner[u-m.lo] = v
	}
	if m.anchors != nil {
		m.anchors.noteMerge(v, u)
	}
}

// preference ranks u as a partner for v. At 0 they may not merge.
func (m *matcher) preference(v, u uint32) int {
	if m.anchors == nil {
		return 1
	}
	return m.anchors.preference(v, u)
}

// candidate is a neighbour that a vertex could pair with.
type candidate struct {
	vertex uint32
	rank   int // outranks weight
	weight int64
	size   int64 // the smaller wins a tie, which keeps coarse vertices alike
	tie    uint32
}

func (a *candidate) beats(b *candidate) bool {
	switch {
	case a.rank != b.rank:
		return a.rank > b.rank
	case a.weight != b.weight:
		return a.weight > b.weight
	case a.size != b.size:
		return a.size < b.size
	}
	return a.tie > b.tie
}

func (m *matcher) choose(window *graph.Graph, v uint32, seed uint64) uint32 {
	if !m.isFree(v) {
		return none
	}
	neighbors, weights := window.Edges(v)
	room, salt := m.rules.MaxSize-m.rules.size(v), uint32(hash.Mix(seed, uint64(v)))
	best, favorite, favoriteWeight := candidate{vertex: none}, none, int64(0)
	for i, u := range neighbors {
		if !m.rules.sameGroup(u, v) {
			continue
		}
		if weights[i] > favoriteWeight {
			favorite, favoriteWeight = u, weights[i]
		}
		if !m.isFree(u) || m.rules.size(u) > room || m.preference(v, u) == 0 {
			continue
		}
		next := candidate{vertex: u, rank: 2 * m.preference(v, u), weight: weights[i], size: m.rules.size(u), tie: tieBreak(salt, u)}
		if m.inLane(u) {
			next.rank++
		}
		if next.beats(&best) {
			best = next
		}
	}
	m.favorite[v-m.lo] = favorite
	return best.vertex
}

// proposals returns the lane's partners.
func (m *matcher) proposals() Proposals {
	return Proposals{Matching: true, First: m.lo, Choice: m.partner, Favorite: m.favorite}
}
