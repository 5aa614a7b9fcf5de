package graph

import "math/bits"

const (
	// MaxVertices is the most vertices that a graph may have.
	MaxVertices = 1<<31 - 1
	// MaxBlockArcs is the most neighbours that one block may list, since
	// Arrow's list offsets have 32 bits.
	MaxBlockArcs = 1<<31 - 1
	// MaxTotalWeight bounds the sum of the weights of all arcs, and of all
	// vertices, so that no sum or difference of them overflows.
	MaxTotalWeight = 1 << 61
	// MaxSize is the most that a copy of a vertex may add to the communication volume.
	MaxSize = 1<<31 - 1
)

// Shape says how large a graph is and how it is cut into blocks.
type Shape struct {
	N        int   // vertices
	Arcs     int64 // list entries: two for each undirected edge
	Shift    uint8 // every block but the last has 1<<Shift vertices
	Weighted bool  // whether the blocks have edge weights
}

// BlockShift chooses Shape.Shift for n vertices and about that many arcs.
// It depends on nothing else, so block bounds are the same on every engine.
func BlockShift(n int, arcs int64) uint8 {
	// Blocks number a few dozen until they reach megabytes, then about a
	// thousand: a shuffle has a batch for each pair of blocks.
	size := arcs + int64(n)
	perBlock := max(1<<15, min(size/24, 1<<21), min(size>>10, 1<<25))
	blocks := (size + perBlock - 1) / perBlock
	return uint8(min(30, bits.Len64(uint64(int64(n)/max(1, blocks)*2/3))))
}

// Blocks returns the number of blocks.
func (s Shape) Blocks() int { return (s.N + 1<<s.Shift - 1) >> s.Shift }

// BlockRange returns the vertices [lo, hi) of block i.
func (s Shape) BlockRange(i int) (lo, hi int) {
	return min(s.N, i<<s.Shift), min(s.N, (i+1)<<s.Shift)
}

// Bytes returns the memory that all the blocks take.
func (s Shape) Bytes() int64 {
	if s.Weighted {
		return 4*int64(s.N) + 12*s.Arcs
	}
	return 4*int64(s.N) + 4*s.Arcs
}
