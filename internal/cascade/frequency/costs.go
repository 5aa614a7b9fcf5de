package frequency

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// reversedArcs is what one block of the reversed graph is sent.
type reversedArcs struct {
	Arcs arcs.Batch   // in rising order of their heads
	Own  *graph.Block // instead of those, the block's arcs as they were
}

type reverseParams struct {
	Shape    graph.Shape
	Weighing Weighing
	Base     int64 // added to the cost of each edge
	// Keep sends each block to itself, and Reverse sends each arc to its other end.
	Keep    bool
	Reverse bool `chain:"turn"`
}

func routeArcs(_ *mr.Task, p *reverseParams, in mr.Split[Record], emit func(string, reversedArcs)) error {
	for r := range in.All() {
		b := *r.Counts.Arcs
		b.Weights = make([]int64, len(b.Targets))
		for arc, value := range p.Weighing.values(r.Counts) {
			b.Weights[arc] = int64(math.Floor(value + 0.5))
		}
		var own reversedArcs // sent even if empty, since a block without arcs must be built too
		if p.Keep {
			own.Own = &b
		}
		emit(mr.IndexKey(r.Counts.Block), own)
		if p.Reverse {
			arcs.Route(p.Shape, arcs.Of(&b).Reversed(), false, func(block int, batch arcs.Batch) { emit(mr.IndexKey(block), reversedArcs{Arcs: batch}) })
		}
	}
	return nil
}

// gather builds a block of reversed arcs. Batches come in the order of their
// blocks, so every row is sorted.
func gather(shape graph.Shape, block int, values iter.Seq[reversedArcs]) (b, own *graph.Block, err error) {
	var batches []arcs.Batch
	for value := range values {
		batches, own = append(batches, value.Arcs), cmp.Or(value.Own, own)
	}
	if b, err = arcs.Gather(shape, block, batches); err == nil && own != nil && len(b.Targets)+len(own.Targets) > graph.MaxBlockArcs {
		err = fault.Inputf("%d vertices with adjoining ids have %d edges between them, but the limit is %d", b.Len(), len(b.Targets)+len(own.Targets), graph.MaxBlockArcs)
	}
	return b, own, err
}

// registerReverse makes a job that gives finish each block's reversed arcs, and its own if they are kept.
func registerReverse[Out any](name, description string, keep bool, finish func(t *mr.Task, p *reverseParams, b, own *graph.Block) Out) *mr.Job[reverseParams, Record, Out] {
	return mr.Register(mr.MapReduce[reverseParams, Record, reversedArcs, Out]{
		Name:        name,
		Description: description,
		Params: []mr.Param{
			lane.ShapeParam("shape"),
			{Name: "shape.weighted", Usage: "whether arcs carry their values", Default: "true"},
			{Name: "weighing", Usage: "the values of arcs, as in {chance: 1e6}", Required: true, Unless: "base"},
			{Name: "keep", Usage: "send each arc to its tail", Default: strconv.FormatBool(keep)},
			{Name: "turn", Usage: "send each arc to its head", Default: "true", Unless: "keep"},
		},
		Map:       routeArcs,
		Reducers:  func(p *reverseParams) int { return p.Shape.Blocks() },
		Partition: mr.ByIndex[reverseParams],
		Reduce: func(t *mr.Task, p *reverseParams, key string, values iter.Seq[reversedArcs], emit func(Out)) error {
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
	reverseJob = registerReverse("reverse-arcs", "list each arc at its head", false, func(_ *mr.Task, p *reverseParams, b, _ *graph.Block) Record {
		return Record{Counts: &Counts{Block: int(b.First >> p.Shape.Shift), Arcs: b}}
	})
	inflowJob = registerReverse("inflow", "sum the values of the arcs into each vertex", false, func(_ *mr.Task, _ *reverseParams, b, own *graph.Block) []int64 {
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
	costsJob = registerReverse("edge-costs", "make the graph whose edges weigh the values of their arcs", true, func(t *mr.Task, p *reverseParams, b, own *graph.Block) *graph.Block {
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

// Reverse lists the arcs at their heads. They must have no hits yet.
func (table *Table) Reverse(ctx context.Context, env *runenv.Env) error {
	if table.reversed {
		return nil
	}
	blocks, _, err := reverseJob.Run(ctx, table.Engine(env), &reverseParams{Shape: table.Shape, Weighing: Weighing{Probability: spread.Certain}, Reverse: true}, table.Blocks)
	if err == nil {
		table.Replace(blocks)
		table.reversed = true
	}
	return err
}

// inflow sums, for each vertex, the rounded values of the arcs that lead to it.
func (table *Table) inflow(ctx context.Context, env *runenv.Env, w Weighing) ([]int64, error) {
	params := &reverseParams{Shape: table.Shape, Weighing: w, Keep: table.reversed, Reverse: !table.reversed}
	blocks, err := inflowJob.Collect(ctx, table.Engine(env), params, table.Blocks)
	return slices.Concat(blocks...), err
}

// Inflows sums, for each vertex, the probabilities of the arcs that lead to it.
func (table *Table) Inflows(ctx context.Context, env *runenv.Env) ([]float32, error) {
	sums, err := table.inflow(ctx, env, Weighing{Probability: spread.Certain})
	return lists.Map(sums, func(sum int64) float32 { return float32(Probability(sum)) }), err
}

// fixedTotal is about what all the costs, or all the loads, sum to in fixed point.
const fixedTotal = 1 << 46

// scaleFor returns the factor that brings the sum of the arcs' values and extra to fixedTotal.
func (table *Table) scaleFor(ctx context.Context, env *runenv.Env, w Weighing, extra float64) (float64, error) {
	scores, err := table.Score(ctx, env, []Weighing{w})
	if err != nil || scores[0][0]+extra == 0 {
		return 1, err
	}
	return fixedTotal / (scores[0][0] + extra), nil
}

// Loads returns, for each vertex, the summed value of the arcs into it, in fixed point
// with a power of ten as unit. It is equation 22 of Demirci et al.
func (table *Table) Loads(ctx context.Context, env *runenv.Env, w Weighing) (loads []int64, unit float64, err error) {
	scale, err := table.scaleFor(ctx, env, w, 0)
	if err != nil {
		return nil, 0, err
	}
	places := int(math.Floor(math.Log10(scale)))
	loads, err = table.inflow(ctx, env, w.times(math.Pow10(places)))
	return loads, math.Pow10(-places), err
}

// Costs returns the undirected graph in which an edge weighs base plus the values of its
// one or two arcs, scaled to fixed point. It is equation 13 of Demirci et al.
func (table *Table) Costs(ctx context.Context, env *runenv.Env, w Weighing, base float64) (shape graph.Shape, blocks mr.Dataset[*graph.Block], err error) {
	scale, err := table.scaleFor(ctx, env, w, base*float64(table.Shape.Arcs))
	if err != nil {
		return shape, blocks, err
	}
	params := &reverseParams{Shape: table.Shape, Weighing: w.times(scale), Base: max(1, int64(base*scale)), Keep: true, Reverse: true}
	blocks, counters, err := costsJob.Run(ctx, table.Engine(env), params, table.Blocks)
	shape = table.Shape
	shape.Arcs = counters[arcsCounter]
	return shape, blocks, err
}
