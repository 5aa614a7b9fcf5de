package volume

import (
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/parallel"
)

// smoothedPins is the count from which one more pin in a part is taken to change nothing.
const smoothedPins = 15

// state is a partition of one level that is being changed.
type state struct {
	*search
	h      *hypergraph
	parts  []int32
	counts *counts

	temperature float64
	// cover has, for a number of pins in a part, the share of a copy that they save a vertex that joins them.
	cover [smoothedPins + 1]float64

	sleeps []uint8 // how many sweeps each vertex sits out
	awake  []uint32
	offers []offer
	detour detour
}

func (s *search) newState(h *hypergraph, parts []int32) *state {
	s.balance.weigh(&h.vertices, parts)
	return &state{search: s, h: h, parts: parts, counts: newCounts(h, parts, s.limits.K), sleeps: make([]uint8, len(parts))}
}

// smooth counts a part in a net by the chance that a pin stays there, if each leaves
// with that probability. This is the probabilistic fanout of Kabiljo and others,
// "Social Hash Partitioner". It rewards taking a net's last pins but one from a part,
// where no single move would gain. At 0 the gains are those of the volume itself.
func (s *state) smooth(leaving float64) {
	for pins, allLeave := 0, 1.0; pins < smoothedPins; pins++ {
		s.cover[pins] = 1 - allLeave
		allLeave = float64(allLeave * leaving)
	}
	s.cover[smoothedPins] = s.cover[smoothedPins-1]
}

// gain returns by how much a move lowers the smoothed volume of some of the vertex's nets.
func (s *state) gain(nets []uint32, from, to int32) (gain float64) {
	for _, net := range nets {
		list := s.counts.list(s.counts.spans[net])
		gain += float64(float64(s.h.size(net)) * (s.cover[min(pinsIn(list, to), smoothedPins)] - s.cover[min(pinsIn(list, from)-1, smoothedPins)]))
	}
	return gain
}

// reward returns what v saves by being in a part, if that is where it is deployed.
func (s *state) reward(v uint32, part int32) float64 {
	if deployed := s.h.deployed; deployed != nil && deployed.Preferred[v] == part {
		return float64(float64(deployed.Penalty[v]) * s.Objective.MoveCost)
	}
	return 0
}

// loss returns by how much a move raises the smoothed objective.
func (s *state) loss(v uint32, to int32) float64 {
	from := s.parts[v]
	return s.reward(v, from) - s.reward(v, to) - s.gain(s.h.row(v), from, to)
}

// sweep offers each vertex that is awake a move. The vertices of a batch choose
// from the same state, and each choice is rated again just before it is taken.
func (s *state) sweep() {
	const batches, adjustments = 16, 8
	s.awake = s.awake[:0]
	for v, sleep := range s.sleeps {
		if sleep > 0 {
			s.sleeps[v]--
		} else if !s.h.vertices.IsFixed(uint32(v)) {
			s.awake = append(s.awake, uint32(v))
		}
	}
	seed, size := s.random.Uint64(), max(16, min(2048, len(s.awake)/batches))
	s.offers = slices.Grow(s.offers[:0], size)[:size]
	for start, adjusted := 0, 0; start < len(s.awake) && s.ctx.Err() == nil; start += size {
		for ; adjusted*len(s.awake) <= start*adjustments; adjusted++ {
			s.balance.adjust()
		}
		batch := s.awake[start:min(start+size, len(s.awake))]
		parallel.For(s.Workers, len(batch), 32, func(worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				s.offers[i] = s.choose(&s.scratch[worker], batch[i], hash.Stream(hash.Mix(seed, uint64(batch[i]))))
			}
		})
		for i, v := range batch {
			if o := s.offers[i]; o.to >= 0 && s.isWorthTaking(v, o) {
				s.move(v, o.to)
			}
		}
	}
}

func (s *state) isWorthTaking(v uint32, o offer) bool {
	from, weight := s.parts[v], s.h.vertices.Weight(v)
	if s.balance.members[from] == 1 || s.strict && !s.balance.allows(weight, from, o.to) {
		return false
	}
	loss := s.loss(v, o.to) + s.balance.charge(weight, o.to, 1) + s.balance.charge(weight, from, -1)
	return loss <= o.mostLoss && (!s.Connected || s.keepsPieces(v, o.to))
}

func (s *state) move(v uint32, to int32) {
	s.counts.move(s.h.row(v), s.parts[v], to)
	s.balance.shift(s.h.vertices.Weight(v), s.parts[v], to)
	s.parts[v] = to
}
