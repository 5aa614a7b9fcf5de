package frequency

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Earlier is the frequencies of an earlier form of the graph, as the weights of a directed graph.
type Earlier struct {
	Blocks  mr.Dataset[*graph.Block]
	Unit    float64  // the frequency that a weight of 1 stands for
	Numbers []uint32 // each of its vertices' number now, or Gone
}

// Gone stands for an earlier vertex that the graph no longer has.
const Gone = math.MaxUint32

type joinParams struct {
	Shape   graph.Shape
	Numbers []uint32 // of the earlier vertices, now
	Unit    float64  // of the earlier frequencies
}

type joined struct {
	Earlier arcs.Batch // reversed, with frequencies as probabilities
	Arcs    *graph.Block
}

const newArcsCounter, keptArcsCounter = "new arcs", "kept arcs"

// joinJob gives each arc of the reversed graph its earlier frequency as its hits, or spread.Unknown.
var joinJob = mr.Register(mr.MapReduce[joinParams, Record, joined, Record]{
	Name:        "join-frequencies",
	Description: "give each arc the frequency that it had in an earlier graph",
	Params: []mr.Param{
		lane.ShapeParam("shape"),
		{Name: "numbers", Usage: "each earlier vertex's number now", Required: true},
		{Name: "unit", Usage: "the frequency that a weight of 1 stands for", Required: true},
	},
	Map: func(_ *mr.Task, p *joinParams, in mr.Split[Record], emit func(string, joined)) error {
		for r := range in.All() {
			if r.Counts != nil {
				emit(mr.IndexKey(r.Counts.Block), joined{Arcs: r.Counts.Arcs})
			} else {
				p.route(r.Lists, emit)
			}
		}
		return nil
	},
	Reducers:  func(p *joinParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[joinParams],
	Reduce: func(t *mr.Task, _ *joinParams, key string, values iter.Seq[joined], emit func(Record)) error {
		c, kept := &Counts{Block: mr.KeyIndex(key)}, 0
		for value := range values {
			if value.Arcs != nil { // the first value, since the blocks lead the input
				c.Arcs, c.Hits = value.Arcs, [][]uint32{slices.Repeat([]uint32{spread.Unknown}, len(value.Arcs.Targets))}
			}
			for i, head := range value.Earlier.Tails {
				row := int(head - c.Arcs.First)
				tails, _ := c.Arcs.Row(row)
				if at, found := slices.BinarySearch(tails, value.Earlier.Heads[i]); found {
					c.Hits[0][int(c.Arcs.Offsets[row])+at] = uint32(value.Earlier.Weights[i])
					kept++
				}
			}
		}
		t.Count(keptArcsCounter, int64(kept))
		t.Count(newArcsCounter, int64(len(c.Arcs.Targets)-kept))
		emit(Record{Counts: c})
		return nil
	},
})

func (p *joinParams) route(b *graph.Block, emit func(string, joined)) {
	batches := make([]arcs.Batch, p.Shape.Blocks())
	for row := range b.Len() {
		tail := p.Numbers[int(b.First)+row]
		heads, frequencies := b.Row(row)
		for i := 0; tail != Gone && i < len(heads); i++ {
			if head := p.Numbers[heads[i]]; head != Gone {
				batches[head>>p.Shape.Shift].Add(head, tail, int64(min(1, float64(frequencies[i])*p.Unit)*spread.Certain+0.5))
			}
		}
	}
	for block, batch := range batches {
		if len(batch.Tails) > 0 {
			emit(mr.IndexKey(block), joined{Earlier: batch})
		}
	}
}

// earlierJob lets the blocks of the earlier frequencies share an input with the graph's.
var earlierJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, Record]{
	Name:        "earlier-frequencies",
	Description: "turn a graph of earlier frequencies into input for join-frequencies",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(Record)) error {
		for b := range in.All() {
			emit(Record{Lists: b})
		}
		return nil
	},
})

// updateJob emits two records for each block: its vertices' reach, and its frequencies as hits.
var updateJob = mr.RegisterMap(mr.MapOnly[spread.Update, Record, Record]{
	Name:        "update-frequencies",
	Description: "estimate how new arcs change the frequencies",
	Params:      []mr.Param{{Name: "source_rate", Usage: "the probability that a vertex starts a cascade"}},
	Map: func(_ *mr.Task, p *spread.Update, in mr.Split[Record], emit func(Record)) error {
		for r := range in.All() {
			if r.Counts == nil || len(r.Counts.Hits) == 0 {
				return fault.Inputf("the input has no frequencies to update: give the output of join-frequencies")
			}
			frequencies, reach := p.Block(r.Counts.Arcs, r.Counts.Hits[0])
			emit(Record{Reach: reach})
			emit(Record{Counts: &Counts{Block: r.Counts.Block, Hits: [][]uint32{frequencies}}})
		}
		return nil
	},
})

// updateSweeps is how far a change is followed: a new arc, and two arcs beyond it.
const updateSweeps = 3

// Update takes the frequencies from those of an earlier graph, and
// estimates what new arcs change. It returns how many arcs are new.
// The Table must have no hits.
func (table *Table) Update(ctx context.Context, env *runenv.Env, earlier Earlier, update spread.Update) (newArcs int64, err error) {
	env.Stage("updating the frequencies")
	known, newArcs, err := table.join(ctx, env, earlier)
	if err != nil {
		return 0, err
	}
	defer known.Release()
	table.Samples, table.usesPerHit = []int64{1}, 1.0/spread.Certain
	var output mr.Dataset[Record]
	defer func() { output.Release() }()
	for sweep := 0; sweep <= updateSweeps; sweep++ { // the first finds the earlier reach
		output.Release()
		if output, _, err = updateJob.Run(ctx, table.Engine(env), &update, known); err != nil {
			return 0, err
		}
		update.Reach = make([]float64, 0, table.Shape.N)
		for block := range table.Shape.Blocks() {
			r, err := output.At(2 * block)
			if err != nil {
				return 0, err
			}
			update.Reach = append(update.Reach, r.Reach...)
		}
		if sweep == 0 {
			update.EarlierReach = update.Reach
		}
	}
	return newArcs, table.add(ctx, env, output, 2)
}

func (table *Table) join(ctx context.Context, env *runenv.Env, earlier Earlier) (known mr.Dataset[Record], newArcs int64, err error) {
	params := &joinParams{Shape: table.Shape, Numbers: earlier.Numbers, Unit: earlier.Unit}
	if err := table.Reverse(ctx, env); err != nil {
		return known, 0, err
	}
	blocks, _, err := earlierJob.Run(ctx, table.Engine(env), nil, earlier.Blocks)
	if err != nil {
		return known, 0, err
	}
	defer blocks.Release()
	known, counters, err := joinJob.Run(ctx, table.Engine(env), params, mr.Concat(table.Blocks, blocks))
	if err == nil && counters[keptArcsCounter] == 0 {
		known.Release()
		err = fault.Inputf("the earlier frequencies have no edge of the graph: check that they belong to it, or leave out --initial-frequencies to sample anew")
	}
	return known, counters[newArcsCounter], err
}
