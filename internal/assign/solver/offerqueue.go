package solver

import (
	"cmp"
	"slices"
)

// offer says how much more a node would pay in another column.
type offer struct {
	change  int64
	node    uint32
	version uint32 // of the node's row
}

func compareOffers(a, b offer) int {
	if a.change != b.change {
		return cmp.Compare(a.change, b.change)
	}
	return cmp.Compare(a.node, b.node)
}

// offerQueue has the best offers of one column's nodes for another column. Ntaflos
// et al. keep all offers in heaps, which takes memory for users times classes.
type offerQueue struct {
	offers []offer // offers[:sorted] is in order; some may be out of date
	// Every node whose change is below cutoff has its offer here.
	cutoff    int64
	low       int64 // no node's change is lower
	sorted    int32
	depth     int32 // how many offers are kept
	exchanges int32 // the moves and swaps made since the queue was filled
}

// infinite is above every change, yet twice it does not overflow.
const infinite = 1 << 61

// add takes an offer that is below the cutoff.
func (q *offerQueue) add(o offer, versions []uint32) {
	q.offers, q.low = append(q.offers, o), min(q.low, o.change)
	if len(q.offers) >= 2*int(q.depth) {
		q.compact(versions)
	}
}

// compact drops the offers that are out of date, sorts the rest and keeps the best.
func (q *offerQueue) compact(versions []uint32) {
	stale := func(o offer) bool { return o.version != versions[o.node] }
	fresh := slices.DeleteFunc(slices.Clone(q.offers[q.sorted:]), stale)
	old := slices.DeleteFunc(q.offers[:q.sorted], stale)
	slices.SortFunc(fresh, compareOffers)
	q.offers = q.offers[:len(old)+len(fresh)]
	for at := len(q.offers) - 1; len(fresh) > 0; at-- {
		if last := len(old) - 1; last >= 0 && compareOffers(old[last], fresh[len(fresh)-1]) > 0 {
			q.offers[at], old = old[last], old[:last]
		} else {
			q.offers[at], fresh = fresh[len(fresh)-1], fresh[:len(fresh)-1]
		}
	}
	if len(q.offers) > int(q.depth) {
		q.offers, q.cutoff = q.offers[:q.depth], min(q.cutoff, q.offers[q.depth].change)
	}
	q.sorted, q.low = int32(len(q.offers)), q.cutoff
	if len(q.offers) > 0 {
		q.low = min(q.low, q.offers[0].change)
	}
}

// reset empties the queue for a refill, and deepens it to four times what it held and used.
func (q *offerQueue) reset(cutoff int64) {
	*q = offerQueue{offers: q.offers[:0], cutoff: cutoff, low: cutoff, depth: max(q.depth, int32(min(1<<30, 4*(len(q.offers)+int(q.exchanges)))))}
}
