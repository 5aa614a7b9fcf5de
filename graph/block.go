package graph

import (
	"errors"
	"fmt"
)

// Block holds the adjacency lists of consecutive vertices in compressed sparse
// row form. A block is not changed once it is built.
type Block struct {
	First   uint32   // the vertex of row 0
	Offsets []uint32 // row i is Targets[Offsets[i]:Offsets[i+1]]
	Targets []uint32 // distinct within a row, in no promised order
	Weights []int64  // one for each target, in fixed point; nil when all are 1
}

// Len returns the number of vertices in the block.
func (b *Block) Len() int { return max(0, len(b.Offsets)-1) }

// Entries returns the number of list entries: two for each edge that has both ends in the block.
func (b *Block) Entries() int { return len(b.Targets) }

// Degrees returns the length of each list.
func (b *Block) Degrees() []uint32 {
	degrees := make([]uint32, b.Len())
	for row := range degrees {
		degrees[row] = b.Offsets[row+1] - b.Offsets[row]
	}
	return degrees
}

// Row returns the neighbours of vertex First+i and the weights of the edges to
// them, which are nil in an unweighted block.
func (b *Block) Row(i int) ([]uint32, []int64) {
	lo, hi := b.Offsets[i], b.Offsets[i+1]
	if b.Weights == nil {
		return b.Targets[lo:hi], nil
	}
	return b.Targets[lo:hi], b.Weights[lo:hi]
}

// Validate reports whether the block is well formed for a graph of n vertices.
func (b *Block) Validate(n int) error {
	if len(b.Offsets) == 0 || b.Offsets[0] != 0 || int(b.Offsets[b.Len()]) != len(b.Targets) {
		return errors.New("the offsets do not span the neighbours")
	}
	if b.Weights != nil && len(b.Weights) != len(b.Targets) {
		return fmt.Errorf("%d weights for %d neighbours", len(b.Weights), len(b.Targets))
	}
	if int(b.First)+b.Len() > n {
		return fmt.Errorf("rows run past the graph's %d vertices", n)
	}
	for i := range b.Len() {
		if b.Offsets[i] > b.Offsets[i+1] {
			return fmt.Errorf("the offsets fall at row %d", i)
		}
	}
	for _, target := range b.Targets {
		if int(target) >= n {
			return fmt.Errorf("neighbour %d is not one of the graph's %d vertices", target, n)
		}
	}
	for _, weight := range b.Weights {
		if weight < 0 {
			return fmt.Errorf("edge weight %d is negative", weight)
		}
	}
	return nil
}
