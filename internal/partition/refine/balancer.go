package refine

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// balancer empties overloaded parts of their excess, taking first the vertices
// that lose the least for their weight. It keeps them in buckets by the
// logarithm of that cost, and fills only the buckets that it expects to need.
type balancer struct {
	prices  []float64 // for each part and constraint: the cost of a unit of room
	paid    []float64 // the same, as the current call has found it
	reach   []int     // for each part, the last bucket to fill; -1 if it is not overloaded
	needed  []int     // for each part, the last bucket that it took a vertex from
	buckets [][]uint32
	found   [][]queued // for each range that a worker takes
	lowest  int        // no bucket below it has a vertex
	unit    float64    // the cost in the middle bucket
	roomy   int32      // where the search for a part with room goes on
}

type queued struct {
	vertex uint32
	bucket int32
}

const (
	bucketsPerDoubling = 4
	// Bucket 0 is for gains and bucket 1 for moves that cost nothing.
	bucketCount = 2 + 32*bucketsPerDoubling
	// Prices stay a little under what was paid, so that the best moves into a full part still happen.
	priceShare = 0.9
)

func (b *balancer) init(s *state) {
	b.prices, b.paid = make([]float64, len(s.room)), make([]float64, len(s.room))
	b.reach, b.needed = make([]int, s.k), make([]int, s.k)
	b.buckets = make([][]uint32, bucketCount)
	b.found = make([][]queued, (len(s.nodes)+s.grain()-1)/s.grain())
	total := 1 + float64(s.cut)
	for v := range s.nodes {
		total += float64(s.nodes[v].own)
	}
	b.unit = total
}

// rent returns the price of room for a weight in a part.
func (b *balancer) rent(weight []int64, part int32) (rent float64) {
	if len(weight) == 1 {
		return float64(weight[0]) * b.prices[part]
	}
	for c, w := range weight {
		rent += float64(w) * b.prices[int(part)*len(weight)+c]
	}
	return rent
}

// bucket returns the bucket for a loss, given the share of all weight that it frees.
func (b *balancer) bucket(loss int64, relief float64) int {
	if loss <= 0 {
		return int(1 + loss>>63)
	}
	// A float's leading bits are its logarithm.
	log := int(math.Float64bits(float64(loss)/(relief*b.unit))>>50) - 1023*bucketsPerDoubling
	return min(bucketCount-1, max(2, bucketCount/2+log))
}

// relief returns the share of all weight that v takes from the constraints in which its part is overloaded.
func (s *state) relief(v uint32) (relief float64) {
	weight := s.Vertices.Weight(v)
	for c, room := range s.roomIn(s.parts[v]) {
		if room < 0 {
			relief += float64(weight[c]) * s.scale[c]
		}
	}
	return relief
}

// rebalance brings the parts within their limits if it can, and updates the prices.
func (s *state) rebalance() {
	b := &s.balancer
	clear(b.paid)
	if len(s.scale) > 1 {
		s.evictInRounds()
	} else {
		// Where nothing fits, vertices are forced into parts that must then pass others on.
		for attempt := 0; !s.evictAll(false) && attempt < 3; attempt++ {
			s.evictAll(true)
		}
	}
	for i, paid := range b.paid {
		b.prices[i] = (b.prices[i] + priceShare*paid) / 2
	}
}

// evictAll reports whether it has ended all overload.
func (s *state) evictAll(force bool) bool {
	b := &s.balancer
	for _, beyond := range []int{2, 4 * bucketsPerDoubling, bucketCount} {
		overloaded := false
		for part := range b.reach {
			b.reach[part] = -1
			if s.isOverloaded(int32(part)) {
				overloaded = true
				b.extendReach(part, beyond)
			}
		}
		if !overloaded {
			return true
		}
		s.fillBuckets()
		s.drainBuckets(func(v uint32) { s.tryEvict(v, force) })
		for part, reach := range b.reach {
			if reach >= 0 && s.isOverloaded(int32(part)) {
				b.needed[part] = min(reach, bucketCount)
			}
		}
	}
	return slices.Min(s.room) >= 0
}

// extendReach has a part's buckets filled that far beyond those that it needed last time.
func (b *balancer) extendReach(part, beyond int) {
	b.reach[part] = b.needed[part] + beyond
	if b.needed[part] < 2 {
		b.reach[part] = bucketCount/2 - 4*bucketsPerDoubling + beyond
	}
	b.needed[part] = 0
}

