// Package graph is kerf's model of a graph: vertices numbered from 0, adjacency
// lists cut into blocks, weights in 64-bit fixed point, and balance limits.
//
// An undirected edge is listed at both ends with the same weight. There are no
// self-loops and no repeated edges. A partition is a []int32 with each vertex's part.
package graph

// Graph gives random access to adjacency blocks without copying them. It may
// hold only a run of a larger graph's blocks. It is safe for concurrent use.
type Graph struct {
	shape  Shape
	blocks []Block // empty outside the range
	lo, hi int
	ones   []int64 // stands in for the weights of an unweighted row
}

// Assemble joins consecutive blocks of a graph with the given shape.
func Assemble(shape Shape, blocks []*Block) *Graph {
	g := &Graph{shape: shape, blocks: make([]Block, shape.Blocks())}
	if len(blocks) == 0 {
		return g
	}
	g.lo = int(blocks[0].First)
	maxDegree := uint32(0)
	for _, b := range blocks {
		g.blocks[b.First>>shape.Shift] = *b
		g.hi = int(b.First) + b.Len()
		if b.Weights == nil {
			for i := range b.Len() {
				maxDegree = max(maxDegree, b.Offsets[i+1]-b.Offsets[i])
			}
		}
	}
	g.ones = make([]int64, maxDegree)
	for i := range g.ones {
		g.ones[i] = 1
	}
	return g
}

// FromBlock returns the graph whose only block is b, which starts at vertex 0.
func FromBlock(b *Block) *Graph {
	shape := Shape{N: b.Len(), Arcs: int64(len(b.Targets)), Shift: 31, Weighted: b.Weights != nil}
	if shape.N == 0 {
		return Assemble(shape, nil)
	}
	return Assemble(shape, []*Block{b})
}

// Shape returns the shape of the whole graph.
func (g *Graph) Shape() Shape { return g.shape }

// N returns the number of vertices in the whole graph.
func (g *Graph) N() int { return g.shape.N }

// Range returns the vertices [lo, hi) whose edges are held.
func (g *Graph) Range() (lo, hi int) { return g.lo, g.hi }

// Edges returns the neighbours of v and the weights of the edges to them. The
// slices have equal length, in an unweighted graph too, and must not be changed.
func (g *Graph) Edges(v uint32) ([]uint32, []int64) {
	b := &g.blocks[v>>(g.shape.Shift&31)]
	lo, hi := b.Offsets[v-b.First], b.Offsets[v-b.First+1]
	if b.Weights == nil {
		return b.Targets[lo:hi], g.ones[:hi-lo]
	}
	return b.Targets[lo:hi], b.Weights[lo:hi]
}

// Degree returns the number of neighbours of v.
func (g *Graph) Degree(v uint32) int {
	b := &g.blocks[v>>(g.shape.Shift&31)]
	return int(b.Offsets[v-b.First+1] - b.Offsets[v-b.First])
}
