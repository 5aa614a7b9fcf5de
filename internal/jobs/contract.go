package jobs

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/coarsen"
	"github.com/kerf/kerf/mr"
)

type contractParams struct {
	Names  []uint32    // each fine vertex's coarse one
	Coarse graph.Shape // but for its arcs, which the job counts
}

const arcsCounter = "arcs"

var contractJob = mr.Register(mr.MapReduce[contractParams, *graph.Block, *coarsen.Rows, *graph.Block]{
	Name: "contract",
	Map: func(t *mr.Task, p *contractParams, in mr.Split[*graph.Block], emit func(string, *coarsen.Rows)) error {
		if t.Index() == 0 { // a block without edges must be built too
			for block := range p.Coarse.Blocks() {
				emit(mr.IndexKey(block), &coarsen.Rows{})
			}
		}
		for b := range in.All() {
			coarsen.Route(b, p.Names, p.Coarse, func(block int, rows *coarsen.Rows) { emit(mr.IndexKey(block), rows) })
		}
		return nil
	},
	Reducers:  func(p *contractParams) int { return p.Coarse.Blocks() },
	Partition: mr.ByIndex[contractParams],
	Reduce: func(t *mr.Task, p *contractParams, key string, batches iter.Seq[*coarsen.Rows], emit func(*graph.Block)) error {
		b, err := coarsen.Merge(p.Coarse, mr.KeyIndex(key), slices.Collect(batches))
		if err != nil {
			return err
		}
		t.Count(arcsCounter, int64(len(b.Targets)))
		emit(b)
		return nil
	},
})

// Contract builds the level in which each vertex of the renaming is one.
func Contract(ctx context.Context, env *Env, fine *Level, renaming *coarsen.Renaming) (*Level, error) {
	// Sized by the fine arcs, since those are what a reducer must hold.
	shape := graph.Shape{N: renaming.N, Shift: graph.BlockShift(renaming.N, fine.Shape.Arcs), Weighted: true}
	blocks, counters, err := contractJob.Run(ctx, env.Engine(fine.Edges()), &contractParams{Names: renaming.Coarse, Coarse: shape}, fine.Blocks)
	if err != nil {
		return nil, err
	}
	shape.Arcs = counters[arcsCounter]
	return &Level{Shape: shape, Blocks: blocks, Vertices: renaming.Vertices(&fine.Vertices)}, nil
}
