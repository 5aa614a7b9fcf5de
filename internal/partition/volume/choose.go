package volume

import (
	"math"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/tally"
)

const (
	// A net is wide if it touches more parts than this. Its pins do not each go through
	// them all, or a hub would cost the square of its degree.
	wideParts = 16
	// A vertex sits out sleepPerCopy sweeps for each copy that its best move would lose,
	// up to longestSleep. One in many nets sleeps less, since its gains change faster.
	sleepPerCopy, longestSleep = 5, 12
	// trace marks a part as listed, and is too small to matter in a sum.
	trace = 0x1p-200
)

// offer is a move that a vertex wants, as long as it loses no more than mostLoss.
type offer struct {
	to       int32 // -1 for none
	mostLoss float64
}

// scratch is one worker's space for rating a vertex's moves.
type scratch struct {
	covered []float64 // by part: the copies that it saves the vertex; zero between uses
	parts   []int32
	spans   []span
	wide    []uint32
	fetched uint16
	_       [64]byte // keeps workers off each other's cache lines
}

// gumbel holds quantiles of the noise with which the best of several choices is a draw from
// their Boltzmann distribution. They are rounded, to be the same on every machine.
var gumbel = func() (table [256]float64) {
	for i := range table {
		table[i] = math.Round(-math.Log(-math.Log((float64(i)+0.5)/256))*1024) / 1024
	}
	return table
}()

func (s *state) noise(random *hash.Stream) float64 {
	return float64(s.temperature * gumbel[random.Uint64()>>56])
}

// choose draws a move for v, by all but its wide nets, and then rates it by those too.
// It puts a vertex that is far from moving to sleep.
func (s *state) choose(t *scratch, v uint32, random hash.Stream) offer {
	from, weight := s.parts[v], s.h.vertices.Weight(v)
	candidates := s.listCandidates(t, v, &random)
	stay := t.covered[from] + s.reward(v, from) + s.balance.charge(weight, from, -1)
	best, bestWorth, bestNoise := int32(-1), math.Inf(-1), 0.0
	for _, part := range candidates {
		worth, noise := t.covered[part]+s.reward(v, part), s.noise(&random)
		t.covered[part] = 0
		hopeless := worth+noise <= bestWorth+bestNoise && s.limits.Min == nil // only a minimum makes a charge negative
		if part == from || hopeless || s.strict && !s.balance.allows(weight, from, part) {
			continue
		}
		if worth -= s.balance.charge(weight, part, 1); worth+noise > bestWorth+bestNoise {
			best, bestWorth, bestNoise = part, worth, noise
		}
	}
	if best < 0 {
		return offer{to: -1}
	}
	loss, mostLoss := stay-bestWorth-s.gain(t.wide, from, best), bestNoise-s.noise(&random)
	if loss <= mostLoss {
		return offer{best, mostLoss}
	}
	sleep := sleepPerCopy * loss / s.copyCost / (1 + math.Sqrt(float64(len(t.spans))))
	s.sleeps[v] = uint8(max(0, min(longestSleep, sleep+random.Float())))
	return offer{to: -1}
}

// listCandidates returns the parts that v may go to, and fills t.covered for them from all but the nets in t.wide.
func (s *state) listCandidates(t *scratch, v uint32, random *hash.Stream) []int32 {
	from, nets := uint16(s.parts[v]), s.h.row(v)
	t.spans, t.wide = tally.Gather(t.spans[:0], s.counts.spans, nets), t.wide[:0]
	for _, span := range t.spans {
		t.fetched += s.counts.table[span.start].pins // so that the lists' cache misses overlap
	}
	covered, parts, found := t.covered, t.parts, 0
	add := func(part int32, copies float64) {
		if parts[found] = part; covered[part] == 0 {
			found++
		}
		covered[part] += copies + trace
	}
	for i, span := range t.spans {
		if span.length > wideParts {
			t.wide = append(t.wide, nets[i])
			continue
		}
		size := float64(s.h.size(nets[i]))
		for _, c := range s.counts.list(span) {
			pins := c.pins
			if c.part == from {
				pins--
			}
			add(int32(c.part), float64(size*s.cover[min(pins, smoothedPins)]))
		}
	}
	if len(t.wide) > 0 {
		list := s.counts.list(s.counts.spans[t.wide[random.Below(len(t.wide))]])
		add(int32(list[random.Below(len(list))].part), 0)
	}
	if hosts := s.balance.hosts; len(hosts) > 0 {
		add(hosts[random.Below(len(hosts))], 0)
	} else {
		add(int32(random.Below(s.limits.K)), 0)
	}
	if deployed := s.h.deployed; deployed != nil && deployed.Preferred[v] >= 0 {
		add(deployed.Preferred[v], 0)
	}
	return parts[:found]
}
