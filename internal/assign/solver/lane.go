package solver

import (
	"cmp"
	"slices"
)

// offer is what a node would pay more in another column.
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

// lane has the best offers of one column's nodes for another column. It stands
// in for the paper's heap of all of them, whose memory is users times classes.
type lane struct {
	offers []offer // in order up to sorted; some may be out of date
	// Every node whose change is below horizon has its offer here.
	horizon int64
	low     int64 // no node's change is lower
	sorted  int32
	depth   int32 // how many offers are kept
	deals   int32 // since the lane was filled
}

// never is above every change, yet two of it do not overflow.
const never = 1 << 61

// add takes an offer that is below the horizon.
func (l *lane) add(o offer, versions []uint32) {
	l.offers, l.low = append(l.offers, o), min(l.low, o.change)
	if len(l.offers) >= 2*int(l.depth) {
		l.tidy(versions)
	}
}

// tidy leaves the best offers that are up to date, in order.
func (l *lane) tidy(versions []uint32) {
	stale := func(o offer) bool { return o.version != versions[o.node] }
	fresh := slices.DeleteFunc(slices.Clone(l.offers[l.sorted:]), stale)
	old := slices.DeleteFunc(l.offers[:l.sorted], stale)
	slices.SortFunc(fresh, compareOffers)
	l.offers = l.offers[:len(old)+len(fresh)]
	for at := len(l.offers) - 1; len(fresh) > 0; at-- {
		if last := len(old) - 1; last >= 0 && compareOffers(old[last], fresh[len(fresh)-1]) > 0 {
			l.offers[at], old = old[last], old[:last]
		} else {
			l.offers[at], fresh = fresh[len(fresh)-1], fresh[:len(fresh)-1]
		}
	}
	if len(l.offers) > int(l.depth) {
		l.offers, l.horizon = l.offers[:l.depth], min(l.horizon, l.offers[l.depth].change)
	}
	if l.sorted, l.low = int32(len(l.offers)), l.horizon; len(l.offers) > 0 {
		l.low = min(l.low, l.offers[0].change)
	}
}

// empty prepares to list the offers anew, and more of them than it had use for.
func (l *lane) empty(horizon int64) {
	*l = lane{offers: l.offers[:0], horizon: horizon, low: horizon, depth: max(l.depth, int32(min(1<<30, 4*(len(l.offers)+int(l.deals)))))}
}
