package volume

import (
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
)

// balance charges moves for the room that they take, by an augmented Lagrangian.
// A part pays for the square of its weight beyond a soft limit, which shifts
// until the part settles at its true limit. So full parts still trade vertices.
type balance struct {
	limits  *graph.Limits
	loads   []int64 // for each part and constraint
	members []int32 // for each part
	bounds  []bound // for each part and constraint
	// stiffness multiplies every slope. It rises at the end, to bring the parts within their limits.
	stiffness float64
	// hosts are offered to vertices that have no tie to them: at the last
	// adjustment, the parts that were too light, or else those that had room.
	hosts []int32

	lightestPart float64 // its target, in mean vertices
}

type bound struct {
	slope          float64 // of the price of a unit of weight, against the weight
	ceiling, floor float64 // the prices at the maximum and at the minimum
}

const (
	// The price of room for a vertex rises by one copy over this share of a part's
	// movable weight, or over leastGive vertices if that is more.
	give, leastGive = 0.05, 2
	// drift is the share of a part's excess by which an adjustment shifts its soft limit.
	drift = 0.1
)

// newBalance takes the cost of a copy, and the mean weights of a vertex.
func newBalance(limits *graph.Limits, vertices *graph.Vertices, copyCost float64, means []float64) *balance {
	b := &balance{limits: limits, bounds: make([]bound, len(limits.Max)), stiffness: 1, lightestPart: math.Inf(1)}
	var free, all float64
	for v := range uint32(vertices.N) {
		weight := inMeanVertices(vertices.Weight(v), means)
		if all += weight; !vertices.IsFixed(v) {
			free += weight
		}
	}
	freeShare := (free + 1) / (all + 1)
	for i, target := range limits.Target {
		mean := means[i%len(means)]
		b.bounds[i].slope = copyCost / mean / max(leastGive*mean, give*freeShare*float64(target))
	}
	for target := range slices.Chunk(limits.Target, limits.Constraints) {
		b.lightestPart = min(b.lightestPart, inMeanVertices(target, means))
	}
	return b
}

func (b *balance) weigh(vertices *graph.Vertices, parts []int32) {
	b.loads, b.members = vertices.Loads(parts, b.limits.K), make([]int32, b.limits.K)
	for _, part := range parts {
		b.members[part]++
	}
}

// charge returns the cost of adding a weight to a part, with sign 1, or of removing it, with sign -1.
func (b *balance) charge(weight []int64, part int32, sign float64) (cost float64) {
	for c, w := range weight {
		i := int(part)*len(weight) + c
		bound := &b.bounds[i]
		slope, change := bound.slope*b.stiffness, sign*float64(w)
		cost += rise(bound.ceiling, slope, float64(b.loads[i]-b.limits.Max[i]), change)
		if b.limits.Min != nil {
			cost += rise(bound.floor, slope, float64(b.limits.Min[i]-b.loads[i]), -change)
		}
	}
	return cost
}

// rise integrates the price, which is never negative, over a change of the excess.
// The conversions keep the compiler from fusing operations, which would round differently.
func rise(atLimit, slope, excess, change float64) float64 {
	before := atLimit + float64(slope*excess)
	after := before + float64(slope*change)
	if before <= 0 && after <= 0 {
		return 0
	}
	before, after = max(0, before), max(0, after)
	return (after - before) * (after + before) / (2 * slope)
}

// adjust raises the prices of the parts that are past a limit, and lowers those of the others.
func (b *balance) adjust() {
	var light []int32
	b.hosts = b.hosts[:0]
	for part := range int32(b.limits.K) {
		isFull, isLight := false, false
		for i := int(part) * b.limits.Constraints; i < int(part+1)*b.limits.Constraints; i++ {
			bound := &b.bounds[i]
			step := drift * bound.slope * b.stiffness
			bound.ceiling = max(0, bound.ceiling+float64(step*float64(b.loads[i]-b.limits.Max[i])))
			isFull = isFull || b.loads[i] >= b.limits.Max[i]
			if b.limits.Min != nil {
				bound.floor = max(0, bound.floor+float64(step*float64(b.limits.Min[i]-b.loads[i])))
				isLight = isLight || b.loads[i] < b.limits.Min[i]
			}
		}
		if isLight {
			light = append(light, part)
		} else if !isFull {
			b.hosts = append(b.hosts, part)
		}
	}
	if light != nil {
		b.hosts = light
	}
}

// allows reports whether a move keeps both parts within their limits.
func (b *balance) allows(weight []int64, from, to int32) bool {
	for c, w := range weight {
		i, j := int(from)*len(weight)+c, int(to)*len(weight)+c
		if b.loads[j]+w > b.limits.Max[j] || b.limits.Min != nil && b.loads[i]-w < b.limits.Min[i] {
			return false
		}
	}
	return true
}

func (b *balance) shift(weight []int64, from, to int32) {
	for c, w := range weight {
		b.loads[int(from)*len(weight)+c] -= w
		b.loads[int(to)*len(weight)+c] += w
	}
	b.members[from]--
	b.members[to]++
}

// excess returns how far entry i of the loads would be outside its limits after a change.
func (b *balance) excess(i int, change int64) int64 {
	load := b.loads[i] + change
	if b.limits.Min != nil && load < b.limits.Min[i] {
		return b.limits.Min[i] - load
	}
	return max(0, load-b.limits.Max[i])
}

// relief returns the excess, in mean vertices, that ends if a part gives one weight to another and takes one back.
func (b *balance) relief(given, taken []int64, part, other int32, means []float64) (relief float64) {
	for c, mean := range means {
		i, j, change := int(part)*len(means)+c, int(other)*len(means)+c, taken[c]-given[c]
		relief += float64(b.excess(i, 0)-b.excess(i, change)+b.excess(j, 0)-b.excess(j, -change)) / mean
	}
	return relief
}

func (b *balance) isWithin(part int32) bool {
	for c := range b.limits.Constraints {
		if b.excess(int(part)*b.limits.Constraints+c, 0) > 0 {
			return false
		}
	}
	return true
}

func (b *balance) isValid() bool {
	for part := range int32(b.limits.K) {
		if !b.isWithin(part) {
			return false
		}
	}
	return true
}
