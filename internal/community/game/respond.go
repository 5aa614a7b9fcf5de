package game

import (
	"math"
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
)

// MostMemberships is the number of communities at which a vertex may join no
// more. A response takes time in the square of the memberships, or worse.
const MostMemberships = 1000

const (
	// none is the label that a join drops, and that a leave adds.
	none = math.MaxUint32
	// fresh stands for a community that has no members yet.
	fresh = none - 1
	// tolerance is the share of a vertex's strength and loss below which a gain may be
	// rounding error. Moving for such gains could go on for ever.
	tolerance = 1e-14
)

// move is a join, a leave or a switch.
type move struct {
	drop, add uint32
	covered   int64 // the change in the weight of the mover's edges within communities
}

var stay = move{drop: none, add: none}

// mass returns what v adds to the mass of a community.
func (g *Game) mass(v uint32) Volume {
	if g.rules.Density > 0 {
		return Volume{Strength: 1}
	}
	return g.players.volume(v)
}

func (g *Game) massOf(label uint32) Volume { return volumeAt(g.masses, g.surpluses, label) }

// expected returns the weight that v expects to members of that mass.
func (g *Game) expected(v uint32, mass Volume) float64 {
	own := g.mass(v)
	return float64(g.rate*float64(own.Strength)*float64(mass.Strength)) - float64(g.rate*float64(own.Surplus)*float64(mass.Surplus))
}

// gain returns what a move gains v beyond rounding error.
func (g *Game) gain(v uint32, m move) float64 {
	strength, count := g.players.Strengths[v], int(g.labels.records[v].count)
	var mass Volume
	var loss float64
	switch m.add {
	case none:
		loss = -g.rules.loss(strength, count)
	case fresh:
		mass = g.mass(v)
	default:
		mass = g.mass(v).plus(g.massOf(m.add))
	}
	if m.drop == none {
		loss = g.rules.loss(strength, count+1)
	} else {
		mass = mass.minus(g.massOf(m.drop))
	}
	return float64(m.covered) - g.expected(v, mass) - loss - float64(tolerance*(float64(strength)+math.Abs(loss)))
}

// responder finds best responses, in time linear in the number of the
// neighbours' labels, where the paper takes that times the degree.
type responder struct {
	slots   []uint32 // a hash table of places in options, plus one
	shift   uint32
	options []option // the vertex's own communities come first
	around  []labelRecord
	places  []uint32
	rescues []rescue
	_       [64]byte // keeps two workers off one cache line
}

// option is a community of the vertex or of a neighbour.
type option struct {
	label, slot uint32
	// weight is, for an own community, that of the edges that no other covers,
	// and for any other, that of the uncovered edges that it would cover.
	weight int64
	// rescued sums the rescues from one own community into this one.
	rescued int64
	last    int // the last of an own community's rescues, plus one
}

// rescue is an edge that only one own community covers, and that would stay
// covered after a switch from that one to another of the neighbour's.
type rescue struct {
	to       uint32
	previous int
	weight   int64
}

// place returns where a label is in options, and adds it if it is new.
func (r *responder) place(label uint32) uint32 {
	for at := label * 0x9e3779b1 >> (r.shift & 31); ; at = (at + 1) & uint32(len(r.slots)-1) {
		found := r.slots[at]
		if found == 0 {
			r.options = append(r.options, option{label: label, slot: at})
			found = uint32(len(r.options))
			r.slots[at] = found
		} else if r.options[found-1].label != label {
			continue
		}
		return found - 1
	}
}

// begin empties the table, and fetches the neighbours' labels in a loop so
// short that its cache misses overlap.
func (r *responder) begin(g *Game, own, neighbors []uint32) {
	for i := range r.options {
		r.slots[r.options[i].slot] = 0
	}
	r.options, r.rescues, r.around = r.options[:0], r.rescues[:0], r.around[:0]
	labels := len(own)
	for _, u := range neighbors {
		record := g.labels.records[u]
		r.around = append(r.around, record)
		labels += int(record.count)
	}
	size := max(10, bits.Len(uint(min(labels, len(g.masses))))+1)
	if cap(r.slots) < 1<<size {
		r.slots = make([]uint32, 1<<size)
	}
	r.slots, r.shift = r.slots[:1<<size], uint32(32-size)
	for _, label := range own {
		r.place(label)
	}
}

// weigh fills in the options of a vertex with that many communities.
func (r *responder) weigh(g *Game, owned uint32, weights []int64) {
	for i, weight := range weights {
		if record := &r.around[i]; record.count == 1 {
			at := r.place(record.labels[0])
			r.options[at].weight += weight
			continue
		}
		places, shared, holder := r.places[:0], 0, uint32(0)
		for _, label := range g.labels.in(&r.around[i]) {
			if at := r.place(label); at < owned {
				shared, holder = shared+1, at
			} else {
				places = append(places, at)
			}
		}
		switch r.places = places; shared {
		case 0:
			for _, at := range places {
				r.options[at].weight += weight
			}
		case 1:
			own := &r.options[holder]
			own.weight += weight
			for _, at := range places {
				r.rescues = append(r.rescues, rescue{to: at, previous: own.last, weight: weight})
				own.last = len(r.rescues)
			}
		}
	}
}

// respond returns the move that gains v most and its gain, or stay if none gains more than least.
func (r *responder) respond(g *Game, v uint32, neighbors []uint32, weights []int64, least float64) (move, float64) {
	own := g.labels.of(v)
	r.begin(g, own, neighbors)
	r.weigh(g, uint32(len(own)), weights)
	best, bestGain := stay, least
	consider := func(m move) {
		if gain := g.gain(v, m); gain > bestGain {
			best, bestGain = m, gain
		}
	}
	target := r.bestTarget(g, v, len(own))
	if target.label != fresh && len(own) < MostMemberships {
		consider(move{none, target.label, target.weight})
	}
	for at := g.players.pinned(v); at < len(own); at++ {
		from := &r.options[at]
		relief := g.expected(v, g.massOf(from.label)) // no switch gains more than that and its edges
		if len(own) > 1 {
			consider(move{from.label, none, -from.weight})
		}
		consider(move{from.label, target.label, target.weight - from.weight})
		for i := from.last; i > 0; i = r.rescues[i-1].previous {
			r.options[r.rescues[i-1].to].rescued += r.rescues[i-1].weight
		}
		for i := from.last; i > 0; i = r.rescues[i-1].previous {
			if to := &r.options[r.rescues[i-1].to]; to.rescued > 0 {
				if covered := to.weight + to.rescued - from.weight; float64(covered)+relief > bestGain {
					consider(move{from.label, to.label, covered})
				}
				to.rescued = 0
			}
		}
	}
	return best, bestGain
}

// bestTarget returns the best community to join. Rescues aside, it is also the best
// to switch to. An empty one beats any that has no neighbour.
func (r *responder) bestTarget(g *Game, v uint32, owned int) option {
	salt := hash.Mix(g.seed, uint64(v))
	best, bestValue := option{label: fresh}, 0.0
	for i := owned; i < len(r.options); i++ {
		o := &r.options[i]
		if float64(o.weight) <= bestValue {
			continue
		}
		value := float64(o.weight) - g.expected(v, g.massOf(o.label))
		if value > bestValue || value == bestValue && value > 0 && hash.Mix(salt, uint64(o.label)) < hash.Mix(salt, uint64(best.label)) {
			best, bestValue = *o, value
		}
	}
	return best
}
