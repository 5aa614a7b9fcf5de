// Package arcs sorts loose arcs into adjacency blocks: a map task routes them to
// their blocks, and a reducer gathers each block's rows.
package arcs

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
)

// Batch is arcs in columns.
type Batch struct {
	Tails, Heads []uint32
	Weights      []int64 // nil in an unweighted graph
}

// Add appends a weighted arc.
func (b *Batch) Add(tail, head uint32, weight int64) {
	b.Tails, b.Heads, b.Weights = append(b.Tails, tail), append(b.Heads, head), append(b.Weights, weight)
}

// Of returns a block's arcs, which share its targets and weights.
func Of(b *graph.Block) Batch {
	tails := make([]uint32, len(b.Targets))
	for row := range b.Len() {
		for at := b.Offsets[row]; at < b.Offsets[row+1]; at++ {
			tails[at] = b.First + uint32(row)
		}
	}
	return Batch{tails, b.Targets, b.Weights}
}

// Reversed returns the arcs from head to tail.
func (b Batch) Reversed() Batch { return Batch{b.Heads, b.Tails, b.Weights} }

// Route sends each arc to the block of its tail, and if mirror is set, its
// reverse to the block of its head.
func Route(shape graph.Shape, arcs Batch, mirror bool, emit func(block int, arcs Batch)) {
	shift, counts := shape.Shift&31, make([]int, shape.Blocks())
	for i, tail := range arcs.Tails {
		counts[tail>>shift]++
		if head := arcs.Heads[i]; mirror && head != tail {
			counts[head>>shift]++
		}
	}
	// Batches share no array, so each is freed once its reducer is done.
	batches := make([]Batch, len(counts))
	for block, count := range counts {
		ends := make([]uint32, 2*count)
		batches[block] = Batch{Tails: ends[:count], Heads: ends[count:]}
		if arcs.Weights != nil {
			batches[block].Weights = make([]int64, count)
		}
	}
	clear(counts)
	put := func(tail, head uint32, i int) {
		batch, at := &batches[tail>>shift], counts[tail>>shift]
		batch.Tails[at], batch.Heads[at] = tail, head
		if arcs.Weights != nil {
			batch.Weights[at] = arcs.Weights[i]
		}
		counts[tail>>shift]++
	}
	for i, tail := range arcs.Tails {
		head := arcs.Heads[i]
		put(tail, head, i)
		if mirror && head != tail {
			put(head, tail, i)
		}
	}
	for block, batch := range batches {
		if len(batch.Tails) > 0 {
			emit(block, batch)
		}
	}
}

// NewBlock returns a block of a shape with room for that many arcs, and all offsets 0.
func NewBlock(shape graph.Shape, block, arcs int) (*graph.Block, error) {
	lo, hi := shape.BlockRange(block)
	if arcs > graph.MaxBlockArcs {
		return nil, fault.Inputf("%d vertices with adjoining ids have %d neighbours between them, but the limit is %d", hi-lo, arcs, graph.MaxBlockArcs)
	}
	b := &graph.Block{First: uint32(lo), Offsets: make([]uint32, hi-lo+1), Targets: make([]uint32, arcs)}
	if shape.Weighted {
		b.Weights = make([]int64, arcs)
	}
	return b, nil
}

// Gather builds a block from the batches routed to it, by a counting sort. Each
// row has its arcs in the order of the batches, repeats and loops included.
func Gather(shape graph.Shape, block int, batches []Batch) (*graph.Block, error) {
	count := 0
	for _, batch := range batches {
		count += len(batch.Tails)
	}
	b, err := NewBlock(shape, block, count)
	if err != nil {
		return nil, err
	}
	next := b.Offsets[1:] // each row's length, then its start, and at last its end
	for _, batch := range batches {
		for _, tail := range batch.Tails {
			next[tail-b.First]++
		}
	}
	var start uint32
	for row, length := range next {
		next[row], start = start, start+length
	}
	for _, batch := range batches {
		for i, tail := range batch.Tails {
			at := next[tail-b.First]
			next[tail-b.First]++
			b.Targets[at] = batch.Heads[i]
			if batch.Weights != nil {
				b.Weights[at] = batch.Weights[i]
			}
		}
	}
	return b, nil
}

// Scaled returns a block with its weights multiplied and rounded. A scale of 0 is taken for 1.
func Scaled(b *graph.Block, scale float64) *graph.Block {
	if scale == 0 || scale == 1 {
		return b
	}
	copied := *b
	copied.Weights = make([]int64, len(b.Targets))
	for i := range copied.Weights {
		weight := 1.0
		if b.Weights != nil {
			weight = float64(b.Weights[i])
		}
		copied.Weights[i] = int64(math.Round(weight * scale))
	}
	return &copied
}
