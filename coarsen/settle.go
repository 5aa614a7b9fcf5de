package coarsen

import "math/bits"

// grouping is the settled outcome of all lanes' proposals: a label for each
// vertex, and the size that each label carries.
type grouping struct {
	rules  Rules
	lanes  []Proposals
	labels []uint32
	loads  []int64
	count  int // labels in use
}

func newGrouping(rules Rules, lanes []Proposals) *grouping {
	return &grouping{rules: rules, lanes: lanes, labels: make([]uint32, rules.N), loads: make([]int64, rules.N)}
}

func (m *grouping) place(v, label uint32) {
	if m.loads[label] == 0 {
		m.count++
	}
	m.labels[v] = label
	m.loads[label] += m.rules.size(v)
}

// settleClusters takes the clusters of the only lane as they are.
func settleClusters(rules Rules, lanes []Proposals) *grouping {
	m := newGrouping(rules, lanes)
	for v, label := range lanes[0].Choice {
		m.place(uint32(v), label)
	}
	return m
}

// settleMatching pairs the vertices that chose each other, then gives each other
// proposer its choice if that is still free.
func settleMatching(rules Rules, lanes []Proposals) *grouping {
	m := newGrouping(rules, lanes)
	partner := make([]uint32, 0, rules.N)
	for _, lane := range lanes {
		partner = append(partner, lane.Choice...)
	}
	for v := range m.labels {
		m.labels[v] = none
	}
	for _, mutualOnly := range []bool{true, false} {
		for i, u := range partner {
			if v := uint32(i); u != v && m.labels[v] == none && m.labels[u] == none && (partner[u] == v || !mutualOnly) {
				m.place(v, v)
				m.place(u, v)
			}
		}
	}
	for v, label := range m.labels {
		if label == none {
			m.place(uint32(v), uint32(v))
		}
	}
	return m
}

// numberLabels numbers the labels that are in use, in order, and writes each vertex's number to coarse, which
// may be labels. Numbering by label rather than by first member spreads large clusters over the blocks.
func numberLabels(coarse, labels []uint32) *Renaming {
	used := make([]uint64, len(labels)/64+1) // bits, which stay in the cache
	for _, label := range labels {
		used[label/64] |= 1 << (label % 64)
	}
	before, count := make([]uint32, len(used)), 0
	for i, word := range used {
		before[i], count = uint32(count), count+bits.OnesCount64(word)
	}
	for v, label := range labels {
		coarse[v] = before[label/64] + uint32(bits.OnesCount64(used[label/64]&(1<<(label%64)-1)))
	}
	return &Renaming{N: count, Coarse: coarse}
}
