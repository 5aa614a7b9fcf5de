package connect

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
)

// offer is a branch of a main piece that can go to another main piece.
type offer struct {
	top      uint32
	from, to int32
	price    float32 // the loss for each unit of weight that matters
}

func byPrice(a, b offer) int { return cmp.Or(cmp.Compare(a.price, b.price), cmp.Compare(a.top, b.top)) }

func (r *round) offers(yield func(offer) bool) {
	for v := range uint32(len(r.parts)) {
		o := offer{top: v, from: r.parts[v], to: r.target(v)}
		if o.to >= 0 && o.to != o.from && r.parents[v] != none && r.inMain(v) && r.isOpen(o) && !yield(o) {
			return
		}
	}
}

func (r *round) isOpen(o offer) bool {
	return !r.held[o.top] && r.target(o.top) == o.to && r.inMain(r.survey.Anchors[o.top])
}

// bound is one side of the limits in one constraint. A part that is past it has a negative slack.
type bound struct {
	constraint int
	isMinimum  bool
}

func (r *round) slack(b bound, part int32) int64 {
	if b.isMinimum {
		return r.Surplus(part, b.constraint)
	}
	return r.Room(part, b.constraint)
}

// sides returns the part whose slack an offer raises, and the one whose slack it lowers.
func (b bound) sides(o offer) (helped, helper int32) {
	if b.isMinimum {
		return o.to, o.from
	}
	return o.from, o.to
}

// broken lists the bounds that some part is past.
func (r *round) broken() (all []bound) {
	for c := range r.limits.Constraints {
		for _, b := range []bound{{c, false}, {c, true}} {
			for part := int32(0); int(part) < r.limits.K && (!b.isMinimum || r.limits.Min != nil); part++ {
				if r.slack(b, part) < 0 {
					all = append(all, b)
					break
				}
			}
		}
	}
	return all
}

// flow moves weight across the borders, so that the parts keep one bound.
type flow struct {
	*round
	bound
	helps [][]offer  // by the part that is helped, the cheapest first
	loose [][]uint32 // by part: the roots of pieces that border on nothing, and so can go anywhere
	// distances has how many borders lie between each part and one with much slack, or k for no way.
	distances []int32
}

func (r *round) newFlow(b bound) *flow {
	f := &flow{round: r, bound: b, helps: make([][]offer, r.limits.K), loose: make([][]uint32, r.limits.K)}
	for o := range r.offers {
		helped, _ := b.sides(o)
		useful := f.amount(o) - f.harm(o)
		if lack := -r.slack(b, helped); lack > 0 {
			useful = min(useful, lack)
		}
		if useful > 0 {
			o.price = r.losses[o.top] / float32(useful)
			f.helps[helped] = append(f.helps[helped], o)
		}
	}
	for _, offers := range f.helps {
		slices.SortFunc(offers, byPrice)
	}
	for piece := range r.strays {
		if root := piece[0]; !b.isMinimum && !r.held[root] && r.isApart(piece) {
			f.loose[r.parts[root]] = append(f.loose[r.parts[root]], root)
		}
	}
	f.findDistances()
	return f
}

func (f *flow) amount(o offer) int64 { return f.weightOf(o.top)[f.constraint] }

// harm returns how much an offer would overload its new part in another constraint, in the unit of this one.
func (f *flow) harm(o offer) (most int64) {
	targets := f.limits.Target[int(o.to)*f.limits.Constraints:]
	for c, weight := range f.weightOf(o.top) {
		if c != f.constraint && weight > f.Room(o.to, c) && f.Room(o.from, c) >= 0 {
			most = max(most, int64(min(graph.MaxTotalWeight, float64(weight)*float64(targets[f.constraint])/float64(max(1, targets[c])))))
		}
	}
	return most
}

