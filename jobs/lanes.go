package jobs

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// DefaultLaneEdges is about what one task sweeps in the time that a cluster
// takes to start a job, so smaller lanes would save little.
const DefaultLaneEdges = 1 << 27

// Lanes divides a level among the map tasks of a job that sweeps it. Within a
// lane each decision sees the ones before it; other lanes' are seen in the next
// job. A task holds its lane whole if it fits, and else a window at a time.
type Lanes struct {
	Shape         graph.Shape
	BlocksPerLane int
	WindowBytes   int64 // memory for a window's edges and for what is built on them
}

// minWindowBytes is granted even when the vertex state leaves less.
const minWindowBytes = 4 << 20

// newLanes plans a sweep whose tasks keep stateBytes for each vertex of the level.
func newLanes(env *Env, shape graph.Shape, laneEdges, stateBytes int64) Lanes {
	count := max(1, (shape.Arcs/2+laneEdges-1)/laneEdges)
	// Half is left for garbage, and for the copies made in reading a block.
	spare := (env.Memory.Working() - stateBytes*int64(shape.N)) / 2
	return Lanes{
		Shape:         shape,
		BlocksPerLane: (shape.Blocks() + int(count) - 1) / int(count),
		WindowBytes:   max(minWindowBytes, spare/min(count, concurrentLanes)),
	}
}

// concurrentLanes is how many lanes are assumed to share one process. The true
// number depends on the workers, which must not affect the windows.
const concurrentLanes = 4

// Count returns the number of lanes.
func (l *Lanes) Count() int { return (l.Shape.Blocks() + l.BlocksPerLane - 1) / l.BlocksPerLane }

// vertices returns the range [lo, hi) of a lane.
func (l *Lanes) vertices(lane int) (lo, hi int) {
	lo, _ = l.Shape.BlockRange(lane * l.BlocksPerLane)
	hi, _ = l.Shape.BlockRange((lane + 1) * l.BlocksPerLane)
	return lo, hi
}

// footprint is the memory that a sweep needs beside the blocks of its window.
type footprint struct{ perVertex, perArc int64 }

func (f footprint) of(shape graph.Shape) int64 {
	return shape.Bytes() + f.perVertex*int64(shape.N) + f.perArc*shape.Arcs
}

// windows shows a task its lane.
type windows struct {
	task  *mr.Task
	lanes *Lanes
	in    mr.Split[*graph.Block]
	cost  footprint
	whole *graph.Graph // the only window, once it is known to be
}

// each calls visit on every window of the lane in turn.
func (w *windows) each(visit func(window *graph.Graph)) error {
	if w.whole != nil {
		visit(w.whole)
		return w.task.Context().Err()
	}
	var blocks []*graph.Block
	var bytes int64
	for i := range w.in.Len() {
		b, err := w.in.At(i)
		if err != nil {
			return err
		}
		size := w.cost.of(graph.Shape{N: b.Len(), Arcs: int64(len(b.Targets)), Weighted: b.Weights != nil})
		if len(blocks) > 0 && bytes+size > w.lanes.WindowBytes {
			visit(graph.Assemble(w.lanes.Shape, blocks))
			blocks, bytes = nil, 0
		}
		if err := w.task.Context().Err(); err != nil {
			return err
		}
		blocks, bytes = append(blocks, b), bytes+size
	}
	window := graph.Assemble(w.lanes.Shape, blocks)
	if len(blocks) == w.in.Len() {
		w.whole = window
	}
	visit(window)
	return w.task.Context().Err()
}
