package spread

import (
	"math"

	"github.com/kerf/kerf/graph"
)

// Unknown marks the frequency of an arc that the earlier graph lacked.
const Unknown = math.MaxUint32

// Update is one sweep of estimating frequencies after arcs were added. A vertex's reach
// is the probability that it gets the content. A new arc's frequency is its probability times
// its tail's reach (equation 24 of Demirci et al.), and old arcs grow with their tails' reach.
type Update struct {
	// SourceRate is the probability that a vertex is a source, which the paper leaves out of its reach.
	SourceRate float64
	// Literal keeps to the paper otherwise. It takes the arcs to a vertex as
	// independent, though a cascade uses at most one, and it forgets that a new
	// arc's head may get the content by another way.
	Literal bool
	// Reach is that of the last sweep, and EarlierReach that without the new arcs.
	// Both are nil in the first sweep, which leaves the new arcs out.
	Reach, EarlierReach []float64
}

// Block returns the frequencies of a block's arcs, which are listed at their
// heads, and the reach of its vertices. Frequencies are in units of 1/Certain.
func (u *Update) Block(b *graph.Block, earlier []uint32) (frequencies []uint32, reach []float64) {
	frequencies, reach = make([]uint32, len(earlier)), make([]float64, b.Len())
	var values []float64
	for row := range reach {
		tails, probabilities := b.Row(row)
		values = u.row(values[:0], tails, probabilities, earlier[b.Offsets[row]:])
		sum, missed := 0.0, 1-u.SourceRate
		for _, value := range values {
			sum, missed = sum+value, missed*(1-value)
		}
		scale := 1.0
		reach[row] = min(1, u.SourceRate+sum)
		if u.Literal {
			reach[row] = 1 - missed
		} else if u.Reach != nil && sum > max(1-u.SourceRate, u.EarlierReach[int(b.First)+row]) {
			scale = (1 - u.SourceRate) / sum
		}
		for i, value := range values {
			frequencies[int(b.Offsets[row])+i] = uint32(value*scale*Certain + 0.5)
		}
	}
	return frequencies, reach
}

// row appends the frequencies of the arcs to one head.
func (u *Update) row(values []float64, tails []uint32, probabilities []int64, earlier []uint32) []float64 {
	// share is the part of the old arcs' successful tries that were uses. New arcs get the same.
	taken, offered := 0.0, 0.0
	for i, tail := range tails {
		if earlier[i] != Unknown && u.Reach != nil && !u.Literal {
			taken, offered = taken+float64(earlier[i]), offered+float64(probabilities[i])*u.EarlierReach[tail]
		}
	}
	share := 1.0
	if taken > 0 && taken < offered {
		share = taken / offered
	}
	for i, tail := range tails {
		probability, value := float64(probabilities[i])/Certain, float64(earlier[i])/Certain
		switch isNew := earlier[i] == Unknown; {
		case u.Reach == nil && isNew:
			value = 0
		case isNew:
			value = probability * u.Reach[tail] * share
		case u.Reach != nil:
			value += probability * (u.Reach[tail] - u.EarlierReach[tail]) * share
		}
		values = append(values, max(0, min(1, value)))
	}
	return values
}
