package refine

import "math"

// With several constraints, a part that has room in one is often full in another,
// so no vertex fits anywhere. An overloaded part may then evict into a part that
// overflows in another constraint, and pays for that overflow what it last cost
// to clear. The other part evicts in the next round. A hub thus goes one way and
// a leaf the other, or on along a chain of parts. The cost of an overflow doubles
// in every round in which it occurs, which steers the chains towards real room.
const (
	mostEvictionRounds = 24
	// pricedRounds is how many rounds set Jet's prices. The costs of later ones are inflated by doubling.
	pricedRounds = 4
	// mostDistantParts bounds the search among parts that a vertex has no edge to.
	mostDistantParts = 16
)

// overflows is the state of evictInRounds.
type overflows struct {
	round   int
	costs   []float64 // for each part and constraint: what a unit past its limit costs
	misses  []int     // for each part: the rounds in a row in which it could not evict enough
	cursors []int32   // for each constraint: where the search for a part with room goes on
}

func (s *state) evictInRounds() {
	b, o, constraints := &s.balancer, &s.overflows, len(s.scale)
	if o.costs == nil {
		o.costs, o.misses, o.cursors = make([]float64, len(s.room)), make([]int, s.k), make([]int32, constraints)
	}
	for i, price := range b.prices {
		o.costs[i] = max(price, b.unit*s.scale[i%constraints]/64) // above 0, so that doubling raises it
	}
	clear(o.misses)
	reaches := []int{6, 4 * bucketsPerDoubling, bucketCount}
	for o.round = 0; o.round < mostEvictionRounds; o.round++ {
		evicting := false
		for part, misses := range o.misses {
			b.reach[part] = -1
			if misses < len(reaches) && s.isOverloaded(int32(part)) {
				b.extendReach(part, reaches[misses])
				evicting = true
			}
		}
		if !evicting {
			return
		}
		s.fillBuckets()
		s.drainBuckets(func(batch []uint32) {
			for _, v := range batch {
				s.tryEvictWithOverflow(v)
			}
		})
		for part, reach := range b.reach {
			if reach >= 0 {
				b.needed[part] = min(reach, bucketCount)
				o.misses[part]++
			} else {
				o.misses[part] = 0
			}
		}
		for i, room := range s.room {
			o.costs[i] = max(o.costs[i], b.paid[i])
			if room < 0 {
				o.costs[i] *= 2
			}
		}
	}
}

// eviction is a move out of an overloaded part.
type eviction struct {
	to     int32
	cost   float64 // the loss in cut, and the cost of the overflow that it makes
	relief float64 // the overload that it ends and does not only shift, as a share of all weight
}

// rate is lower for a better eviction.
func (e eviction) rate() float64 {
	if e.cost < 0 {
		return e.cost * e.relief
	}
	return e.cost / e.relief
}

// consider makes best the move of v to a part, to which it has that tie, if that is better.
func (s *state) consider(best *eviction, v uint32, to int32, tie int64) {
	node, weight, there := &s.nodes[v], s.Vertices.Weight(v), s.roomIn(to)
	next := eviction{to: to, cost: float64(node.own - tie)}
	for c, room := range s.roomIn(node.part) {
		switch overflow := max(0, weight[c]-max(0, there[c])); {
		case room >= 0:
			next.cost += float64(float64(overflow) * s.overflows.costs[int(to)*len(weight)+c])
		case overflow > 0:
			next.relief += float64(float64(min(weight[c], -room)-overflow) * s.scale[c])
		default: // the whole weight counts, since any spare room lets other parts evict here
			next.relief += float64(float64(weight[c]) * s.scale[c])
		}
	}
	if to != node.part && next.relief > 0 && (best.to < 0 || next.rate() < best.rate()) {
		*best = next
	}
}

// bestEviction returns where v should go, which is -1 if no move of it helps.
func (s *state) bestEviction(v uint32) eviction {
	node, best := &s.nodes[v], eviction{to: -1}
	for _, tie := range s.rivals(&s.spaces[0], v, 1) {
		s.consider(&best, v, tie.part, tie.weight)
	}
	if best.to >= 0 && best.cost <= float64(node.own) {
		return best // no part without a tie can be cheaper
	}
	for c, room := range s.roomIn(node.part) {
		cursor := &s.overflows.cursors[c]
		for tried := 0; room < 0 && tried < min(s.k, mostDistantParts); tried++ {
			s.consider(&best, v, *cursor, 0)
			if *cursor != node.part && s.Fits(s.Vertices.Weight(v), *cursor) {
				break
			}
			*cursor = (*cursor + 1) % int32(s.k)
		}
	}
	return best
}

// tryEvictWithOverflow moves v out of its part, if that is still overloaded.
func (s *state) tryEvictWithOverflow(v uint32) {
	relief := s.relief(v)
	if relief == 0 || s.balancer.reach[s.parts[v]] < 0 || !s.CanSpare(s.Vertices.Weight(v), s.parts[v]) {
		return
	}
	best := s.bestEviction(v)
	if best.to < 0 {
		return
	}
	price := best.cost / relief
	if s.overflows.round >= pricedRounds {
		price = 0
	}
	s.evictOrRequeue(v, best.to, s.balancer.bucket(int64(math.Ceil(min(best.cost, 1<<62))), best.relief), price)
}
