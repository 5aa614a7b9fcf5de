// Package lane divides a graph among the map tasks of a job that sweeps it.
//
// A lane is the range of blocks that one task owns. Within a lane each decision
// sees the ones before it; other lanes' decisions are seen in the next job. A
// task holds its lane whole if that fits in memory, and else a window at a time:
// as many consecutive blocks as fit.
package lane

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

const (
	// DefaultEdges is about what one task sweeps in the time that a cluster
	// takes to start a job, so smaller lanes would save little.
	DefaultEdges = 1 << 27
	// SmallLevel is the most vertices of a level whose tasks need no bound: its edges are a tenth of a usual lane's at most.
	SmallLevel = 5000
	// minWindowBytes is granted even when the vertex state leaves less.
	minWindowBytes = 4 << 20
	// concurrentLanes is how many lanes are assumed to share one process. The true
	// number depends on the workers, which must not affect the windows.
	concurrentLanes = 4
)

// Plan is a graph's division into lanes.
type Plan struct {
	Shape         graph.Shape
	BlocksPerLane int
	// Starts, if set, has the first block of each lane, in place of BlocksPerLane. The largest then has MostArcs.
	Starts      []int
	MostArcs    int64
	WindowBytes int64 // memory for a window's edges and for what is built on them
}

// Divide plans lanes of that many edges on average, or of DefaultEdges for 0,
// whose tasks keep stateBytes for each vertex of the graph, and share room bytes.
func Divide(room int64, shape graph.Shape, edges, stateBytes int64) Plan {
	count := 1 + max(0, shape.Arcs/2-1)/cmp.Or(edges, DefaultEdges)
	// Half is left for garbage, and for the copies made in reading a block.
	spare := (room - stateBytes*int64(shape.N)) / 2
	return Plan{
		Shape:         shape,
		BlocksPerLane: (shape.Blocks() + int(count) - 1) / int(count),
		WindowBytes:   max(minWindowBytes, spare/min(count, concurrentLanes)),
	}
}

// Count returns the number of lanes.
func (p *Plan) Count() int {
	if p.Starts != nil {
		return len(p.Starts)
	}
	return (p.Shape.Blocks() + p.BlocksPerLane - 1) / p.BlocksPerLane
}

// TaskBytes returns the memory of a task that keeps stateBytes for each vertex of the graph.
func (p *Plan) TaskBytes(stateBytes int64, footprint Footprint) int64 {
	lane := p.Shape
	lane.N, lane.Arcs = lane.N/p.Count(), cmp.Or(p.MostArcs, 2*lane.Arcs/int64(p.Count()))
	return stateBytes*int64(p.Shape.N) + 2*min(p.WindowBytes, footprint.Of(lane))
}

// Range returns the vertices [lo, hi) of a lane.
func (p *Plan) Range(lane int) (lo, hi int) {
	return p.firstVertex(lane), p.firstVertex(lane + 1)
}

func (p *Plan) firstVertex(lane int) int {
	block := lane * p.BlocksPerLane
	if lane >= p.Count() {
		return p.Shape.N
	} else if p.Starts != nil {
		block = p.Starts[lane]
	}
	return block << p.Shape.Shift
}

// Footprint is the memory that a sweep needs beside the blocks of its window.
type Footprint struct{ PerVertex, PerArc int64 }

// Of returns the memory for a window of that shape, its blocks included.
func (f Footprint) Of(shape graph.Shape) int64 {
	return shape.Bytes() + f.PerVertex*int64(shape.N) + f.PerArc*shape.Arcs
}

// Reader shows a task its lane, a window at a time.
type Reader struct {
	ctx       context.Context
	plan      *Plan
	blocks    mr.Split[*graph.Block]
	footprint Footprint
	whole     *graph.Graph // the lane, once Each has found that it fits in one window
}

// Reader returns the reader of the lane that has these blocks.
func (p *Plan) Reader(ctx context.Context, blocks mr.Split[*graph.Block], footprint Footprint) *Reader {
	return &Reader{ctx: ctx, plan: p, blocks: blocks, footprint: footprint}
}

// IsWhole reports whether an earlier call of Each found that the lane is one window.
func (r *Reader) IsWhole() bool { return r.whole != nil }

// Each calls visit on every window in turn. A lane of one window is read only once.
func (r *Reader) Each(visit func(window *graph.Graph)) error {
	if r.whole != nil {
		visit(r.whole)
		return r.ctx.Err()
	}
	var held []*graph.Block
	var bytes int64
	for i := range r.blocks.Len() {
		b, err := r.blocks.At(i)
		if err != nil {
			return err
		}
		size := r.footprint.Of(graph.Shape{N: b.Len(), Arcs: int64(len(b.Targets)), Weighted: b.Weights != nil})
		if len(held) > 0 && bytes+size > r.plan.WindowBytes {
			visit(graph.Assemble(r.plan.Shape, held))
			held, bytes = nil, 0
		}
		if err := r.ctx.Err(); err != nil {
			return err
		}
		held, bytes = append(held, b), bytes+size
	}
	window := graph.Assemble(r.plan.Shape, held)
	if len(held) == r.blocks.Len() {
		r.whole = window
	}
	visit(window)
	return r.ctx.Err()
}
