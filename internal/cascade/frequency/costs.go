package frequency

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// turned is arcs on their way to the block that has Rows, in rising order of Columns.
type turned struct {
	Rows, Columns []uint32
	Values        []int64
	Own           *graph.Block // instead of those, the block's own arcs
}

type turnParams struct {
	Shape    graph.Shape
	Weighing Weighing
	Base     int64 // added to the cost of each edge
	// Keep sends each block to itself, and Turn sends each arc to its other end.
	Keep, Turn bool
}

func (p *turnParams) route(_ *mr.Task, in mr.Split[record], emit func(string, turned)) error {
	for r := range in.All() {
		b := *r.Counts.Arcs
		b.Weights = make([]int64, len(b.Targets))
		for arc, value := range p.Weighing.values(r.Counts) {
			b.Weights[arc] = int64(math.Floor(value + 0.5))
		}
		var own turned // sent even if empty, since a block without arcs must be built too
		if p.Keep {
			own.Own = &b
		}
		emit(mr.IndexKey(r.Counts.Block), own)
		if p.Turn {
			turn(p.Shape, &b, emit)
		}
	}
	return nil
}

// turn sends each arc of b to the block of its target.
func turn(shape graph.Shape, b *graph.Block, emit func(string, turned)) {
	shift, sizes := shape.Shift&31, make([]int, shape.Blocks())
	for _, target := range b.Targets {
		sizes[target>>shift]++
	}
	batches := make([]turned, len(sizes))
	for block, size := range sizes {
		batches[block] = turned{Rows: make([]uint32, size), Columns: make([]uint32, size), Values: make([]int64, size)}
	}
	clear(sizes)
	for row := range b.Len() {
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			target := b.Targets[arc]
			batch, at := &batches[target>>shift], sizes[target>>shift]
			batch.Rows[at], batch.Columns[at], batch.Values[at] = target, b.First+uint32(row), b.Weights[arc]
			sizes[target>>shift]++
		}
	}
	for block, batch := range batches {
		if len(batch.Rows) > 0 {
			emit(mr.IndexKey(block), batch)
		}
	}
}

// gather builds a block of turned arcs. Batches come in the order of their
// blocks, so a counting sort leaves every row sorted.
func gather(shape graph.Shape, block int, values iter.Seq[turned]) (b, own *graph.Block, err error) {
	lo, hi := shape.BlockRange(block)
	batches, next, size := slices.Collect(values), make([]uint32, hi-lo+2), 0
	for _, batch := range batches {
		for _, row := range batch.Rows {
			next[int(row)-lo+2]++
		}
		if size += len(batch.Rows); batch.Own != nil {
			own, size = batch.Own, size+len(batch.Own.Targets)
		}
	}
	if size > graph.MaxBlockArcs {
		return nil, nil, fault.Inputf("%d vertices with adjoining ids have %d edges between them, but the limit is %d", hi-lo, size, graph.MaxBlockArcs)
	}
	for row := 1; row < len(next); row++ {
		next[row] += next[row-1]
	}
	arcs := next[len(next)-1]
	b = &graph.Block{First: uint32(lo), Offsets: next[:hi-lo+1], Targets: make([]uint32, arcs), Weights: make([]int64, arcs)}
	for _, batch := range batches {
		for i, row := range batch.Rows {
			at := &next[int(row)-lo+1]
			b.Targets[*at], b.Weights[*at] = batch.Columns[i], batch.Values[i]
			*at++
		}
	}
	return b, own, nil
}

// registerTurn makes a job that gives finish each block's turned arcs, and its own if they are kept.
func registerTurn[Out any](name string, finish func(t *mr.Task, p *turnParams, b, own *graph.Block) Out) *mr.Job[turnParams, record, Out] {
	return mr.Register(mr.MapReduce[turnParams, record, turned, Out]{
		Name: name,
		Map: func(t *mr.Task, p *turnParams, in mr.Split[record], emit func(string, turned)) error {
			return p.route(t, in, emit)
		},
		Reducers:  func(p *turnParams) int { return p.Shape.Blocks() },
		Partition: mr.ByIndex[turnParams],
		Reduce: func(t *mr.Task, p *turnParams, key string, values iter.Seq[turned], emit func(Out)) error {
			b, own, err := gather(p.Shape, mr.KeyIndex(key), values)
			if err == nil {
				emit(finish(t, p, b, own))
			}
			return err
		},
	})
}

const arcsCounter = "arcs"

