package frequency

import (
	"math"

	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Buckets divides cascades, logged or sampled, so that a task can hold all that is known of some.
// A bucket is a Record's Lists. It has a row for every user, with the cascades that the user took part in.
type Buckets struct {
	Users   int
	Entries int64 // of all buckets
	Count   int
}

// BucketParams describes Buckets as a job's parameters.
var BucketParams = []mr.Param{
	{Name: "users", Usage: "the number of vertices", Default: "!graph shape.n", Required: true},
	{Name: "count", Usage: "the number of buckets", Default: "1", Required: true},
}

// NewBuckets plans buckets with about one entry for each user, since a single cascade can have that many.
func NewBuckets(users int, entries int64) *Buckets {
	const leastEntries = 1 << 18
	return &Buckets{Users: users, Entries: entries, Count: 1 + int(entries/int64(max(users, leastEntries)))}
}

// Bytes returns the memory of a task that builds or reads a bucket.
func (b *Buckets) Bytes() int64 { return 12*int64(b.Users) + 48*b.Entries/int64(max(1, b.Count)) }

// Tiles lets every block of a Table meet every bucket. The split of one task has a few
// blocks, which it holds, and then a few buckets, which it reads in turn.
type Tiles struct {
	Starts []int // the first record of each split
	Lanes  int   // so many splits, from the first, have every block once
	Bytes  int64 // of a task
}

// Tile returns the input of a job on Tiles. Each of lists has the records of one bucket.
func (table *Table) Tile(env *runenv.Env, buckets *Buckets, lists []mr.Dataset[Record]) (Tiles, mr.Dataset[Record]) {
	const leastLanes = 8
	blocks := table.Shape.Blocks()
	blockBytes := (12 + 4*int64(len(table.Samples))) * (1 + table.Shape.Arcs/int64(blocks))
	perLane := int(max(1, min(env.Room()/4/blockBytes, int64(blocks/leastLanes))))
	// More buckets in a task would leave fewer tasks, and fewer would have the blocks read more often.
	perTask := int(math.Ceil(math.Sqrt(float64(len(lists)))))
	tiles := Tiles{Lanes: (blocks + perLane - 1) / perLane, Bytes: 2*int64(perLane)*blockBytes + buckets.Bytes()}
	var splits []mr.Dataset[Record]
	records := 0
	for first := 0; first < len(lists); first += perTask {
		some := mr.Concat(lists[first:min(len(lists), first+perTask)]...)
		for block := 0; block < blocks; block += perLane {
			split := mr.Concat(table.Blocks.Slice(block, min(blocks, block+perLane)), some)
			splits, tiles.Starts, records = append(splits, split), append(tiles.Starts, records), records+split.Len()
		}
	}
	return tiles, mr.Concat(splits...)
}