// leastBucket returns a bucket no later than v's true one, or -1 if v is not to be queued.
func (s *state) leastBucket(v uint32) int {
	node := &s.nodes[v]
	reach := s.balancer.reach[node.part]
	if reach < 0 || node.wakes == never {
		return -1
	}
	relief := s.relief(v)
	if relief == 0 {
		return -1
	}
	if bucket := s.balancer.bucket(node.own-node.rival, relief); bucket <= reach {
		return bucket
	}
	return -1
}

func (s *state) fillBuckets() {
	b, grain := &s.balancer, s.grain()
	parallel.For(s.Workers, len(s.nodes), grain, func(_, lo, hi int) {
		found := b.found[lo/grain][:0]
		for v := uint32(lo); v < uint32(hi); v++ {
			if b.reach[s.parts[v]] < 0 {
				continue
			}
			if bucket := s.leastBucket(v); bucket >= 0 {
				found = append(found, queued{v, int32(bucket)})
			}
		}
		b.found[lo/grain] = found
	})
	for _, found := range b.found {
		for _, q := range found {
			b.buckets[q.bucket] = append(b.buckets[q.bucket], q.vertex)
		}
	}
	b.lowest = 0
}

func (s *state) drainBuckets(tryEvict func(v uint32)) {
	b := &s.balancer
	for b.lowest < bucketCount {
		bucket := b.buckets[b.lowest]
		if len(bucket) == 0 {
			b.lowest++
			continue
		}
		v := bucket[len(bucket)-1]
		b.buckets[b.lowest] = bucket[:len(bucket)-1]
		if b.reach[s.parts[v]] >= 0 {
			tryEvict(v)
		}
	}
}

// tryEvict moves v to a part with room, if its own is still overloaded.
func (s *state) tryEvict(v uint32, force bool) {
	b, node := &s.balancer, &s.nodes[v]
	from, relief := node.part, s.relief(v)
	if relief == 0 || !s.canSpare(s.Vertices.Weight(v), from) {
		return
	}
	to, tie := s.bestPartWithRoom(v, force)
	if to < 0 {
		return
	}
	loss := node.own - tie
	s.evictOrRequeue(v, to, b.bucket(loss, relief), float64(loss)/relief)
}

// evictOrRequeue moves v if it belongs in the bucket that it came from, and notes
// the price of a share of all weight. If it belongs in a later one, it goes there.
func (s *state) evictOrRequeue(v uint32, to int32, bucket int, price float64) {
	b, from := &s.balancer, s.parts[v]
	if bucket > b.lowest {
		if bucket <= b.reach[from] {
			b.buckets[bucket] = append(b.buckets[bucket], v)
		}
		return
	}
	b.needed[from] = max(b.needed[from], b.lowest)
	for c, room := range s.roomIn(from) {
		if at := int(from)*len(s.scale) + c; room < 0 {
			b.paid[at] = max(b.paid[at], price*s.scale[c])
		}
	}
	s.move(v, to)
	if !s.isOverloaded(from) {
		b.reach[from] = -1
	}
}

// bestPartWithRoom returns the part that v is most tied to, of those that it
// fits in, or -1. With force, a part will do if it is not full where v's own is overloaded.
func (s *state) bestPartWithRoom(v uint32, force bool) (best int32, bestTie int64) {
	node, weight := &s.nodes[v], s.Vertices.Weight(v)
	accepts := func(part int32) bool {
		if !force {
			return s.fits(weight, part)
		}
		for c, room := range s.roomIn(node.part) {
			if room < 0 && weight[c] > 0 && s.roomIn(part)[c] <= 0 {
				return false
			}
		}
		return s.balancer.reach[part] < 0
	}
	best = -1
	var rival int64
	for _, tie := range s.ties(&s.tallies[0], v) {
		rival = max(rival, tie.weight&differs(tie.part, node.part))
		if tie.weight < bestTie || tie.part == node.part || !accepts(tie.part) {
			continue
		}
		if tie.weight > bestTie || s.roomIn(tie.part)[0] > s.roomIn(best)[0] {
			best, bestTie = tie.part, tie.weight
		}
	}
	node.rival = rival
	for tried := 0; best < 0 && tried < s.k; tried++ {
		if part := s.balancer.roomy; part != node.part && accepts(part) {
			return part, 0
		}
		s.balancer.roomy = (s.balancer.roomy + 1) % int32(s.k)
	}
	return best, bestTie
}
