package ingest

import (
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

// Repeats is a rule for the weight of an edge that is listed more than once.
type Repeats int

const (
	// AddRepeats sums the weights.
	AddRepeats Repeats = iota
	// LargestRepeat keeps the largest.
	LargestRepeat
	// IndependentRepeats takes weights as the chances of independent trials: 1 - (1-p)(1-q).
	IndependentRepeats
)

// The counters of the jobs that make blocks.
const (
	arcsCounter     = "arcs"
	loopsCounter    = "self-loops"
	repeatsCounter  = "repeated arcs"
	halvingsCounter = "most halvings of a block"
)

// blockParams is what every job that makes blocks is told.
type blockParams struct {
	Shape     graph.Shape // its Arcs still include repeats
	Scale     format.Scale
	Repeats   Repeats
	LaneEdges int64
}

func (p *blockParams) merge(a, b int64) int64 {
	switch p.Repeats {
	case LargestRepeat:
		return max(a, b)
	case IndependentRepeats:
		return a + b - int64(math.Round(float64(a)*p.Scale.Unit()*float64(b)))
	}
	return a + b
}

// normalize sorts the rows of a new block, drops its self-loops, merges its repeats, and counts all that.
func (p *blockParams) normalize(t *mr.Task, b *graph.Block) {
	var sorter arcSorter
	var start, kept uint32
	var loops int64
	for row := range b.Len() {
		v, end := b.First+uint32(row), b.Offsets[row+1]
		targets := b.Targets[start:end]
		switch {
		case kept == start && isNormalized(targets, v):
			start, kept = end, end
			continue
		case b.Weights == nil:
			sorter.sortTargets(targets)
		default:
			sorter.sort(targets, b.Weights[start:end])
		}
		for i := start; i < end; i++ {
			switch target := b.Targets[i]; {
			case target == v:
				loops++
			case kept == b.Offsets[row] || b.Targets[kept-1] != target:
				b.Targets[kept] = target
				if b.Weights != nil {
					b.Weights[kept] = b.Weights[i]
				}
				kept++
			case b.Weights != nil:
				b.Weights[kept-1] = p.merge(b.Weights[kept-1], b.Weights[i])
			}
		}
		start, b.Offsets[row+1] = end, kept
	}
	t.Count(arcsCounter, int64(kept))
	countHalvings(t, b, p.Shape.Shift, p.LaneEdges)
	t.Count(loopsCounter, loops)
	t.Count(repeatsCounter, int64(start-kept)-loops)
	b.Targets, b.Weights = shorten(b.Targets, int(kept)), shorten(b.Weights, int(kept))
}

// countHalvings notes how often a task's only block must be halved to fit in a lane, as one with many hubs must.
func countHalvings(t *mr.Task, b *graph.Block, shift uint8, laneEdges int64) {
	if int64(len(b.Targets)) > lane.Arcs(laneEdges) {
		t.Count(halvingsCounter, int64(lane.Halvings(b.Degrees(), shift, lane.Arcs(laneEdges))))
	}
}

// shorten cuts a list, and frees the rest if that is worth a copy.
func shorten[T any](list []T, length int) []T {
	if list == nil {
		return nil
	}
	if length < len(list)-len(list)/16 {
		return slices.Clone(list[:length])
	}
	return list[:length]
}

func isNormalized(targets []uint32, v uint32) bool {
	last := int64(-1)
	for _, target := range targets {
		if int64(target) <= last || target == v {
			return false
		}
		last = int64(target)
	}
	return true
}

// emitEveryBlock emits an empty value for each block, so that one without arcs is made too.
func emitEveryBlock[Mid any](t *mr.Task, shape graph.Shape, emit func(string, Mid)) {
	if t.Index() == 0 {
		var nothing Mid
		for i := range shape.Blocks() {
			emit(mr.IndexKey(i), nothing)
		}
	}
}
