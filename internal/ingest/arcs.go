package ingest

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func emitArcs(shape graph.Shape, batch arcs.Batch, mirror bool, emit func(string, arcs.Batch)) {
	arcs.Route(shape, batch, mirror, func(block int, routed arcs.Batch) { emit(mr.IndexKey(block), routed) })
}

// gatherArcs is the reducer that makes a normalized block of its arcs.
func (p *blockParams) gatherArcs(t *mr.Task, key string, batches iter.Seq[arcs.Batch], emit func(*graph.Block)) error {
	b, err := arcs.Gather(p.Shape, mr.KeyIndex(key), slices.Collect(batches))
	if err == nil {
		p.normalize(t, b)
		emit(b)
	}
	return err
}

var symmetriseJob = mr.Register(mr.MapReduce[blockParams, *graph.Block, arcs.Batch, *graph.Block]{
	Name:        "symmetrise",
	Description: "list each arc at both its ends",
	Params:      []mr.Param{lane.ShapeParam("shape")},
	Map: func(t *mr.Task, p *blockParams, in mr.Split[*graph.Block], emit func(string, arcs.Batch)) error {
		emitEveryBlock(t, p.Shape, emit)
		for b := range in.All() {
			batch := arcs.Of(b)
			if p.Shape.Weighted && batch.Weights == nil {
				batch.Weights = slices.Repeat([]int64{1}, len(batch.Tails))
			}
			emitArcs(p.Shape, batch, true, emit)
		}
		return nil
	},
	Reducers:  func(p *blockParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[blockParams],
	Reduce: func(t *mr.Task, p *blockParams, key string, batches iter.Seq[arcs.Batch], emit func(*graph.Block)) error {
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

// Symmetrise makes a directed graph undirected. An edge weighs the sum of its one
// or two arcs. After an error g has no blocks.
func (g *Graph) Symmetrise(ctx context.Context, env *jobs.Env) error {
	g.Directed, g.Shape.Weighted = false, true
	return (&loader{env: env}).symmetrise(ctx, g, blockParams{Shape: g.Shape, Repeats: AddRepeats})
}
