package jobs

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/mr"
)

type contractParams struct {
	Sources []contractSource // whose blocks are the input, in turn
	Coarse  graph.Shape      // but for its arcs, which the job counts
}

type contractSource struct {
	Blocks int      // the last source has all that remain
	Names  []uint32 // each fine vertex's coarse one
	Scale  float64  // of the edge weights; 0 means 1
}

func (p *contractParams) sourceOf(block int) *contractSource {
	i := 0
	for ; i+1 < len(p.Sources) && block >= p.Sources[i].Blocks; i++ {
		block -= p.Sources[i].Blocks
	}
	return &p.Sources[i]
}

const arcsCounter = "arcs"

var contractJob = mr.Register(mr.MapReduce[contractParams, *graph.Block, *coarsen.Rows, *graph.Block]{
	Name:        "contract",
	Description: "merge the vertices that have one new name, and add up parallel edges",
	Params: []mr.Param{
		{Name: "sources", Usage: "the new name of each vertex, as in [{names: [0, 0, 1]}]", Required: true},
		{Name: "coarse.n", Usage: "the number of new names", Required: true},
		{Name: "coarse.shift", Usage: "a block of the output has 2^shift vertices"},
	},
	Map: func(t *mr.Task, p *contractParams, in mr.Split[*graph.Block], emit func(string, *coarsen.Rows)) error {
		if t.Index() == 0 { // a block without edges must be built too
			for block := range p.Coarse.Blocks() {
				emit(mr.IndexKey(block), &coarsen.Rows{})
			}
		}
		source := p.sourceOf(t.Index())
		for b := range in.All() {
			coarsen.Route(arcs.Scaled(b, source.Scale), source.Names, p.Coarse, func(block int, rows *coarsen.Rows) { emit(mr.IndexKey(block), rows) })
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

// Source is a graph that goes into a Join.
type Source struct {
	Level *Level
	Names []uint32 // each vertex's number in the joined graph
	Scale float64  // of its edge weights; 0 means 1
}

// Join builds the graph on the given vertices that has the edges of all the
// sources. Parallel edges add up, and edges inside a vertex vanish.
func Join(ctx context.Context, env *Env, vertices graph.Vertices, sources ...Source) (*Level, error) {
	if len(sources) == 0 {
		return nil, fault.Inputf("there is no graph to join")
	}
	var params contractParams
	var inputs []mr.Dataset[*graph.Block]
	var entries int64
	for _, source := range sources {
		params.Sources = append(params.Sources, contractSource{source.Level.Blocks.Len(), source.Names, source.Scale})
		inputs, entries = append(inputs, source.Level.Blocks), entries+source.Level.Shape.Arcs
	}
	input := inputs[0] // as it is, so that a checkpoint knows it
	if len(inputs) > 1 {
		input = mr.Concat(inputs...)
	}
	// Sized by the fine arcs, since those are what a reducer must hold.
	params.Coarse = graph.Shape{N: vertices.N, Shift: graph.BlockShift(vertices.N, entries), Weighted: true}
	for _, source := range sources {
		params.Coarse.Shift = source.Level.evenShift(source.Names, params.Coarse)
	}
	blocks, counters, err := contractJob.Run(ctx, env.Engine(entries/2), &params, input)
	if err != nil {
		return nil, err
	}
	joined := &Level{Shape: params.Coarse, Blocks: blocks, Vertices: vertices}
	joined.Shape.Arcs = counters[arcsCounter]
	return joined, nil
}

// Contract builds the level in which each vertex of the renaming is one. Vertices
// that prefer different parts, or fixed to different parts, must not have merged.
func Contract(ctx context.Context, env *Env, fine *Level, renaming *coarsen.Renaming) (*Level, error) {
	coarse, err := Join(ctx, env, renaming.Vertices(&fine.Vertices), Source{fine, renaming.Coarse, 1})
	if err == nil && fine.Penalties != nil {
		coarse.Penalties = &graph.MovePenalties{Preferred: renaming.Lift(fine.Penalties.Preferred), Penalty: renaming.Sum(fine.Penalties.Penalty)}
	}
	return coarse, err
}
