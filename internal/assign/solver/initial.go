package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// assignAll assigns every node that has no column: groups first, and then single users,
// up to the minimums and then up to the maximums. Without groups it keeps all
// limits. It reports false if some node fits nowhere and there is no out column.
func (t *costTable) assignAll(ctx context.Context, random *hash.Stream, tight bool) bool {
	var singles, groups []uint32
	for v, p := range t.class {
		if p == None && t.size(uint32(v)) == 1 {
			singles = append(singles, uint32(v))
		} else if p == None {
			groups = append(groups, uint32(v))
		}
	}
	left := t.assignGroups(groups, int64(len(singles)), tight)
	singles = t.assignSampled(ctx, random, singles, t.min)
	left = append(left, t.assignSampled(ctx, random, singles, t.max)...)
	if t.out == None {
		return len(left) == 0
	}
	for _, v := range left {
		t.move(v, t.out)
	}
	return true
}

// assignGroups assigns the largest groups first, and returns those that fit nowhere.
// A group takes its cheapest class that leaves enough users for the minimums. If
// tight, costs give way to packing: it takes the class that it fills best.
func (t *costTable) assignGroups(groups []uint32, singles int64, tight bool) (left []uint32) {
	slices.SortStableFunc(groups, func(u, v uint32) int { return cmp.Compare(t.size(v), t.size(u)) })
	spare := singles - t.shortfall()
	for _, v := range groups {
		spare += t.size(v)
	}
	for _, v := range groups {
		size, best, bestWaste := t.size(v), noOption, int64(infinite)
		for p, cost := range t.row(&t.scratches[0], v)[:t.classes] {
			if t.load[p]+size > t.max[p] {
				continue
			}
			waste := size - min(size, max(0, t.min[p]-t.load[p]))
			if tight {
				cost = t.max[p] - t.load[p]
			} else if waste <= spare {
				waste = 0
			}
			if waste < bestWaste || waste == bestWaste && cost < best.cost {
				best, bestWaste = option{cost, int32(p)}, waste
			}
		}
		spare -= size
		if best.class == None {
			left = append(left, v)
			continue
		}
		spare += min(size, max(0, t.min[best.class]-t.load[best.class]))
		t.move(v, best.class)
	}
	return left
}

// shortfall returns how many users the classes lack for their minimums.
func (t *costTable) shortfall() (users int64) {
	for p, load := range t.load {
		users += max(0, t.min[p]-load)
	}
	return users
}

// unassignExcess unassigns as few nodes as assignAll needs to keep all limits: those
// that lose least by leaving a class that is too full, or by filling one that is short.
func (t *costTable) unassignExcess() {
	for v, p := range t.class {
		if p != None && p == t.out {
			t.move(uint32(v), None)
		}
	}
	overfull := func(p int32) bool { return t.load[p] > t.max[p] }
	for _, o := range t.leavers(overfull, t.max) {
		if overfull(t.class[o.node]) {
			t.move(o.node, None)
		}
	}
	lacking := t.shortfall()
	for v, p := range t.class {
		if p == None {
			lacking -= t.size(uint32(v))
		}
	}
	for _, o := range t.leavers(func(p int32) bool { return lacking > 0 && t.load[p] > t.min[p] }, t.min) {
		if p, size := t.class[o.node], t.size(o.node); lacking > 0 && t.load[p]-size >= t.min[p] {
			t.move(o.node, None)
			lacking -= size
		}
	}
}

// leavers lists the nodes of some classes by what they would lose in a class that is below its limit.
func (t *costTable) leavers(from func(p int32) bool, limits []int64) []offer {
	var leavers []offer
	for v, own := range t.class {
		if own == None || !from(own) {
			continue
		}
		row := t.row(&t.scratches[0], uint32(v))
		elsewhere := t.scale.Ceiling * t.size(uint32(v))
		for p, cost := range row {
			if t.load[p] < limits[p] {
				elsewhere = min(elsewhere, cost)
			}
		}
		leavers = append(leavers, offer{change: (elsewhere - row[own]) / t.size(uint32(v)), node: uint32(v)})
	}
	slices.SortFunc(leavers, compareOffers)
	return leavers
}
