package coarsen

import (
	"context"
	"math/bits"
	"weak"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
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

func (s *sweeper) sweep(ctx context.Context, window *graph.Graph, seed uint64, choose chooser, commit func(v, choice uint32)) {
	if s.window != weak.Make(window) {
		lo, hi := window.Range()
		s.window, s.order = weak.Make(window), inOrderOfDegree(lo, hi, seed, s.order, func(v uint32) int { return bits.Len(uint(window.Degree(v))) })
	}
	size := min(1<<14, 1+len(s.order)/batchesPerSweep)
	if len(s.choices) < size {
		s.choices = make([]uint32, size)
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
		for i, v := range batch {
			if s.choices[i] != none {
				commit(v, s.choices[i])
			}
		}
	}
}

// inOrderOfDegree orders the vertices [lo, hi) by degree class, so that leaves
// settle before the hubs that they hang on. Each class is dealt into stripes,
// which keeps a mesh's neighbours, whose numbers are close, out of one batch.
func inOrderOfDegree(lo, hi int, seed uint64, order []uint32, class func(v uint32) int) []uint32 {
	const stripes = 8
	bucket := func(v uint32) int {
		return class(v)*stripes + int(hash.Mix(seed, uint64(v))&uint64(stripes-1))
	}
	starts := make([]int, 34*stripes)
	for v := uint32(lo); v < uint32(hi); v++ {
		starts[bucket(v)+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	if cap(order) < hi-lo {
		order = make([]uint32, hi-lo)
	}
	order = order[:hi-lo]
	for v := uint32(lo); v < uint32(hi); v++ {
		b := bucket(v)
		order[starts[b]] = v
		starts[b]++
	}
	return order
}

// tieBreak ranks equally good choices at random.
func tieBreak(salt, choice uint32) uint32 { return (choice ^ salt) * 0x9e3779b1 }

// choiceOf undoes tieBreak.
func choiceOf(salt, rank uint32) uint32 { return rank*0xe8b2f51 ^ salt }
