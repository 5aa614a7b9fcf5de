package coarsen

import (
	"fmt"
	"slices"
	"sync"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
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
	order   []uint32
	renamed []uint32 // the fine block's targets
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
	ends := make([]int, coarse.Blocks()+1)
	for _, name := range own {
		ends[name>>coarse.Shift+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	s.order = lists.Resized(s.order, len(own))
	for row, name := range own {
		s.order[ends[name>>coarse.Shift]] = uint32(row)
		ends[name>>coarse.Shift]++
	}
	s.targets, s.weights = lists.Resized(s.targets, len(b.Targets)), lists.Resized(s.weights, len(b.Weights))
	s.renamed = tally.Gather(s.renamed[:0], names, b.Targets)
	start := 0
	for block, end := range ends[:coarse.Blocks()] {
		if rows := s.renameRows(b, names, s.order[start:end]); rows != nil {
			emit(block, rows)
		}
		start = end
	}
}

func (s *scratch) renameRows(b *graph.Block, names, rows []uint32) *Rows {
	batch := &Rows{Sources: make([]uint32, 0, len(rows)), Ends: make([]uint32, 0, len(rows))}
	count := 0
	for _, row := range rows {
		source := names[b.First+row]
		_, weights := b.Row(int(row))
		kept := dropLoops(source, s.renamed[b.Offsets[row]:b.Offsets[row+1]], weights, s.targets[count:], s.weights[min(count, len(s.weights)):])
		if kept > 0 {
			count += kept
			batch.Sources, batch.Ends = append(batch.Sources, source), append(batch.Ends, uint32(count))
		}
	}
	if count == 0 {
		return nil
	}
	batch.Targets = slices.Clone(s.targets[:count])
	if b.Weights != nil {
		batch.Weights = slices.Clone(s.weights[:count])
	}
	return batch
}

// dropLoops writes every neighbour and then steps past only those that it
// keeps, since a branch on that could not be predicted.
func dropLoops(source uint32, neighbors []uint32, weights []int64, toTargets []uint32, toWeights []int64) (kept int) {
	for i, name := range neighbors {
		toTargets[kept] = name
		if weights != nil {
			toWeights[kept] = weights[i]
		}
		kept += int(-uint64(name^source) >> 63)
	}
	return kept
}

// rowRef is a list in one of a block's batches.
type rowRef struct{ batch, lo, hi uint32 }

// Merge builds a block of the coarse shape from the batches routed to it,
// adding up the edges that have become parallel. Edges of no weight are dropped.
func Merge(coarse graph.Shape, block int, batches []*Rows) (*graph.Block, error) {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	lo, hi := coarse.BlockRange(block)
	ends := s.groupBySource(batches, uint32(lo), hi-lo)
	merged := &graph.Block{First: uint32(lo), Offsets: make([]uint32, hi-lo+1)}
	s.targets, s.weights = s.targets[:0], s.weights[:0]
	start := uint32(0)
	for row, end := range ends {
		s.mergeRows(batches, s.rows[start:end], coarse.N)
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
		batch := batches[row.batch]
		var weights []int64
		if batch.Weights != nil {
			weights = batch.Weights[row.lo:row.hi]
		}
		s.tally.Add(batch.Targets[row.lo:row.hi], weights)
	}
	entries, at := s.tally.End(), len(s.targets)
	s.targets, s.weights = slices.Grow(s.targets, len(entries))[:at+len(entries)], slices.Grow(s.weights, len(entries))[:at+len(entries)]
	targets, weights := s.targets[at:], s.weights[at:]
	for i, entry := range entries {
		targets[i], weights[i] = entry.Label, entry.Sum
	}
}

// Contract builds the coarse graph of a graph that is one block. Parallel edges
// add up, and edges inside a coarse vertex vanish.
func Contract(fine *graph.Block, renaming *Renaming) (*graph.Block, error) {
	shape := graph.Shape{N: renaming.N, Shift: 31, Weighted: true}
	var batches []*Rows
	Route(fine, renaming.Coarse, shape, func(_ int, rows *Rows) { batches = append(batches, rows) })
	return Merge(shape, 0, batches)
}
