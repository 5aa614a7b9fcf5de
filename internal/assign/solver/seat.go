package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// seatAll gives every node without a column one: groups first, and then single
// users by INIT, up to the minimums and then up to the maximums. Without groups
// it keeps all limits. It reports false if it needed the out column and had none.
func (b *board) seatAll(ctx context.Context, random *hash.Stream, tight bool) bool {
	var singles, groups []uint32
	for v, p := range b.class {
		if p == None && b.size(uint32(v)) == 1 {
			singles = append(singles, uint32(v))
		} else if p == None {
			groups = append(groups, uint32(v))
		}
	}
	left := b.seatGroups(groups, int64(len(singles)), tight)
	singles = b.seatSampled(ctx, random, singles, b.min)
	left = append(left, b.seatSampled(ctx, random, singles, b.max)...)
	if b.out == None {
		return len(left) == 0
	}
	for _, v := range left {
		b.move(v, b.out)
	}
	return true
}

// seatGroups seats the largest groups first, and returns those that fit nowhere.
// A group takes its cheapest class that leaves enough users for the minimums. If
// tight, costs give way to packing: it takes the class that it fills best.
func (b *board) seatGroups(groups []uint32, singles int64, tight bool) (left []uint32) {
	slices.SortStableFunc(groups, func(u, v uint32) int { return cmp.Compare(b.size(v), b.size(u)) })
	spare := singles - b.shortfall()
	for _, v := range groups {
		spare += b.size(v)
	}
	for _, v := range groups {
		size, best, bestWaste := b.size(v), noOption, int64(never)
		for p, cost := range b.row(&b.pads[0], v)[:b.classes] {
			if b.load[p]+size > b.max[p] {
				continue
			}
			waste := size - min(size, max(0, b.min[p]-b.load[p]))
			if tight {
				cost = b.max[p] - b.load[p]
			} else if waste <= spare {
				waste = 0
			}
			if waste < bestWaste || waste == bestWaste && cost < best.cost {
				best, bestWaste = option{cost, int32(p)}, waste
			}
		}
		if spare -= size; best.class == None {
			left = append(left, v)
			continue
		}
		spare += min(size, max(0, b.min[best.class]-b.load[best.class]))
		b.move(v, best.class)
	}
	return left
}

// shortfall returns how many users the classes lack for their minimums.
func (b *board) shortfall() (users int64) {
	for p, load := range b.load {
		users += max(0, b.min[p]-load)
	}
	return users
}

// release unseats as few nodes as it takes for seatAll to keep all limits: those
// that lose least by leaving a class that is too full, or by filling one that is short.
func (b *board) release() {
	for v, p := range b.class {
		if p != None && p == b.out {
			b.move(uint32(v), None)
		}
	}
	overfull := func(p int32) bool { return b.load[p] > b.max[p] }
	for _, o := range b.leavers(overfull, b.max) {
		if overfull(b.class[o.node]) {
			b.move(o.node, None)
		}
	}
	lacking := b.shortfall()
	for v, p := range b.class {
		if p == None {
			lacking -= b.size(uint32(v))
		}
	}
	for _, o := range b.leavers(func(p int32) bool { return lacking > 0 && b.load[p] > b.min[p] }, b.min) {
		if p, size := b.class[o.node], b.size(o.node); lacking > 0 && b.load[p]-size >= b.min[p] {
			b.move(o.node, None)
			lacking -= size
		}
	}
}

// leavers lists the nodes of some classes by what they would lose in a class that is below its limit.
func (b *board) leavers(from func(p int32) bool, limits []int64) []offer {
	var leavers []offer
	for v, own := range b.class {
		if own == None || !from(own) {
			continue
		}
		row := b.row(&b.pads[0], uint32(v))
		elsewhere := b.scale.Ceiling * b.size(uint32(v))
		for p, cost := range row {
			if b.load[p] < limits[p] {
				elsewhere = min(elsewhere, cost)
			}
		}
		leavers = append(leavers, offer{change: (elsewhere - row[own]) / b.size(uint32(v)), node: uint32(v)})
	}
	slices.SortFunc(leavers, compareOffers)
	return leavers
}
