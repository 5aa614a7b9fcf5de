package lane

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
)

// Arcs returns the list entries of a lane of that many edges, or of DefaultEdges for 0.
func Arcs(edges int64) int64 { return 2 * min(cmp.Or(edges, DefaultEdges), graph.MaxTotalWeight/4) }

// Even returns the plan with lanes of about equally many arcs, and at most one and
// a half times laneArcs unless one block has more. degrees has each vertex's.
func (p Plan) Even(degrees []uint32, laneArcs int64) Plan {
	lanes := (p.Shape.Arcs + laneArcs - 1) / laneArcs
	share := p.Shape.Arcs / max(1, lanes)
	var held int64
	p.Starts, p.MostArcs = nil, 0
	for block := range p.Shape.Blocks() {
		lo, hi := p.Shape.BlockRange(block)
		arcs := sum(degrees[lo:hi])
		if block == 0 || held > 0 && (held+arcs/2 > share || held+arcs > laneArcs*3/2) {
			p.Starts, held = append(p.Starts, block), 0
		}
		held += arcs
		p.MostArcs = max(p.MostArcs, held)
	}
	return p
}

func sum(degrees []uint32) (arcs int64) {
	for _, degree := range degrees {
		arcs += int64(degree)
	}
	return arcs
}

// Halvings returns how often a block of 1<<shift vertices with these degrees must
// be halved for each piece to fit in a lane. A piece's largest list does not count,
// since no halving helps with that.
func Halvings(degrees []uint32, shift uint8, laneArcs int64) uint8 {
	if len(degrees) == 0 || sum(degrees)-int64(slices.Max(degrees)) <= laneArcs {
		return 0
	}
	needed := uint8(bits.Len(uint(len(degrees) - 1)))
	half := 1 << (needed - 1)
	return shift - needed + 1 + max(Halvings(degrees[:half], needed-1, laneArcs), Halvings(degrees[half:], needed-1, laneArcs))
}
