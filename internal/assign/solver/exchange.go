package solver

import (
	"cmp"
	"slices"
	"sort"
)

// exchange makes the swaps and moves that two columns' offers allow, and counts
// them. Offers may be out of date, so each is checked against the cost table.
func (f *swapFinder) exchange(a, c int32, fromA, fromC []offer) (exchanges int) {
	sizesA, sizesC := f.bySize(fromA), f.bySize(fromC)
	for _, ones := range sizesA {
		for _, others := range sizesC {
			exchanges += f.swapPairs(a, c, ones, others)
		}
	}
	if f.node != nil && !f.onlySwaps {
		exchanges += f.swapGroups(a, c, fromA, fromC) + f.swapGroups(c, a, fromC, fromA)
	}
	return exchanges + f.moveWhileRoom(a, c, fromA) + f.moveWhileRoom(c, a, fromC)
}

// bySize divides offers by the size of the node, and keeps their order.
func (f *swapFinder) bySize(list []offer) (runs [][]offer) {
	if f.node == nil && len(list) > 0 {
		return [][]offer{list}
	}
	list = slices.Clone(list)
	slices.SortStableFunc(list, func(x, y offer) int { return cmp.Compare(f.size(x.node), f.size(y.node)) })
	for start, end := 0, 0; start < len(list); start = end {
		for end < len(list) && f.size(list[end].node) == f.size(list[start].node) {
			end++
		}
		runs = append(runs, list[start:end])
	}
	return runs
}

// swapPairs matches offers of one size with offers of one size. It looks past
// the best two, since those may be friends who would only change places.
func (f *swapFinder) swapPairs(a, c int32, ones, others []offer) (swaps int) {
	surplus := f.size(ones[0].node) - f.size(others[0].node)
	others = slices.Clone(others[:sort.Search(len(others), func(i int) bool { return !f.admits(a, c, ones[0].change, others[i].change) })])
	for _, one := range ones {
		if len(others) == 0 || !f.canShift(surplus, a, c) || !f.admits(a, c, one.change, others[0].change) {
			break
		}
		if f.class[one.node] != a {
			continue
		}
		mine := f.change(one.node, c)
		for i := 0; i < len(others) && f.admits(a, c, mine, others[i].change); i++ {
			other := others[i].node
			if f.class[other] == c {
				theirs, correction := f.change(other, a), f.swapCorrection(one.node, other)
				if f.admits(a, c, mine+correction, theirs+correction) {
					f.move(one.node, c)
					f.move(other, a)
					swaps++
				} else if theirs <= others[i].change {
					continue
				}
			}
			// The offer is spent or has got worse, and its node will be looked at again.
			copy(others[1:], others[:i])
			others, i = others[1:], i-1
			if f.class[one.node] != a {
				break
			}
		}
	}
	return swaps
}

// swapCorrection returns what each of two nodes pays beyond its row if they swap: their edge stays cut.
func (f *swapFinder) swapCorrection(u, v uint32) int64 {
	if f.class[u] == f.out || f.class[v] == f.out {
		return 0
	}
	return f.scale.Half(f.between(u, v))
}

// swapGroups swaps groups of column a, each for as many single users of c.
func (f *swapFinder) swapGroups(a, c int32, fromA, fromC []offer) (swaps int) {
	var singles []uint32
	for _, other := range fromC {
		if f.size(other.node) == 1 && f.class[other.node] == c {
			singles = append(singles, other.node)
		}
	}
	for _, one := range fromA {
		size := int(f.size(one.node))
		if size == 1 || size > len(singles) || f.class[one.node] != a || !f.groupGains(a, c, one.node, singles[:size]) {
			continue
		}
		f.move(one.node, c)
		for _, single := range singles[:size] {
			f.move(single, a)
		}
		singles = singles[size:]
		swaps++
	}
	return swaps
}

func (f *swapFinder) groupGains(a, c int32, group uint32, singles []uint32) bool {
	mine, theirs := f.change(group, c), int64(0)
	for _, single := range singles {
		correction := f.swapCorrection(group, single)
		change := f.change(single, a) + correction
		for _, companion := range singles {
			if companion != single && a != f.out && c != f.out {
				change -= f.scale.Half(f.between(single, companion))
			}
		}
		if !f.admits(a, c, -infinite, change) {
			return false
		}
		mine, theirs = mine+correction, theirs+change
	}
	return f.admits(a, c, mine, theirs)
}

// moveWhileRoom moves the nodes that gain by going from column a to c, while they may.
func (f *swapFinder) moveWhileRoom(a, c int32, list []offer) (moves int) {
	for _, o := range list {
		if o.change >= 0 || f.room(a, c) <= 0 {
			break
		}
		if f.class[o.node] == a && f.size(o.node) <= f.room(a, c) && f.change(o.node, c) < 0 {
			f.move(o.node, c)
			moves++
		}
	}
	return moves
}
