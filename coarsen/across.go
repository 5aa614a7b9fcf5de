package coarsen

import (
	"math/bits"
	"sort"

	"github.com/kerf/kerf/internal/hash"
)

// settleAcrossLanes takes the moves that the lanes propose one at a time, low
// degrees first, as one lane would have made them. Taken all at once, neighbours
// in different lanes would swap clusters instead of meeting in one.
func settleAcrossLanes(rules Rules, lanes []Proposals, earlier *Renaming) *grouping {
	m := newGrouping(rules, lanes)
	laneOf := func(v uint32) *Proposals {
		return &lanes[sort.Search(len(lanes), func(i int) bool { return lanes[i].First > v })-1]
	}
	// arcs is the degree that a cluster carries. Once it has emptied, it is where its last member went.
	arcs := make([]uint32, rules.N)
	for v, label := range startingLabels(rules.N, earlier) {
		m.place(uint32(v), label)
		arcs[label] += rules.degree(uint32(v))
	}
	joined := make([]bool, rules.N) // from another lane, so that the vertex that names it chose as if it were alone
	for _, v := range inOrderOfDegree(0, rules.N, hash.Mix(rules.Seed, 1), 1, nil, func(v uint32) int { return bits.Len32(rules.degree(v)) }) {
		lane := laneOf(v)
		own, to, size, degree := m.labels[v], lane.Choice[v-lane.First], rules.size(v), rules.degree(v)
		for m.loads[to] == 0 && to != own && arcs[to] != 0 {
			to = arcs[to] - 1
		}
		if to == own || m.loads[to] == 0 || earlier == nil && v == own && joined[own] {
			continue
		}
		if m.loads[to]+size > rules.MaxSize || rules.Degrees != nil && int64(arcs[to])+int64(degree) > rules.MaxArcs {
			continue
		}
		joined[to] = joined[to] || to-lane.First >= uint32(len(lane.Choice))
		m.place(v, to)
		arcs[to] += degree
		arcs[own] -= degree
		if m.loads[own] -= size; m.loads[own] == 0 {
			m.count--
			arcs[own] = to + 1
		}
	}
	return m
}
