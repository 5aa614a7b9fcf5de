package frequency

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// HeldOut is the first group of the logged items that are held out. Group 0 has the others.
const HeldOut = 1

type forestParams struct {
	Shape   graph.Shape
	Log     *spread.Log // a whole log, for an input without buckets
	Tiles   Tiles
	Window  int64
	HeldOut int // the items below this number are held out
	Buckets int // of items
}

func (p *forestParams) group(item int) int {
	if item < p.HeldOut {
		return HeldOut + item%IntervalGroups
	}
	return 0
}

// An arc has an influence for each item that both its ends shared, so there can be far more than
// arcs or rows. A task holds about heldInfluences, unless one item has more.
const heldInfluences, leastBatch, mostBuckets = 1 << 17, 256, 1 << 12

// influences is a batch of spread.Influence in columns.
type influences struct{ Items, Tails, Heads, Arcs []uint32 }

// forestJob finds in each block the arcs along which an item may have passed,
// groups those by item, and credits the arcs of each item's forest.
var forestJob = mr.Register(mr.MapReduce[forestParams, Record, influences, Record]{
	Name:        "logged-forests",
	Description: "find the arcs along which the items of a log passed",
	Params: []mr.Param{
		lane.ShapeParam("shape"),
		{Name: "log", Usage: "who shared which item, and when", Required: true, Unless: "tiles.starts"},
		{Name: "window", Usage: "the microseconds within which an item passes", Required: true},
		{Name: "buckets", Usage: "the number of reduce tasks", Default: "4"},
	},
	Splits: func(p *forestParams) []int { return p.Tiles.Starts },
	MapMemory: func(p *forestParams) int64 {
		return p.Tiles.Bytes + 16*int64(max(heldInfluences, leastBatch*p.Buckets))
	},
	Map:       findInfluences,
	Reducers:  func(p *forestParams) int { return p.Buckets },
	Partition: mr.ByIndex[forestParams],
	Reduce: func(_ *mr.Task, p *forestParams, _ string, batches iter.Seq[influences], emit func(Record)) error {
		var all []spread.Influence
		for b := range batches {
			for i, item := range b.Items {
				all = append(all, spread.Influence{Item: item, Tail: b.Tails[i], Head: b.Heads[i], Arc: b.Arcs[i]})
			}
		}
		p.credit(all, emit)
		return nil
	},
})

func findInfluences(_ *mr.Task, p *forestParams, in mr.Split[Record], emit func(string, influences)) error {
	batches := make([]influences, p.Buckets)
	var firstItem uint32
	add := func(in spread.Influence) {
		item := firstItem + in.Item
		b := &batches[int(item)%p.Buckets]
		b.Items, b.Tails = append(b.Items, item), append(b.Tails, in.Tail)
		b.Heads, b.Arcs = append(b.Heads, in.Head), append(b.Arcs, in.Arc)
		if len(b.Items) >= max(leastBatch, heldInfluences/p.Buckets) {
			emit(mr.IndexKey(int(item)%p.Buckets), *b)
			*b = influences{}
		}
	}
	var held []*graph.Block
	for r := range in.All() {
		switch {
		case p.Log != nil:
			p.Log.Influences(r.Counts.Arcs, p.Window, add)
		case r.Counts != nil:
			held = append(held, r.Counts.Arcs)
		case r.Run != nil:
			firstItem = uint32(r.Run.From)
		default:
			log := spread.LogOf(r.Lists)
			for _, b := range held {
				log.Influences(b, p.Window, add)
			}
		}
	}
	for bucket, batch := range batches {
		if len(batch.Items) > 0 {
			emit(mr.IndexKey(bucket), batch)
		}
	}
	return nil
}

// credit emits, for each block, its hits in the forests of some items.
func (p *forestParams) credit(all []spread.Influence, emit func(Record)) {
	slices.SortFunc(all, func(a, b spread.Influence) int {
		if a.Item != b.Item {
			return cmp.Compare(a.Item, b.Item)
		}
		return cmp.Or(cmp.Compare(a.Tail, b.Tail), cmp.Compare(a.Head, b.Head))
	})
	blocks := make([][HeldOut + IntervalGroups]SparseHits, p.Shape.Blocks())
	var forest spread.Forest
	for len(all) > 0 {
		size := 1
		for size < len(all) && all[size].Item == all[0].Item {
			size++
		}
		group := p.group(int(all[0].Item))
		forest.Share(all[:size], func(in spread.Influence, amount uint32) {
			n := &blocks[in.Tail>>p.Shape.Shift][group]
			n.Group, n.Arcs, n.Hits = group, append(n.Arcs, in.Arc), append(n.Hits, amount)
		})
		all = all[size:]
	}
	for block := range blocks {
		if found := slices.DeleteFunc(blocks[block][:], func(n SparseHits) bool { return n.Arcs == nil }); len(found) > 0 {
			emit(Record{Counts: &Counts{Block: block, Sparse: found}})
		}
	}
}

// Replay counts the forests of a log's items, of which heldOut go to groups of
// their own. The Table must have no hits.
func (table *Table) Replay(ctx context.Context, env *runenv.Env, log *Log, window time.Duration, heldOut int) error {
	env.Stage("finding the logged cascades")
	if err := log.countShares(ctx, env, table.Shape, heldOut); err != nil {
		return err
	}
	// Two users share at most the geometric mean of their numbers of items.
	most, err := table.Score(ctx, env, []Weighing{priorBy(log.Shared, 0.5)})
	if err != nil {
		return err
	}
	params := &forestParams{Shape: table.Shape, Window: window.Microseconds(), HeldOut: heldOut}
	params.Buckets = min(log.Items, 4+int(min(mostBuckets, most[0][0]/2/heldInfluences)))
	table.Samples, table.usesPerHit = make([]int64, HeldOut+IntervalGroups), 1.0/spread.Credit
	for item := range log.Items {
		table.Samples[params.group(item)]++
	}
	var input mr.Dataset[Record]
	params.Tiles, input = table.Tile(env, &log.buckets, log.lists)
	credits, _, err := forestJob.Run(ctx, env.Engine(max(table.Shape.Arcs, log.buckets.Entries)), params, input)
	if err != nil {
		return err
	}
	defer credits.Release()
	return table.add(ctx, env, credits, 1+credits.Len()/table.Shape.Blocks()/4)
}
