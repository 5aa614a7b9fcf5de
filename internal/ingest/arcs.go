package ingest

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// arcBatch is arcs in columns.
type arcBatch struct {
	Tails, Heads []uint32
	Weights      []int64 // nil in an unweighted graph
}

// emitArcs sends each arc to the block of its tail, and if mirror is set, its
// reverse to the block of its head.
func emitArcs(shape graph.Shape, arcs arcBatch, mirror bool, emit func(string, arcBatch)) {
	shift, counts := shape.Shift&31, make([]int, shape.Blocks())
	for i, tail := range arcs.Tails {
		counts[tail>>shift]++
		if head := arcs.Heads[i]; mirror && head != tail {
			counts[head>>shift]++
		}
	}
	// Batches share no array, so each is freed once its reducer is done.
	batches := make([]arcBatch, len(counts))
	for block, count := range counts {
		ends := make([]uint32, 2*count)
		batches[block] = arcBatch{Tails: ends[:count], Heads: ends[count:]}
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
			emit(mr.IndexKey(block), batch)
		}
	}
}

// gatherArcs makes a tidy block of its arcs, by a counting sort.
func (p *blockParams) gatherArcs(t *mr.Task, key string, values iter.Seq[arcBatch], emit func(*graph.Block)) error {
	batches, arcs := slices.Collect(values), 0
	for _, batch := range batches {
		arcs += len(batch.Tails)
	}
	b, err := p.newBlock(mr.KeyIndex(key), arcs)
	if err != nil {
		return err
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
	p.tidy(t, b)
	emit(b)
	return nil
}

var symmetriseJob = mr.Register(mr.MapReduce[blockParams, *graph.Block, arcBatch, *graph.Block]{
	Name: "symmetrise",
	Map: func(t *mr.Task, p *blockParams, in mr.Split[*graph.Block], emit func(string, arcBatch)) error {
		announceBlocks(t, p.Shape, emit)
		for b := range in.All() {
			tails := make([]uint32, len(b.Targets))
			for row := range b.Len() {
				for at := b.Offsets[row]; at < b.Offsets[row+1]; at++ {
					tails[at] = b.First + uint32(row)
				}
			}
			emitArcs(p.Shape, arcBatch{tails, b.Targets, b.Weights}, true, emit)
		}
		return nil
	},
	Reducers:  func(p *blockParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[blockParams],
	Reduce: func(t *mr.Task, p *blockParams, key string, batches iter.Seq[arcBatch], emit func(*graph.Block)) error {
		return p.gatherArcs(t, key, batches, emit)
	},
})

// symmetrise lists each of g's arcs at both ends. After an error g has no blocks.
func (l *loader) symmetrise(ctx context.Context, g *Graph, p blockParams) error {
	old := g.Blocks
	defer old.Release()
	blocks, counters, err := symmetriseJob.Run(ctx, l.env.Engine(g.Edges()), &p, old)
	g.Blocks, g.Shape.Arcs = blocks, counters[arcsCounter]
	return err
}
