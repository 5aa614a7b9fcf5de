package connect

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// transplant cuts the largest branches that fit from overloaded parts, and gives them to parts with room,
// whether or not they border on those. With asMains, a part takes only a branch that outweighs it. That becomes
// its main piece, and so frees a part that could not grow. Otherwise every branch is one more stray.
func (r *round) transplant(b bound, asMains bool) {
	amount := func(v uint32) int64 { return r.weightOf(v)[b.constraint] }
	branches := slices.DeleteFunc(slices.Clone(r.order[:r.mainRanks]), func(v uint32) bool {
		return r.held[v] || r.parents[v] == none || amount(v) == 0 || r.slack(b, r.parts[v]) >= 0
	})
	slices.SortFunc(branches, func(u, v uint32) int {
		return cmp.Or(cmp.Compare(amount(v), amount(u)), cmp.Compare(r.losses[u], r.losses[v]), cmp.Compare(u, v))
	})
	byRoom := func(p, q int32) int { return cmp.Or(cmp.Compare(r.slack(b, p), r.slack(b, q)), cmp.Compare(p, q)) }
	hosts := lists.Identity[int32](r.limits.K)
	hosts = slices.DeleteFunc(hosts, func(part int32) bool { return r.slack(b, part) <= 0 })
	slices.SortFunc(hosts, byRoom)
	for i := 0; i < len(branches) && len(hosts) > 0; i++ {
		top, host := branches[i], hosts[len(hosts)-1]
		from, load := r.parts[top], r.limits.Max[int(host)*r.limits.Constraints+b.constraint]-r.slack(b, host)
		fits := r.Fits(r.weightOf(top), host)
		if asMains { // what the host has now will then join a neighbour
			fits = amount(top) > load && (fits || amount(top) > 2*load && amount(top) <= load+r.slack(b, host))
		}
		if !fits || r.held[top] || amount(top) > -2*r.slack(b, from) || !r.CanSpare(r.weightOf(top), from) {
			continue
		}
		r.hold(r.parents[top])
		r.parents[top] = none
		r.carry(top, host, top)
		if hosts = hosts[:len(hosts)-1]; !asMains {
			at, _ := slices.BinarySearchFunc(hosts, host, byRoom)
			hosts = slices.Insert(hosts, at, host)
		}
	}
}
