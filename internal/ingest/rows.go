package ingest

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

// rowRun is consecutive rows on their way to one block.
type rowRun struct {
	First   uint32
	Offsets []uint32 // need not start at 0: Targets[0] is at Offsets[0]
	Targets []uint32
	Weights []int64
}

// emitRuns cuts rows at the bounds of blocks, without copying. Rows past the last vertex are left out.
func emitRuns(shape graph.Shape, rows *graph.Block, emit func(string, rowRun)) {
	first := int(rows.First)
	for v, end := first, min(shape.N, first+rows.Len()); v < end; {
		block := v >> shape.Shift
		next := min(end, (block+1)<<shape.Shift)
		lo, hi := rows.Offsets[v-first], rows.Offsets[next-first]
		run := rowRun{First: uint32(v), Offsets: rows.Offsets[v-first : next-first+1], Targets: rows.Targets[lo:hi]}
		if shape.Weighted && hi > lo {
			run.Weights = rows.Weights[lo:hi]
		}
		emit(mr.IndexKey(block), run)
		v = next
	}
}

// joinRuns returns the normalized block that runs make. They come in order, and any
// rows that are missing are the last ones.
func (p *blockParams) joinRuns(t *mr.Task, key string, values iter.Seq[rowRun]) (*graph.Block, error) {
	runs, count := slices.Collect(values), 0
	for _, run := range runs {
		count += len(run.Targets)
	}
	b, err := arcs.NewBlock(p.Shape, mr.KeyIndex(key), count)
	if err != nil {
		return nil, err
	}
	row, filled := 0, uint32(0)
	for _, run := range runs {
		for i := 1; i < len(run.Offsets); i++ {
			row++
			b.Offsets[row] = filled + run.Offsets[i] - run.Offsets[0]
		}
		if run.Weights != nil {
			copy(b.Weights[filled:], run.Weights)
		}
		filled += uint32(copy(b.Targets[filled:], run.Targets))
	}
	for row++; row < len(b.Offsets); row++ {
		b.Offsets[row] = filled
	}
	p.normalize(t, b)
	return b, nil
}

// The sum is modulo 2^64. It is counted in two halves, so that no counter overflows.
const (
	asymmetryHighCounter = "asymmetry, high half"
	asymmetryLowCounter  = "asymmetry, low half"
)

// countAsymmetry adds a hash of each arc to a higher vertex, and subtracts that of each
// arc to a lower one. The sum is 0 if every edge is listed at both ends with one weight.
func countAsymmetry(t *mr.Task, b *graph.Block) {
	var asymmetry uint64
	for row := range b.Len() {
		v := b.First + uint32(row)
		targets, weights := b.Row(row)
		for i, u := range targets {
			// One wide product mixes well enough, at half the cost of hash.Mix.
			ends := uint64(min(u, v))<<32 | uint64(max(u, v))
			high, low := bits.Mul64(ends^0xbf58476d1ce4e5b9, ends^0x94d049bb133111eb)
			h := high ^ low
			if weights != nil {
				h = hash.Mix(h, uint64(weights[i]))
			}
			down := uint64((int64(u) - int64(v)) >> 63)
			asymmetry += h ^ down - down
		}
	}
	t.Count(asymmetryHighCounter, int64(asymmetry>>32))
	t.Count(asymmetryLowCounter, int64(uint32(asymmetry)))
}

func isSymmetric(counters mr.Counters) bool {
	return counters[asymmetryHighCounter]<<32+counters[asymmetryLowCounter] == 0
}

var reblockJob = mr.Register(mr.MapReduce[blockParams, *graph.Block, rowRun, *graph.Block]{
	Name:        "reblock",
	Description: "cut a graph into blocks of another size",
	Params:      []mr.Param{lane.ShapeParam("shape")},
	Map: func(_ *mr.Task, p *blockParams, in mr.Split[*graph.Block], emit func(string, rowRun)) error {
		for b := range in.All() {
			emitRuns(p.Shape, b, emit)
		}
		return nil
	},
	Reducers:  func(p *blockParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[blockParams],
	Reduce: func(t *mr.Task, p *blockParams, key string, runs iter.Seq[rowRun], emit func(*graph.Block)) error {
		b, err := p.joinRuns(t, key, runs)
		if err == nil {
			emit(b)
		}
		return err
	},
})

// reblock cuts a graph into the blocks that suit its size without repeated edges, so
// that repeats in the file do not change the result. After an error g has no blocks.
func (l *loader) reblock(ctx context.Context, g *Graph, shift uint8, counters mr.Counters) (*Graph, error) {
	if halvings := uint8(counters[halvingsCounter]); halvings > 0 {
		shift = min(shift, g.Shape.Shift-halvings)
	}
	if shift == g.Shape.Shift {
		return g, nil
	}
	old := g.Blocks
	defer old.Release()
	g.Shape.Shift = shift
	var err error
	if g.Blocks, _, err = reblockJob.Run(ctx, l.env.Engine(g.Edges()), &blockParams{Shape: g.Shape}, old); err != nil {
		return nil, err
	}
	return g, nil
}

// newGraph returns a graph of unweighted vertices from the output of a job that made blocks.
func (l *loader) newGraph(p *blockParams, blocks mr.Dataset[*graph.Block], counters mr.Counters, ids IDs) *Graph {
	g := &Graph{IDs: ids, Directed: l.options.Directed, EdgeUnit: p.Scale.Unit(), VertexUnits: []float64{1}}
	g.Shape, g.Blocks, g.Vertices = p.Shape, blocks, graph.Unweighted(p.Shape.N)
	g.Shape.Arcs = counters[arcsCounter]
	g.Stats = Stats{Loops: counters[loopsCounter], Repeats: counters[repeatsCounter]}
	if !g.Directed {
		g.Stats.Repeats = (g.Stats.Repeats + 1) / 2
	}
	return g
}
