package frequency

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Shares is rows of a log in columns.
type Shares struct {
	Users []uint32
	Items []uint64 // hashes of the seed and the names
	Times []int64  // in microseconds
}

// Add appends a row.
func (s *Shares) Add(user uint32, item uint64, time int64) {
	s.Users, s.Items, s.Times = append(s.Users, user), append(s.Items, item), append(s.Times, time)
}

// Route sends the rows to that many buckets, each of which has a range of the items.
func (s *Shares) Route(buckets int, emit func(string, Shares)) {
	routed := make([]Shares, buckets)
	for i, item := range s.Items {
		bucket, _ := bits.Mul64(item, uint64(buckets))
		routed[bucket].Add(s.Users[i], item, s.Times[i])
	}
	for bucket, shares := range routed {
		if len(shares.Users) > 0 {
			emit(mr.IndexKey(bucket), shares)
		}
	}
}

// GroupShares reduces what Route sent to a bucket. It numbers the items from 0, and emits
// two records: a Run of those numbers, which the driver reads, and the Lists, which it does not.
func GroupShares(_ *mr.Task, p *Buckets, _ string, routed iter.Seq[Shares], emit func(Record)) error {
	all := slices.Collect(routed)
	var items []uint64
	for _, shares := range all {
		items = append(items, shares.Items...)
	}
	slices.Sort(items)
	items = slices.Compact(items)
	batches := make([]arcs.Batch, len(all))
	for i, shares := range all {
		batches[i] = arcs.Batch{Tails: shares.Users, Heads: make([]uint32, len(shares.Items)), Weights: shares.Times}
		for j, item := range shares.Items {
			number, _ := slices.BinarySearch(items, item)
			batches[i].Heads[j] = uint32(number)
		}
	}
	lists, err := spread.ByUser(p.Users, batches)
	if err == nil {
		emit(Record{Run: &spread.Run{To: int64(len(items))}})
		emit(Record{Lists: lists})
	}
	return err
}

// Log is a log of shares by the users of one graph. Its items are numbered in an order that
// the seed and their names fix, whatever the order of the rows. The caller releases it.
type Log struct {
	Items int
	// Shared has, once the log is replayed, how many items each user shared, and kept how many of those are not held out.
	Shared, kept []uint32

	buckets Buckets
	records mr.Dataset[Record]
	lists   []mr.Dataset[Record] // of each bucket, a Run with its items' numbers in the whole log, and its Lists
}

// NewLog takes over the records of GroupShares.
func NewLog(buckets Buckets, records mr.Dataset[Record]) (Log, error) {
	l := Log{buckets: buckets, records: records}
	for i := 0; i < records.Len(); i += 2 {
		r, err := records.At(i)
		if err != nil {
			return l, err
		}
		run := &spread.Run{From: int64(l.Items), To: int64(l.Items) + r.Run.To}
		if run.To > math.MaxUint32 {
			return l, fault.Inputf("the log has over %d items: use a part of it", math.MaxUint32)
		}
		l.lists, l.Items = append(l.lists, mr.Concat(mr.FromValues(Record{Run: run}), records.Slice(i+1, i+2))), int(run.To)
	}
	return l, nil
}

// Release gives the buckets back to the engine.
func (l *Log) Release() { l.records.Release() }

type countSharesParams struct {
	Shape   graph.Shape
	Buckets Buckets
	HeldOut int // the items below this number are held out
}

// countSharesJob emits two columns for each block of users: their items, and those that are not held out.
var countSharesJob = mr.Register(mr.MapReduce[countSharesParams, Record, *Counts, *Counts]{
	Name:        "count-shares",
	Description: "count the items that each user of a log shared",
	Params: []mr.Param{
		lane.ShapeParam("shape"),
		{Name: "held_out", Usage: "the number of items that are held out"},
	},
	RecordsPerTask: func(*countSharesParams) int { return 2 * 8 },
	MapMemory:      func(p *countSharesParams) int64 { return p.Buckets.Bytes() },
	Map: func(_ *mr.Task, p *countSharesParams, in mr.Split[Record], emit func(string, *Counts)) error {
		shared, kept := make([]uint32, p.Shape.N), make([]uint32, p.Shape.N)
		var first int64
		for r := range in.All() {
			if r.Run != nil {
				first = r.Run.From
			}
			for user := 0; r.Lists != nil && user < r.Lists.Len(); user++ {
				items, _ := r.Lists.Row(user)
				heldOut, _ := slices.BinarySearch(items, uint32(max(0, int64(p.HeldOut)-first)))
				shared[user] += uint32(len(items))
				kept[user] += uint32(len(items) - heldOut)
			}
		}
		for block := range p.Shape.Blocks() {
			lo, hi := p.Shape.BlockRange(block)
			emit(mr.IndexKey(block), &Counts{Hits: [][]uint32{shared[lo:hi], kept[lo:hi]}})
		}
		return nil
	},
	Reducers: func(p *countSharesParams) int { return min(p.Shape.Blocks(), p.Buckets.Count/8) },
	Reduce: func(_ *mr.Task, _ *countSharesParams, key string, counts iter.Seq[*Counts], emit func(*Counts)) error {
		emit(Sum(key, counts))
		return nil
	},
})

func (l *Log) countShares(ctx context.Context, env *runenv.Env, shape graph.Shape, heldOut int) error {
	blocks, err := countSharesJob.Collect(ctx, env.Engine(l.buckets.Entries), &countSharesParams{shape, l.buckets, heldOut}, mr.Concat(l.lists...))
	l.Shared, l.kept = make([]uint32, shape.N), make([]uint32, shape.N)
	for _, c := range blocks {
		first, _ := shape.BlockRange(c.Block)
		copy(l.Shared[first:], c.Hits[0])
		copy(l.kept[first:], c.Hits[1])
	}
	return err
}
