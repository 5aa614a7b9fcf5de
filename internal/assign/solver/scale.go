package solver

import "math"

// Scale turns costs and edge weights into whole numbers of one unit. Gains are
// then exact, so that moves cannot cycle on rounding errors.
type Scale struct {
	PerCost  float64
	Multiple int64 // half of an edge of weight w costs w*Multiple>>Shift
	Shift    uint8
	// Ceiling is more than any class can cost one user, cut edges included.
	Ceiling int64
}

// NewScale returns the finest scale at which no sum over the users overflows.
// The objective is perCost * costs + perWeight * cut. No cost is above
// mostCost, and no user's edges weigh more than mostDegree together.
func NewScale(users int, perCost, mostCost, perWeight float64, mostDegree int64) Scale {
	worst := perCost*mostCost + perWeight*float64(mostDegree)
	if worst == 0 {
		return Scale{Ceiling: 1}
	}
	unit := min(1<<52, 1<<56/float64(users)) / worst
	var s Scale
	if _, exponent := math.Frexp(unit * perWeight / 2); perWeight > 0 && mostDegree > 0 && exponent > -62 {
		exponent-- // a power of two keeps the edge weights exact
		unit = math.Ldexp(2/perWeight, exponent)
		s.Multiple, s.Shift = 1<<max(0, exponent), uint8(max(0, -exponent))
	}
	s.PerCost, s.Ceiling = unit*perCost, int64(unit*worst)+2
	return s
}

// Cost returns a class's cost in units.
func (s Scale) Cost(cost float64) int64 { return int64(cost * s.PerCost) }

// Half returns a player's share of a cut edge, in units.
func (s Scale) Half(weight int64) int64 { return weight * s.Multiple >> (s.Shift & 63) }

// For returns the scale whose Half is what a method's user pays for a cut edge.
func (s Scale) For(method Method) Scale {
	if method == Game {
		return s
	}
	return s.whole()
}

// whole returns the scale whose Half is all of an edge: the global objective.
func (s Scale) whole() Scale {
	if s.Shift > 0 {
		s.Shift--
	} else {
		s.Multiple *= 2
	}
	return s
}
