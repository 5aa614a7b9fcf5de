package coarsen

import (
	"context"
	"math/bits"
	"weak"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
)

// More batches would see fresher choices, and wait for each other more often.
const batchesPerSweep = 64

// sweeper visits a window's vertices in batches. All of a batch choose at once,
// from the state before it; then their choices are committed in order. The
// batches depend only on the graph, so any number of workers gives one result.
type sweeper struct {
	workers     int
	degreeLimit int                       // unless 0, a sweep ends at about this degree
	window      weak.Pointer[graph.Graph] // the one that order is for; it must be freed before the next is read
	order       []uint32
	choices     []uint32
	choosers    []uint32 // those of a batch that chose
}

// chooser gives each of some vertices its choice, or none.
type chooser func(worker int, vertices, choices []uint32)

func oneByOne(choose func(worker int, v uint32) uint32) chooser {
	return func(worker int, vertices, choices []uint32) {
		for i, v := range vertices {
			choices[i] = choose(worker, v)
		}
	}
}

func (s *sweeper) sweep(ctx context.Context, window *graph.Graph, seed uint64, choose chooser, commit func(vertices, choices []uint32)) {
	if s.window != weak.Make(window) {
		lo, hi := window.Range()
		s.window, s.order = weak.Make(window), inOrderOfDegree(lo, hi, seed, s.workers, s.order, func(v uint32) int { return bits.Len(uint(window.Degree(v))) })
	}
	size := min(1<<14, 1+len(s.order)/batchesPerSweep)
	if len(s.choices) < size {
		s.choices, s.choosers = make([]uint32, size), make([]uint32, size)
	}
	for start := 0; start < len(s.order) && ctx.Err() == nil; start += size {
		batch := s.order[start:min(start+size, len(s.order))]
		if s.degreeLimit > 0 && window.Degree(batch[0]) >= s.degreeLimit {
			return
		}
		grain := 1 + 2048/(4+window.Degree(batch[len(batch)/2]))
		parallel.For(s.workers, len(batch), grain, func(worker, lo, hi int) {
			choose(worker, batch[lo:hi], s.choices[lo:hi])
		})
		count := 0
		for i, choice := range s.choices[:len(batch)] {
			s.choosers[count], s.choices[count] = batch[i], choice
			count += int(^choice >> 31) // none is the only choice with that bit
		}
		commit(s.choosers[:count], s.choices[:count])
	}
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
