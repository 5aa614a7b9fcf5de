package solver

import (
	"cmp"
	"slices"
	"sort"
)

// trade makes the swaps and moves that two columns' offers allow, and counts
// them. Offers may be out of date, so each deal is checked against the board.
func (m *market) trade(a, c int32, fromA, fromC []offer) (deals int) {
	sizesA, sizesC := m.bySize(fromA), m.bySize(fromC)
	for _, ones := range sizesA {
		for _, others := range sizesC {
			deals += m.swapPairs(a, c, ones, others)
		}
	}
	if m.node != nil && !m.onlySwaps {
		deals += m.swapGroups(a, c, fromA, fromC) + m.swapGroups(c, a, fromC, fromA)
	}
	return deals + m.takeSeats(a, c, fromA) + m.takeSeats(c, a, fromC)
}

// bySize divides offers by the size of the node, and keeps their order.
func (m *market) bySize(list []offer) (runs [][]offer) {
	if m.node == nil && len(list) > 0 {
		return [][]offer{list}
	}
	list = slices.Clone(list)
	slices.SortStableFunc(list, func(x, y offer) int { return cmp.Compare(m.size(x.node), m.size(y.node)) })
	for start, end := 0, 0; start < len(list); start = end {
		for end < len(list) && m.size(list[end].node) == m.size(list[start].node) {
			end++
		}
		runs = append(runs, list[start:end])
	}
	return runs
}

// swapPairs matches offers of one size with offers of one size. It looks past
// the best two, since those may be friends who would only change places.
func (m *market) swapPairs(a, c int32, ones, others []offer) (swaps int) {
	surplus := m.size(ones[0].node) - m.size(others[0].node)
	others = slices.Clone(others[:sort.Search(len(others), func(i int) bool { return !m.admits(a, c, ones[0].change, others[i].change) })])
	for _, one := range ones {
		if len(others) == 0 || !m.canShift(surplus, a, c) || !m.admits(a, c, one.change, others[0].change) {
			break
		}
		if m.class[one.node] != a {
			continue
		}
		mine := m.change(one.node, c)
		for i := 0; i < len(others) && m.admits(a, c, mine, others[i].change); i++ {
			other := others[i].node
			if m.class[other] == c {
				theirs, parting := m.change(other, a), m.parting(one.node, other)
				if m.admits(a, c, mine+parting, theirs+parting) {
					m.move(one.node, c)
					m.move(other, a)
					swaps++
				} else if theirs <= others[i].change {
					continue
				}
			}
			// The offer is spent or has got worse, and its node will be looked at again.
			copy(others[1:], others[:i])
			if others, i = others[1:], i-1; m.class[one.node] != a {
				break
			}
		}
	}
	return swaps
}

// parting returns what each of two nodes pays more than its row says, if they swap.
func (m *market) parting(u, v uint32) int64 {
	if m.class[u] == m.out || m.class[v] == m.out {
		return 0
	}
	return m.scale.Half(m.between(u, v))
}

// swapGroups swaps groups of column a, each for as many single users of c.
func (m *market) swapGroups(a, c int32, fromA, fromC []offer) (swaps int) {
	var singles []uint32
	for _, other := range fromC {
		if m.size(other.node) == 1 && m.class[other.node] == c {
			singles = append(singles, other.node)
		}
	}
	for _, one := range fromA {
		size := int(m.size(one.node))
		if size == 1 || size > len(singles) || m.class[one.node] != a || !m.groupGains(a, c, one.node, singles[:size]) {
			continue
		}
		m.move(one.node, c)
		for _, single := range singles[:size] {
			m.move(single, a)
		}
		singles = singles[size:]
		swaps++
	}
	return swaps
}

func (m *market) groupGains(a, c int32, group uint32, singles []uint32) bool {
	mine, theirs := m.change(group, c), int64(0)
	for _, single := range singles {
		parting := m.parting(group, single)
		change := m.change(single, a) + parting
		for _, companion := range singles {
			if companion != single && a != m.out && c != m.out {
				change -= m.scale.Half(m.between(single, companion))
			}
		}
		if !m.admits(a, c, -never, change) {
			return false
		}
		mine, theirs = mine+parting, theirs+change
	}
	return m.admits(a, c, mine, theirs)
}

// takeSeats moves the nodes that gain by going from column a to c, while they may.
func (m *market) takeSeats(a, c int32, list []offer) (moves int) {
	for _, o := range list {
		if o.change >= 0 || m.room(a, c) <= 0 {
			break
		}
		if m.class[o.node] == a && m.size(o.node) <= m.room(a, c) && m.change(o.node, c) < 0 {
			m.move(o.node, c)
			moves++
		}
	}
	return moves
}
