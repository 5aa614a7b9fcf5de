package coarsen

import (
	"fmt"
	"slices"
	"sync"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/prefetch"
	"github.com/kerf/kerf/internal/tally"
)

// Rows is a batch of fine adjacency lists under their coarse names, on its way
// to one coarse block. Edges inside a coarse vertex are left out.
type Rows struct {
	Sources []uint32 // the coarse vertex of each list
	Ends    []uint32 // where each list ends in Targets
	Targets []uint32
	Weights []int64 // nil when all are 1
}

// Entries counts the lists' entries.
func (r *Rows) Entries() int { return len(r.Targets) }

// scratch is reused from task to task, so that only results of exact size are allocated.
type scratch struct {
	tally   tally.Tally
	dense   tally.Dense
	order   []uint32
	ends    []uint32 // of the fine block's rows in targets
	rows    []rowRef
	targets []uint32
	weights []int64
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// Route renames a fine block's lists and passes them to emit, in one batch for
// each block of the coarse shape that gets any.
func Route(b *graph.Block, names []uint32, coarse graph.Shape, emit func(block int, rows *Rows)) {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	own := names[b.First:][:b.Len()]
	s.renameRows(b, names)
	sizes := make([]struct{ rows, arcs int }, coarse.Blocks())
	for row, name := range own {
		size, arcs := &sizes[name>>coarse.Shift], int(s.ends[row+1]-s.ends[row])
		size.rows, size.arcs = size.rows+min(1, arcs), size.arcs+arcs
	}
	batches := make([]*Rows, len(sizes))
	for block, size := range sizes {
		if size.rows > 0 {
			batches[block] = &Rows{Sources: make([]uint32, 0, size.rows), Ends: make([]uint32, 0, size.rows), Targets: make([]uint32, 0, size.arcs)}
		}
		if size.rows > 0 && b.Weights != nil {
			batches[block].Weights = make([]int64, 0, size.arcs)
		}
	}
	for row, name := range own {
		lo, hi := s.ends[row], s.ends[row+1]
		if lo == hi {
			continue
		}
		batch := batches[name>>coarse.Shift]
		batch.Targets = append(batch.Targets, s.targets[lo:hi]...)
		if b.Weights != nil {
			batch.Weights = append(batch.Weights, s.weights[lo:hi]...)
		}
		batch.Sources = append(batch.Sources, name)
		batch.Ends = append(batch.Ends, uint32(len(batch.Targets)))
	}
	for block, batch := range batches {
		if batches[block] = nil; batch != nil {
			emit(block, batch)
		}
	}
}

// renameRows leaves in the scratch a block's lists under their coarse names, without loops.
func (s *scratch) renameRows(b *graph.Block, names []uint32) {
	s.targets, s.weights = tally.Gather(s.targets[:0], names, b.Targets), lists.Resized(s.weights, len(b.Weights))
	s.ends = lists.Resized(s.ends, b.Len()+1)
	s.ends[0] = 0
	var kept int64
	for row, source := range names[b.First:][:b.Len()] {
		lo, hi := b.Offsets[row], b.Offsets[row+1]
		if b.Weights != nil {
			keepOthers(s.weights[kept:], b.Weights[lo:hi], s.targets[lo:hi], source)
		}
		kept += keepOthers(s.targets[kept:], s.targets[lo:hi], s.targets[lo:hi], source)
		s.ends[row+1] = uint32(kept)
	}
}

// keepOthers copies the items whose name is not the source's. It writes every item and
// then steps past only those that it keeps, since a branch on that could not be predicted.
//
//go:noinline
func keepOthers[Item uint32 | int64](to, items []Item, names []uint32, source uint32) (kept int64) {
	for i, item := range items[:len(names)] {
		step := tally.One(names[i] != source)
		to[kept] = item
		kept += step
	}
	return kept
}

// rowRef is a list in one of a block's batches.
type rowRef struct{ batch, lo, hi uint32 }

func (r rowRef) in(batches []*Rows) ([]uint32, []int64) {
	batch := batches[r.batch]
	if batch.Weights == nil {
		return batch.Targets[r.lo:r.hi], nil
	}
	return batch.Targets[r.lo:r.hi], batch.Weights[r.lo:r.hi]
}

// mostDense is the most coarse vertices for which a sum for each stays in the cache.
const mostDense = 1 << 17

// rowsAhead is how many lists are being fetched while one is summed.
const rowsAhead = 8

// Merge builds a block of the coarse shape from the batches routed to it,
// adding up the edges that have become parallel. Edges of no weight are dropped.
func Merge(coarse graph.Shape, block int, batches []*Rows) (*graph.Block, error) {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	lo, hi := coarse.BlockRange(block)
	ends := s.groupBySource(batches, uint32(lo), hi-lo)
	merged := &graph.Block{First: uint32(lo), Offsets: make([]uint32, hi-lo+1)}
	s.targets, s.weights = s.targets[:0], s.weights[:0]
	start, arcs := uint32(0), 0
	for _, batch := range batches {
		arcs += len(batch.Targets)
	}
	dense, fetched := coarse.N <= min(mostDense, 4*arcs), 0
	for row, end := range ends {
		for ; fetched < min(len(s.rows), int(end)+rowsAhead); fetched++ {
			prefetch.Row(s.rows[fetched].in(batches))
		}
		if dense {
			s.mergeDensely(batches, s.rows[start:end], coarse.N)
		} else {
			s.mergeRows(batches, s.rows[start:end], coarse.N)
		}
		if len(s.targets) > graph.MaxBlockArcs {
			return nil, fmt.Errorf("coarse block %d lists more than %d neighbours, which is the limit", block, graph.MaxBlockArcs)
		}
		merged.Offsets[row+1], start = uint32(len(s.targets)), end
	}
	merged.Targets, merged.Weights = slices.Clone(s.targets), append([]int64{}, s.weights...)
	return merged, nil
}

// groupBySource sorts the batches' lists into s.rows, and returns where each vertex's lists end.
func (s *scratch) groupBySource(batches []*Rows, first uint32, n int) []uint32 {
	s.order = lists.Resized(s.order, n+1)
	ends := s.order
	clear(ends)
	for _, batch := range batches {
		for _, source := range batch.Sources {
			ends[source-first+1]++
		}
	}
	for i := range n {
		ends[i+1] += ends[i]
	}
	s.rows = lists.Resized(s.rows, int(ends[n]))
	for index, batch := range batches {
		start := uint32(0)
		for i, source := range batch.Sources {
			s.rows[ends[source-first]] = rowRef{uint32(index), start, batch.Ends[i]}
			ends[source-first]++
			start = batch.Ends[i]
		}
	}
	return ends[:n]
}

// mergeRows appends the sum of one coarse vertex's lists to s.targets and s.weights.
func (s *scratch) mergeRows(batches []*Rows, rows []rowRef, coarseN int) {
	arcs := 0
	for _, row := range rows {
		arcs += int(row.hi - row.lo)
	}
	s.tally.Begin(min(arcs, coarseN))
	for _, row := range rows {
		s.tally.Add(row.in(batches))
	}
	entries, at := s.tally.End(), len(s.targets)
	s.targets, s.weights = slices.Grow(s.targets, len(entries))[:at+len(entries)], slices.Grow(s.weights, len(entries))[:at+len(entries)]
	targets, weights := s.targets[at:], s.weights[at:]
	for i, entry := range entries {
		targets[i], weights[i] = entry.Label, entry.Sum
	}
}

// mergeDensely is mergeRows without hashing.
func (s *scratch) mergeDensely(batches []*Rows, rows []rowRef, coarseN int) {
	s.dense.Begin(coarseN)
	for _, row := range rows {
		s.dense.Add(row.in(batches))
	}
	s.targets, s.weights = s.dense.End(s.targets, s.weights)
}

// Contract builds the coarse graph of a graph that is one block. Parallel edges
// add up, and edges inside a coarse vertex vanish.
func Contract(fine *graph.Block, renaming *Renaming) (*graph.Block, error) {
	shape := graph.Shape{N: renaming.N, Shift: 31, Weighted: true}
	var batches []*Rows
	Route(fine, renaming.Coarse, shape, func(_ int, rows *Rows) { batches = append(batches, rows) })
	return Merge(shape, 0, batches)
}