var (
	reverseJob = registerTurn("reverse-arcs", func(_ *mr.Task, p *turnParams, b, _ *graph.Block) record {
		return record{Counts: &counts{Block: int(b.First >> p.Shape.Shift), Arcs: b}}
	})
	inflowJob = registerTurn("inflow", func(_ *mr.Task, _ *turnParams, b, own *graph.Block) []int64 {
		if own != nil {
			b = own
		}
		sums := make([]int64, b.Len())
		for row := range sums {
			_, values := b.Row(row)
			sums[row] = sum(values)
		}
		return sums
	})
	costsJob = registerTurn("edge-costs", func(t *mr.Task, p *turnParams, b, own *graph.Block) *graph.Block {
		merged := mergeRows(b, own, p.Base)
		t.Count(arcsCounter, int64(len(merged.Targets)))
		return merged
	})
)

// mergeRows joins two blocks with sorted rows. An edge weighs base and what it weighs in either.
func mergeRows(a, b *graph.Block, base int64) *graph.Block {
	most := len(a.Targets) + len(b.Targets)
	offsets, targets, weights := make([]uint32, a.Len()+1), make([]uint32, 0, most), make([]int64, 0, most)
	var i, j uint32
	for row := range a.Len() {
		for endA, endB := a.Offsets[row+1], b.Offsets[row+1]; i < endA || j < endB; {
			fromA, fromB := uint32(math.MaxUint32), uint32(math.MaxUint32)
			if i < endA {
				fromA = a.Targets[i]
			}
			if j < endB {
				fromB = b.Targets[j]
			}
			weight := base
			if fromA <= fromB {
				weight, i = weight+a.Weights[i], i+1
			}
			if fromB <= fromA {
				weight, j = weight+b.Weights[j], j+1
			}
			targets, weights = append(targets, min(fromA, fromB)), append(weights, weight)
		}
		offsets[row+1] = uint32(len(targets))
	}
	if len(targets) < most-most/8 {
		targets, weights = slices.Clone(targets), slices.Clone(weights)
	}
	return &graph.Block{First: a.First, Offsets: offsets, Targets: targets, Weights: weights}
}

// reverse lists the arcs at their heads. They must have no hits yet.
func (tr *Traffic) reverse(ctx context.Context, env *jobs.Env) error {
	if tr.reversed {
		return nil
	}
	blocks, _, err := reverseJob.Run(ctx, tr.engine(env), &turnParams{Shape: tr.Shape, Weighing: Weighing{Chance: spread.Certain}, Turn: true}, tr.blocks)
	if err == nil {
		tr.replace(blocks)
		tr.reversed = true
	}
	return err
}

// inflow sums, for each vertex, the rounded values of the arcs that lead to it.
func (tr *Traffic) inflow(ctx context.Context, env *jobs.Env, w Weighing) ([]int64, error) {
	params := &turnParams{Shape: tr.Shape, Weighing: w, Keep: tr.reversed, Turn: !tr.reversed}
	blocks, err := jobs.Collect(ctx, tr.engine(env), inflowJob, params, tr.blocks)
	return slices.Concat(blocks...), err
}

// fixedTotal is about what all the costs, or all the loads, sum to in fixed point.
const fixedTotal = 1 << 46

// scaleFor returns what a value of 1 is in fixed point, if the arcs' values and extra make up the whole.
func (tr *Traffic) scaleFor(ctx context.Context, env *jobs.Env, w Weighing, extra float64) (float64, error) {
	scores, err := tr.Score(ctx, env, []Weighing{w})
	if err != nil || scores[0][0]+extra == 0 {
		return 1, err
	}
	return fixedTotal / (scores[0][0] + extra), nil
}

// Loads is equation 22: for each vertex, the value of the arcs that lead to it.
// They are in fixed point, with a power of ten as unit.
func (tr *Traffic) Loads(ctx context.Context, env *jobs.Env, w Weighing) (loads []int64, unit float64, err error) {
	scale, err := tr.scaleFor(ctx, env, w, 0)
	if err != nil {
		return nil, 0, err
	}
	places := int(math.Floor(math.Log10(scale)))
	loads, err = tr.inflow(ctx, env, w.times(math.Pow10(places)))
	return loads, math.Pow10(-places), err
}

// Costs is equation 13: the undirected graph in which an edge costs base and the
// values of its one or two arcs, all in some scale. It has no Vertices yet.
func (tr *Traffic) Costs(ctx context.Context, env *jobs.Env, w Weighing, base float64) (*jobs.Level, error) {
	scale, err := tr.scaleFor(ctx, env, w, base*float64(tr.Shape.Arcs))
	if err != nil {
		return nil, err
	}
	params := &turnParams{Shape: tr.Shape, Weighing: w.times(scale), Base: max(1, int64(base*scale)), Keep: true, Turn: true}
	blocks, counters, err := costsJob.Run(ctx, tr.engine(env), params, tr.blocks)
	level := &jobs.Level{Shape: tr.Shape, Blocks: blocks}
	level.Shape.Arcs = counters[arcsCounter]
	return level, err
}
