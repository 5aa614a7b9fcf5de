package refine

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/prefetch"
	"github.com/kerf/kerf/internal/tally"
)

// balancer empties overloaded parts of their excess, taking first the vertices
// that lose the least for their weight. It keeps them in buckets by the
// logarithm of that cost, and fills only the buckets that it expects to need.
type balancer struct {
	prices   []float64 // for each part and constraint: the cost of a unit of room
	paid     []float64 // the same, as the current call has found it
	reach    []int     // for each part, the last bucket to fill; -1 if it is not overloaded
	needed   []int     // for each part, the last bucket that it took a vertex from
	ceilings []float64 // for each part: above the loss for each unit of weight in that last bucket
	buckets  [][]placement
	found    [][]queued // for each range that a worker takes
	lowest   int        // no bucket below it has a vertex
	unit     float64    // the cost in the middle bucket
	batch    []uint32   // taken from the lowest bucket
	plans    []tie      // for the batch: the best part with room, before any of it moved
	tooHeavy int64      // the least weight for which no part had room
	roomy    int32      // where the search for a part with room goes on
}

type queued struct {
	vertex       uint32
	bucket, part int32
}

const (
	bucketsPerDoubling = 4
	// Bucket 0 is for gains and bucket 1 for moves that cost nothing.
	bucketCount = 2 + 32*bucketsPerDoubling
	// Prices stay a little under what was paid, so that the best moves into a full part still happen.
	priceShare = 0.9
)

