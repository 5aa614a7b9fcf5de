package ingest

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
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
	arcsCounter    = "arcs"
	loopsCounter   = "self-loops"
	repeatsCounter = "repeated arcs"
)

// blockParams is what every job that makes blocks is told.
type blockParams struct {
	Shape   graph.Shape // with Arcs before any are merged
	Scale   format.Scale
	Repeats Repeats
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

// newBlock returns block i with room for that many arcs, and all offsets 0.
func (p *blockParams) newBlock(i, arcs int) (*graph.Block, error) {
	lo, hi := p.Shape.BlockRange(i)
	if arcs > graph.MaxBlockArcs {
		return nil, fault.Inputf("%d vertices with adjoining ids have %d neighbours between them, but the limit is %d", hi-lo, arcs, graph.MaxBlockArcs)
	}
	b := &graph.Block{First: uint32(lo), Offsets: make([]uint32, hi-lo+1), Targets: make([]uint32, arcs)}
	if p.Shape.Weighted {
		b.Weights = make([]int64, arcs)
	}
	return b, nil
}

type arc struct {
	target uint32
	weight int64
}

// tidy sorts the rows of a new block, drops its self-loops, merges its repeats, and counts all that.
func (p *blockParams) tidy(t *mr.Task, b *graph.Block) {
	var scratch []arc
	var start, kept uint32
	var loops int64
	for row := range b.Len() {
		v, end := b.First+uint32(row), b.Offsets[row+1]
		targets := b.Targets[start:end]
		switch {
		case kept == start && isTidy(targets, v):
			start, kept = end, end
			continue
		case b.Weights == nil:
			sortTargets(targets)
		default:
			scratch = sortArcs(targets, b.Weights[start:end], scratch)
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
	t.Count(loopsCounter, loops)
	t.Count(repeatsCounter, int64(start-kept)-loops)
	b.Targets, b.Weights = shorten(b.Targets, int(kept)), shorten(b.Weights, int(kept))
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

func isTidy(targets []uint32, v uint32) bool {
	last := int64(-1)
	for _, target := range targets {
		if int64(target) <= last || target == v {
			return false
		}
		last = int64(target)
	}
	return true
}

// sortTargets sorts short rows by insertion with min and max, which has no
// branch to mispredict and is several times faster there than slices.Sort.
func sortTargets(targets []uint32) {
	if len(targets) > 48 {
		slices.Sort(targets)
		return
	}
	for i := 1; i < len(targets); i++ {
		carried := targets[i]
		for j, target := range targets[:i] {
			targets[j], carried = min(target, carried), max(target, carried)
		}
		targets[i] = carried
	}
}

// sortArcs orders equal targets by weight, so that both ends of an edge merge its repeats alike.
func sortArcs(targets []uint32, weights []int64, scratch []arc) []arc {
	scratch = scratch[:0]
	for i, target := range targets {
		scratch = append(scratch, arc{target, weights[i]})
	}
	slices.SortFunc(scratch, func(a, b arc) int {
		if a.target != b.target {
			return int(a.target) - int(b.target)
		}
		return cmp.Compare(a.weight, b.weight)
	})
	for i, a := range scratch {
		targets[i], weights[i] = a.target, a.weight
	}
	return scratch
}

// announceBlocks makes sure that a reducer hears of each block, even one that gets no arcs.
func announceBlocks[Mid any](t *mr.Task, shape graph.Shape, emit func(string, Mid)) {
	if t.Index() == 0 {
		var nothing Mid
		for i := range shape.Blocks() {
			emit(mr.IndexKey(i), nothing)
		}
	}
}
