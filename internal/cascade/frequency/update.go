package frequency

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// gone stands for an earlier vertex that the graph no longer has.
const gone = math.MaxUint32

type joinParams struct {
	Shape   graph.Shape
	Numbers []uint32 // of the earlier vertices, now
	Unit    float64  // of the earlier frequencies
}

type joined struct {
	Earlier turned // with frequencies as chances
	Arcs    *graph.Block
}

const newArcsCounter, keptArcsCounter = "new arcs", "kept arcs"

// joinJob gives each arc of the reversed graph its earlier frequency as its hits, or spread.Unknown.
var joinJob = mr.Register(mr.MapReduce[joinParams, record, joined, record]{
	Name: "join-frequencies",
	Map: func(_ *mr.Task, p *joinParams, in mr.Split[record], emit func(string, joined)) error {
		for r := range in.All() {
			if r.Counts != nil {
				emit(mr.IndexKey(r.Counts.Block), joined{Arcs: r.Counts.Arcs})
			} else {
				p.route(r.Earlier, emit)
			}
		}
		return nil
	},
	Reducers:  func(p *joinParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[joinParams],
	Reduce: func(t *mr.Task, _ *joinParams, key string, values iter.Seq[joined], emit func(record)) error {
		c, kept := &counts{Block: mr.KeyIndex(key)}, 0
		for value := range values {
			if value.Arcs != nil { // the first value, since the blocks lead the input
				c.Arcs, c.Hits = value.Arcs, [][]uint32{slices.Repeat([]uint32{spread.Unknown}, len(value.Arcs.Targets))}
			}
			for i, head := range value.Earlier.Rows {
				row := int(head - c.Arcs.First)
				tails, _ := c.Arcs.Row(row)
				if at, found := slices.BinarySearch(tails, value.Earlier.Columns[i]); found {
					c.Hits[0][int(c.Arcs.Offsets[row])+at] = uint32(value.Earlier.Values[i])
					kept++
				}
			}
		}
		t.Count(keptArcsCounter, int64(kept))
		t.Count(newArcsCounter, int64(len(c.Arcs.Targets)-kept))
		emit(record{Counts: c})
		return nil
	},
})

func (p *joinParams) route(b *graph.Block, emit func(string, joined)) {
	batches := make([]turned, p.Shape.Blocks())
	for row := range b.Len() {
		tail := p.Numbers[int(b.First)+row]
		heads, frequencies := b.Row(row)
		for i := 0; tail != gone && i < len(heads); i++ {
			if head := p.Numbers[heads[i]]; head != gone {
				batch := &batches[head>>p.Shape.Shift]
				batch.Rows, batch.Columns = append(batch.Rows, head), append(batch.Columns, tail)
				batch.Values = append(batch.Values, int64(min(1, float64(frequencies[i])*p.Unit)*spread.Certain+0.5))
			}
		}
	}
	for block, batch := range batches {
		if len(batch.Rows) > 0 {
			emit(mr.IndexKey(block), joined{Earlier: batch})
		}
	}
}

// earlierJob lets the blocks of the earlier frequencies share an input with the graph's.
var earlierJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, record]{
	Name: "earlier-frequencies",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(record)) error {
		for b := range in.All() {
			emit(record{Earlier: b})
		}
		return nil
	},
})

// updateJob emits two records for each block: its vertices' reach, and its frequencies as hits.
var updateJob = mr.RegisterMap(mr.MapOnly[spread.Update, record, record]{
	Name: "update-frequencies",
	Map: func(_ *mr.Task, p *spread.Update, in mr.Split[record], emit func(record)) error {
		for r := range in.All() {
			frequencies, reach := p.Block(r.Counts.Arcs, r.Counts.Hits[0])
			emit(record{Reach: reach})
			emit(record{Counts: &counts{Block: r.Counts.Block, Hits: [][]uint32{frequencies}}})
		}
		return nil
	},
})

// updateSweeps is how far a change is followed: a new arc, and two arcs beyond it.
const updateSweeps = 3

// Update takes the frequencies from those of an earlier graph, read as a directed
// graph, and estimates what new arcs change. It returns how many arcs are new.
// The Traffic must have no hits.
func (tr *Traffic) Update(ctx context.Context, env *jobs.Env, ids *ingest.IDs, earlier *ingest.Graph, update spread.Update) (newArcs int64, err error) {
	env.Stage("updating the frequencies")
	known, newArcs, err := tr.join(ctx, env, ids, earlier)
	if err != nil {
		return 0, err
	}
	defer known.Release()
	tr.Samples, tr.hit = []int64{1}, 1.0/spread.Certain
	var output mr.Dataset[record]
	defer func() { output.Release() }()
	for sweep := 0; sweep <= updateSweeps; sweep++ { // the first finds the earlier reach
		output.Release()
		if output, _, err = updateJob.Run(ctx, tr.engine(env), &update, known); err != nil {
			return 0, err
		}
		update.Reach = make([]float64, 0, tr.Shape.N)
		for block := range tr.Shape.Blocks() {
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
	_, err = tr.add(ctx, tr.engine(env), countParams{Split: 2}, output)
	return newArcs, err
}

func (tr *Traffic) join(ctx context.Context, env *jobs.Env, ids *ingest.IDs, earlier *ingest.Graph) (known mr.Dataset[record], newArcs int64, err error) {
	params := &joinParams{Shape: tr.Shape, Numbers: make([]uint32, earlier.Shape.N), Unit: earlier.EdgeUnit}
	for v := range params.Numbers {
		number, stays := ids.Lookup(earlier.IDs.Name(uint32(v)))
		if params.Numbers[v] = number; !stays {
			params.Numbers[v] = gone
		}
	}
	if err := tr.reverse(ctx, env); err != nil {
		return known, 0, err
	}
	blocks, _, err := earlierJob.Run(ctx, tr.engine(env), nil, earlier.Blocks)
	if err != nil {
		return known, 0, err
	}
	defer blocks.Release()
	known, counters, err := joinJob.Run(ctx, tr.engine(env), params, mr.Concat(tr.blocks, blocks))
	if err == nil && counters[keptArcsCounter] == 0 {
		known.Release()
		err = fault.Inputf("the earlier frequencies have no edge of the graph: check that they belong to it, or leave out --initial-frequencies to sample anew")
	}
	return known, counters[newArcsCounter], err
}