// findDistances passes over the parts with little slack, which would be full after a few moves.
func (f *flow) findDistances() {
	k := int32(f.limits.K)
	helpedBy, slacks := make([][]int32, k), make([]int64, k)
	var total int64
	for helped, offers := range f.helps {
		for _, o := range offers {
			_, helper := f.sides(o)
			if known := helpedBy[helper]; (len(known) == 0 || known[len(known)-1] != int32(helped)) && f.isOpen(o) {
				helpedBy[helper] = append(known, int32(helped))
			}
			if slack := f.slack(f.bound, helper); slacks[helper] == 0 && slack > 0 && f.amount(o) <= slack && f.isOpen(o) {
				slacks[helper], total = slack, total+slack
			}
		}
	}
	f.distances = slices.Repeat([]int32{k}, int(k))
	var queue []int32
	reach := func(part, distance int32) {
		if f.distances[part] == k {
			f.distances[part], queue = distance, append(queue, part)
		}
	}
	for part, slack := range slacks {
		if slack > total/int64(2*k) {
			reach(int32(part), 0)
		}
	}
	for part, roots := range f.loose {
		if len(roots) > 0 {
			reach(int32(part), 1)
		}
	}
	for at := 0; at < len(queue); at++ {
		for _, helped := range helpedBy[queue[at]] {
			reach(helped, f.distances[queue[at]]+1)
		}
	}
}

// leadsToSlack reports whether an offer passes a part's trouble to one that is nearer to slack.
func (f *flow) leadsToSlack(o offer) bool {
	helped, helper := f.sides(o)
	return f.distances[helper] < f.distances[helped] && f.isOpen(o)
}

// isBearable reports whether the helper keeps its bound, or can pass the trouble on and has no more of it than the other had.
func (f *flow) isBearable(o offer) bool {
	helped, helper := f.sides(o)
	left := f.slack(f.bound, helper) - f.amount(o)
	return left >= 0 || f.distances[helper] > 0 && left >= f.slack(f.bound, helped)
}

// diffuse passes the trouble on from part to part. Each takes only the cheapest share
// of its offers, since every move brings new ones in the next round.
func (f *flow) diffuse(share float64) {
	const passes, leastMoves = 6, 4
	taken, farthestFirst := make([]int, len(f.helps)), lists.Identity[int32](len(f.helps))
	for pass, before := 0, -1; pass < passes && f.moves > before; pass++ {
		before = f.moves
		slices.SortStableFunc(farthestFirst, func(a, b int32) int { return cmp.Compare(f.distances[b], f.distances[a]) })
		for _, part := range farthestFirst {
			if f.shed(part); f.slack(f.bound, part) >= 0 {
				continue
			}
			usable := slices.DeleteFunc(slices.Clone(f.helps[part]), func(o offer) bool { return !f.leadsToSlack(o) })
			quota := leastMoves + int(share*float64(len(usable)+taken[part]))
			for _, o := range usable {
				if f.slack(f.bound, part) >= 0 || taken[part] >= quota {
					break
				}
				if f.isOpen(o) && f.isBearable(o) {
					f.graft(o.top, o.top)
					taken[part]++
				}
			}
		}
		f.findDistances()
	}
}

// shed moves loose pieces from an overloaded part to any with room.
func (f *flow) shed(part int32) {
	k, host := int32(f.limits.K), part
	for ; len(f.loose[part]) > 0 && f.slack(f.bound, part) < 0; f.loose[part] = f.loose[part][1:] {
		root := f.loose[part][0]
		for tried := int32(0); tried < k && f.CanSpare(f.weightOf(root), part); tried, host = tried+1, (host+1)%k {
			if host != part && f.Fits(f.weightOf(root), host) {
				f.carry(root, host, root)
				break
			}
		}
	}
}

// heights rates the parts so that the moves of this flow go downhill.
func (f *flow) heights() []int32 {
	if f.isMinimum {
		return lists.Map(f.distances, func(distance int32) int32 { return int32(f.limits.K) - distance })
	}
	return f.distances
}

// mend diffuses for each bound that is broken. It returns the heights for the next survey,
// from one of the flows that are not finished, by turns.
func (r *round) mend(share float64, turn int) []int32 {
	for _, b := range r.broken() {
		r.newFlow(b).diffuse(share)
	}
	var next bound
	if left := r.broken(); left != nil {
		next = left[turn%len(left)]
	}
	return r.newFlow(next).heights()
}