func (b *balancer) init(s *state, inside int64) {
	b.prices, b.paid = make([]float64, len(s.room)), make([]float64, len(s.room))
	b.reach, b.needed = make([]int, s.k), make([]int, s.k)
	b.buckets = make([][]placement, bucketCount)
	b.found = make([][]queued, (len(s.nodes)+s.grain()-1)/s.grain())
	b.ceilings = make([]float64, s.k)
	b.unit = 1 + float64(s.cut) + float64(inside)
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
		b.tooHeavy = math.MaxInt64
		s.drainBuckets(func(batch []uint32) { s.evictBatch(batch, force) })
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

// leastBucket returns a bucket that is seldom later than v's true one, or -1 if v is not to be queued.
func (s *state) leastBucket(v uint32) int {
	node := &s.nodes[v]
	reach := s.balancer.reach[node.part]
	if reach < 0 || s.Vertices.IsFixed(v) {
		return -1
	}
	relief := s.relief(v)
	if relief == 0 {
		return -1
	}
	// A vertex whose rival part is full would look cheap, and be rated in vain in every step.
	if bucket := max(int(node.bucket)-1, s.balancer.bucket(node.own-node.rival, relief)); bucket <= reach {
		return bucket
	}
	return -1
}

// ceiling returns a loss for each unit of weight that no vertex in a bucket up to reach has.
func (s *state) ceiling(reach int) float64 {
	switch {
	case reach < 0:
		return math.Inf(-1)
	case reach >= bucketCount-1 || len(s.scale) > 1:
		return math.Inf(1)
	}
	return math.Float64frombits(uint64(reach+2-bucketCount/2+1023*bucketsPerDoubling)<<50) * s.balancer.unit * s.scale[0]
}

// cheap lists the vertices of a range that may belong in the buckets to be filled.
func (s *state) cheap(buffer []uint32, lo, hi int) []uint32 {
	buffer, count, ceilings := lists.Resized(buffer, hi-lo), int64(0), s.balancer.ceilings
	var weights []int64
	if len(s.scale) == 1 {
		weights = s.Vertices.Weights
	}
	for i := range s.nodes[lo:hi] {
		node := &s.nodes[lo+i]
		ceiling := ceilings[node.part]
		if weights != nil {
			ceiling *= float64(weights[lo+i])
		}
		buffer[count] = uint32(lo + i)
		count += tally.One(float64(node.own-node.rival) < ceiling)
	}
	return buffer[:count]
}

func (s *state) fillBuckets() {
	b, grain := &s.balancer, s.grain()
	for part, reach := range b.reach {
		b.ceilings[part] = s.ceiling(reach)
	}
	parallel.For(s.Workers, len(s.nodes), grain, func(worker, lo, hi int) {
		w, found := &s.spaces[worker], b.found[lo/grain][:0]
		w.candidates = s.cheap(w.candidates, lo, hi)
		for _, v := range w.candidates {
			if bucket := s.leastBucket(v); bucket >= 0 {
				found = append(found, queued{v, int32(bucket), s.nodes[v].part})
			}
		}
		b.found[lo/grain] = found
	})
	for _, found := range b.found {
		for _, q := range found {
			b.buckets[q.bucket] = append(b.buckets[q.bucket], placement{q.vertex, q.part})
		}
	}
	b.lowest = 0
}

// mostBatch is how many vertices are rated at once. Batches start smaller, since a few may be enough.
const mostBatch = 1024

// drainBuckets offers the vertices of overloaded parts to evict, cheapest first. Their
// neighbours learn of the moves only afterwards, which mostly overrates a loss.
func (s *state) drainBuckets(evict func(batch []uint32)) {
	b := &s.balancer
	for size := 16; b.lowest < bucketCount; {
		bucket := b.buckets[b.lowest]
		if len(bucket) == 0 {
			b.lowest++
			continue
		}
		for b.batch = b.batch[:0]; len(bucket) > 0 && len(b.batch) < size; bucket = bucket[:len(bucket)-1] {
			if last := bucket[len(bucket)-1]; b.reach[last.part] >= 0 {
				b.batch = append(b.batch, last.vertex)
			}
		}
		b.buckets[b.lowest], size = bucket, min(mostBatch, size+len(b.batch)/2)
		evict(b.batch)
	}
	s.settle()
}

// evictBatch moves vertices to parts with room, while their own are overloaded.
func (s *state) evictBatch(batch []uint32, force bool) {
	b := &s.balancer
	b.plans = lists.Resized(b.plans, len(batch))
	parallel.For(s.Workers, len(batch), 32, func(worker, lo, hi int) {
		prefetch.Entries(s.nodes, batch[lo:hi])
		s.spaces[worker].touch(s.Graph, batch[lo:hi])
		for i := lo; i < hi; i++ {
			b.plans[i] = s.bestPartWithRoom(&s.spaces[worker], batch[i], force)
		}
	})
	for i, v := range batch {
		relief, plan := s.relief(v), b.plans[i]
		if relief == 0 || !s.CanSpare(s.Vertices.Weight(v), s.parts[v]) {
			continue
		}
		if plan.part >= 0 && !s.accepts(plan.part, v, force) {
			plan = s.bestPartWithRoom(&s.spaces[0], v, force)
		}
		loss := s.nodes[v].own - plan.weight
		bucket := b.bucket(loss, relief)
		if plan.part < 0 && bucket <= b.lowest {
			if plan.part = s.anyPartWithRoom(v, force); plan.part < 0 {
				continue
			}
		}
		s.evictOrRequeue(v, plan.part, bucket, float64(loss)/relief)
	}
}

// evictOrRequeue moves v if it belongs in the bucket that it came from, and notes
// the price of a share of all weight. If it belongs in a later one, it goes there.
func (s *state) evictOrRequeue(v uint32, to int32, bucket int, price float64) {
	b, from := &s.balancer, s.parts[v]
	if bucket > b.lowest {
		if len(s.scale) == 1 { // with several constraints, what a vertex relieves changes all the time
			s.nodes[v].bucket = uint8(bucket)
		}
		if bucket <= b.reach[from] {
			b.buckets[bucket] = append(b.buckets[bucket], placement{v, from})
		}
		return
	}
	b.needed[from] = max(b.needed[from], b.lowest)
	for c, room := range s.roomIn(from) {
		if at := int(from)*len(s.scale) + c; room < 0 {
			b.paid[at] = max(b.paid[at], price*s.scale[c])
		}
	}
	s.propose(v, to)
	if !s.isOverloaded(from) {
		b.reach[from] = -1
	}
}

// accepts reports whether v fits in a part. With force, a part will do if it is not full, nor evicting.
func (s *state) accepts(part int32, v uint32, force bool) bool {
	if force {
		return s.room[part] > 0 && s.balancer.reach[part] < 0
	}
	return s.Vertices.Weight(v)[0] <= s.room[part]
}

// bestPartWithRoom returns v's strongest tie to a part that accepts it. Its part is -1 if there is none.
func (s *state) bestPartWithRoom(w *workspace, v uint32, force bool) tie {
	best := tie{part: -1}
	for _, tie := range s.rivals(w, v, 1) {
		if tie.weight < best.weight || !s.accepts(tie.part, v, force) {
			continue
		}
		if tie.weight > best.weight || s.room[tie.part] > s.room[best.part] {
			best = tie
		}
	}
	return best
}

// anyPartWithRoom returns a part that accepts v, or -1.
func (s *state) anyPartWithRoom(v uint32, force bool) int32 {
	b, weight := &s.balancer, s.Vertices.Weight(v)[0]
	for tried := 0; tried < s.k && weight < b.tooHeavy; tried++ {
		if b.roomy != s.parts[v] && s.accepts(b.roomy, v, force) {
			return b.roomy
		}
		b.roomy = (b.roomy + 1) % int32(s.k)
	}
	b.tooHeavy = min(b.tooHeavy, weight)
	return -1
}
