package refine

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// A round that is cooler than this starts with guessed prices. A hot one needs its flood, to gather a dense core.
const guessingTemperature = 0.25

// A price is rounded down to one of priceSteps, in quarters of a doubling. The mean tie of a unit of weight is at meanStep.
const priceSteps, meanStep = 64, 40

// market is what the first offers would do to one part.
type market struct {
	inflow int64
	// relief has the weight that each price keeps away or drives out, beyond what lower ones do.
	relief [priceSteps]int64
}

// guessPrices gives each part the price at which it would keep its limit, and withdraws the offers that
// cannot pay. Otherwise the first step floods the full parts with vertices that are evicted again at once.
func (s *state) guessPrices(keep float64) {
	j, b := &s.jet, &s.balancer
	mean, markets := b.unit*s.scale[0], s.surveyMarkets()
	for part := range s.k {
		excess := -s.room[part]
		for _, shares := range markets {
			excess += shares[part].inflow
		}
		for step := 0; excess > 0 && step < priceSteps; step++ {
			for _, shares := range markets {
				excess -= shares[part].relief[step]
			}
			if step > 0 {
				b.prices[part] = priceShare * mean * math.Float64frombits(uint64(step-meanStep+1023*bucketsPerDoubling)<<50)
			}
		}
	}
	parallel.For(s.Workers, len(j.batches), 1, func(_, index, _ int) {
		j.batches[index] = slices.DeleteFunc(j.batches[index], func(v uint32) bool {
			o, own := &j.offers[v], float64(s.nodes[v].own)
			o.gain -= float32(b.rent(s.Vertices.Weight(v), o.to))
			j.offered[v] = float64(o.gain)+own >= keep*own
			return !j.offered[v]
		})
	})
}

// surveyMarkets returns each worker's share of every part's market. A vertex that stays is taken to lose all its ties if evicted.
func (s *state) surveyMarkets() [][]market {
	j, mean := &s.jet, s.balancer.unit*s.scale[0]
	stepOf := func(cost float64, weight int64) int {
		if cost <= 0 {
			return 0
		}
		return min(priceSteps-1, max(1, int(math.Float64bits(cost/(float64(weight)*mean))>>50)-1023*bucketsPerDoubling+meanStep))
	}
	markets := make([][]market, min(len(s.spaces), 1+len(s.nodes)/(priceSteps*s.k))) // no larger than the vertices
	for worker := range markets {
		markets[worker] = make([]market, s.k)
	}
	parallel.For(len(markets), len(s.nodes), s.grain(), func(worker, lo, hi int) {
		shares := markets[worker]
		for v := lo; v < hi; v++ {
			node, o, weight := &s.nodes[v], j.offers[v], s.Vertices.Weight(uint32(v))[0]
			if j.offered[v] && o.gain >= 0 {
				shares[node.part].inflow -= weight
				shares[o.to].inflow += weight
				shares[o.to].relief[stepOf(float64(o.gain), weight)] += weight
			} else if !s.Vertices.IsFixed(uint32(v)) {
				shares[node.part].relief[stepOf(float64(node.own), weight)] += weight
			}
		}
	})
	return markets
}
