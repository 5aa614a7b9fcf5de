package coarsen

import (
	"context"
	"iter"
	"math/bits"
	"slices"
	"weak"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
)

// More batches would see fresher choices, and wait for each other more often.
const batchesPerSweep = 64

// sweeper visits a window's vertices in batches. All of a batch choose at once, from the state
// before it. The batches depend only on the graph, so any number of workers gives one result.
type sweeper struct {
	workers     int
	degreeLimit int                       // unless 0, a sweep ends at about this degree
	window      weak.Pointer[graph.Graph] // the one that order is for; it must be freed before the next is read
	order       []uint32
}

// batches yields the vertices of one sweep.
func (s *sweeper) batches(ctx context.Context, window *graph.Graph, seed uint64) iter.Seq[[]uint32] {
	if s.window != weak.Make(window) {
		lo, hi := window.Range()
		s.window, s.order = weak.Make(window), inOrderOfDegree(lo, hi, seed, s.workers, s.order, func(v uint32) int { return bits.Len(uint(window.Degree(v))) })
	}
	return func(yield func([]uint32) bool) {
		for batch := range slices.Chunk(s.order, min(1<<14, 1+len(s.order)/batchesPerSweep)) {
			if ctx.Err() != nil || s.degreeLimit > 0 && window.Degree(batch[0]) >= s.degreeLimit || !yield(batch) {
				return
			}
		}
	}
}

// share divides a batch among the workers.
func (s *sweeper) share(window *graph.Graph, batch []uint32, body func(worker, lo, hi int)) {
	parallel.For(s.workers, len(batch), 1+2048/(4+window.Degree(batch[len(batch)/2])), body)
}

// inOrderOfDegree orders the vertices [lo, hi) by degree class, so that leaves
// settle before the hubs that they hang on. Each class is dealt into stripes,
// which keeps a mesh's neighbours, whose numbers are close, out of one batch.
func inOrderOfDegree(first, end int, seed uint64, workers int, order []uint32, class func(v uint32) int) []uint32 {
	const stripes = 8
	buckets := make([]uint8, end-first)
	grain := max(1<<12, len(buckets)/(4*workers))
	starts := make([][256]int, (len(buckets)+grain-1)/grain)
	parallel.For(workers, len(buckets), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			v := uint32(first + i)
			buckets[i] = uint8(class(v)*stripes + int(hash.Mix(seed, uint64(v))%stripes))
			starts[lo/grain][buckets[i]]++
		}
	})
	placed := 0
	for bucket := range 256 {
		for i := range starts {
			starts[i][bucket], placed = placed, placed+starts[i][bucket]
		}
	}
	order = lists.Resized(order, len(buckets))
	parallel.For(workers, len(buckets), grain, func(_, lo, hi int) {
		next := &starts[lo/grain]
		for i, bucket := range buckets[lo:hi] {
			order[next[bucket]] = uint32(first + lo + i)
			next[bucket]++
		}
	})
	return order
}

const golden = 0x9e3779b1

// tieBreak ranks equally good choices at random.
func tieBreak(salt, choice uint32) uint32 { return (choice ^ salt) * golden }

// choiceOf undoes tieBreak.
func choiceOf(salt, rank uint32) uint32 { return rank*0xe8b2f51 ^ salt }
