package volume

import (
	"slices"

	"github.com/kerf/kerf/graph"
)

const (
	// An annealing cools from hot to cold, in copies of mean size.
	hot, cold = 0.2, 0.05
	// firstLeaving is the smoothing at its start.
	firstLeaving = 0.4
	// The limits stiffen in this last share of the finest level's annealing.
	stiffeningShare = 0.3
	// The clusters of the first coarse level weigh up to firstCluster mean vertices, those
	// of each further one clusterGrowth times more, and a part holds leastClusters of them.
	firstCluster, clusterGrowth, leastClusters = 6, 4, 8
	// mostRepairs bounds the sweeps that bring the parts back within their limits.
	mostRepairs = 24
)

// search improves the partition of one hypergraph by multilevel annealing.
type search struct {
	*refiner
	finest  *hypergraph
	limits  *graph.Limits
	scratch []scratch // for each worker

	// These are of the current cycle.
	balance *balance
	caution float64 // from 1 up; cools the annealing and stiffens the limits
	strict  bool    // no move may break a limit
}

func (r *refiner) newSearch(h *hypergraph, limits *graph.Limits) *search {
	s := &search{refiner: r, finest: h, limits: limits, scratch: make([]scratch, r.Workers)}
	for i := range s.scratch {
		const padding = 16
		s.scratch[i] = scratch{covered: make([]float64, limits.K+padding), parts: make([]int32, limits.K+padding)}
	}
	return s
}

// improve keeps the result of each cycle that ends within the limits and no worse than
// it began. If none does, it adds a cautious one, and then one that is strict.
// The coarse levels have at most coarsePins together. It returns by how much the objective has fallen.
func (s *search) improve(parts []int32, cycles, coarsePins int) (saved float64) {
	failures := 0
	for cycle := 0; (cycle < cycles || cycle == failures && cycle < cycles+2) && s.ctx.Err() == nil; cycle++ {
		// Bold cycles find more, and cautious ones lose less in meeting tight limits.
		s.caution, s.strict = float64(int(1)<<min(failures, 8))*[]float64{1, 1.5}[cycle%2], cycle > cycles
		s.balance = newBalance(s.limits, &s.finest.vertices, s.copyCost*s.caution*s.caution, s.means)
		trial := slices.Clone(parts)
		fall := s.refineLevel(s.finest, trial, firstCluster, coarsePins)
		moves := s.finest.deployed.Cost(trial) - s.finest.deployed.Cost(parts)
		gain := float64(fall) - float64(float64(moves)*s.Objective.MoveCost)
		if gain < 0 || !s.balance.isValid() {
			failures++
			continue
		}
		copy(parts, trial)
		if saved += gain; s.isLittle(gain) {
			break
		}
	}
	return saved
}

// refineLevel anneals clusters of that weight, and heavier ones while their levels have
// no more pins together, and then h itself. It returns by how much the volume has fallen.
func (s *search) refineLevel(h *hypergraph, parts []int32, clusterWeight float64, pins int) (fall int64) {
	// A cluster need not be one piece, so connected parts get only single moves.
	if !s.Connected && clusterWeight*leastClusters <= s.balance.lightestPart && pins >= len(h.nets) {
		renaming := h.cluster(parts, s.means, float32(clusterWeight), s.random.Uint64())
		if renaming.N < h.vertices.N*9/10 {
			coarse, coarseParts := h.contract(renaming), renaming.Lift(parts)
			fall = s.refineLevel(coarse, coarseParts, clusterWeight*clusterGrowth, pins-len(coarse.nets))
			copy(parts, renaming.Project(coarseParts))
		}
	}
	level := s.newState(h, parts)
	before := level.counts.touched
	if h == s.finest {
		level.anneal(s.Effort.Sweeps)
		level.repair()
	} else {
		level.anneal(1 + s.Effort.Sweeps/2)
	}
	return fall + before - level.counts.touched
}

// anneal lowers the temperature and the smoothing from sweep to sweep, until no smoothing is left.
func (s *state) anneal(sweeps int) {
	for i := range sweeps {
		left := float64(sweeps-1-i) / float64(max(1, sweeps-1))
		s.temperature = s.copyCost * (cold + float64((hot-cold)*left)) / s.caution
		s.smooth(firstLeaving * left)
		if s.h == s.finest && left < stiffeningShare {
			s.balance.stiffness *= 2
		}
		s.sweep()
	}
}

// repair raises the price of excess weight until there is none, so the cheapest vertices move first.
func (s *state) repair() {
	const gentleRepairs = 4 // which let sleepers lie
	s.temperature = 0
	s.smooth(0)
	for i := 0; i < mostRepairs && !s.balance.isValid() && s.ctx.Err() == nil; i++ {
		s.balance.stiffness *= float64(2 + i/gentleRepairs)
		for v := 0; v < len(s.parts) && i >= gentleRepairs; v++ {
			if s.limits.Min != nil || !s.balance.isWithin(s.parts[v]) {
				s.sleeps[v] = 0
			}
		}
		s.sweep()
		if !s.Connected {
			s.swapIntoLimits()
		}
	}
}
