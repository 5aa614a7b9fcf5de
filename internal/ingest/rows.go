package ingest

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/mr"
)

// rowRun is consecutive rows on their way to one block.
type rowRun struct {
	First   uint32
	Offsets []uint32 // rise from any start; Targets begins at the first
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

// joinRuns returns the tidy block that runs make. They come in order, and any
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
	p.tidy(t, b)
	return b, nil
}

// Two counters hold the halves of a sum that wraps around, as counters need not.
const (
	skewHighCounter = "asymmetry, high half"
	skewLowCounter  = "asymmetry, low half"
)

// countSkew adds a hash of each arc that leads up, and takes away that of each
// that leads down. Over a graph whose edges stand at both ends alike, that is 0.
func countSkew(t *mr.Task, b *graph.Block) {
	var skew uint64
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
			skew += h ^ down - down
		}
	}
	t.Count(skewHighCounter, int64(skew>>32))
	t.Count(skewLowCounter, int64(uint32(skew)))
}

func isSymmetric(counters mr.Counters) bool {
	return counters[skewHighCounter]<<32+counters[skewLowCounter] == 0
}

var reblockJob = mr.Register(mr.MapReduce[blockParams, *graph.Block, rowRun, *graph.Block]{
	Name: "reblock",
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

// settle gives a graph the blocks that its final size asks for. They are then
// the same however often its file repeated each edge. After an error it has none.
func (l *loader) settle(ctx context.Context, g *Graph) (*Graph, error) {
	shift := graph.BlockShift(g.Shape.N, g.Shape.Arcs)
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
