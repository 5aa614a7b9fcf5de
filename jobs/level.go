package jobs

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// Level is a graph, or one of its coarser forms, as jobs take it: the edges in a data set, which may be in
// files, and the vertices in memory, to be broadcast.
type Level struct {
	Shape     graph.Shape
	Blocks    mr.Dataset[*graph.Block] // record i is block i of Shape
	Vertices  graph.Vertices
	Penalties *graph.MovePenalties // nil unless vertices prefer parts
	// Sizes has what a copy of each vertex adds to the communication volume, or is nil if that is 1 for all.
	Sizes []int64

	degrees  degreeCache
	laneArcs int64 // once it has been divided into several lanes
}

// Edges returns the number of undirected edges.
func (l *Level) Edges() int64 { return l.Shape.Arcs / 2 }

// Load brings the whole level into memory. Blocks that are there already are not copied.
func (l *Level) Load() (*graph.Graph, error) {
	blocks, err := l.Blocks.Collect()
	if err != nil {
		return nil, err
	}
	return graph.Assemble(l.Shape, blocks), nil
}

// NewLevel cuts a whole graph, given as one block, into blocks of 1<<shift
// vertices that share its lists.
func NewLevel(whole *graph.Block, vertices graph.Vertices, shift uint8) *Level {
	shape := graph.Shape{N: whole.Len(), Arcs: int64(len(whole.Targets)), Shift: shift, Weighted: whole.Weights != nil}
	blocks := make([]*graph.Block, shape.Blocks())
	for i := range blocks {
		lo, hi := shape.BlockRange(i)
		start, end := whole.Offsets[lo], whole.Offsets[hi]
		b := &graph.Block{First: uint32(lo), Offsets: make([]uint32, hi-lo+1), Targets: whole.Targets[start:end]}
		for row := range b.Offsets {
			b.Offsets[row] = whole.Offsets[lo+row] - start
		}
		if shape.Weighted {
			b.Weights = whole.Weights[start:end]
		}
		blocks[i] = b
	}
	return &Level{Shape: shape, Blocks: mr.FromValues(blocks...), Vertices: vertices}
}
