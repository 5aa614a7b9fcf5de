package partition

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// The output is the degree of each vertex of each block.
var neighborsJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, []uint32]{
	Name:        "count-neighbors",
	Description: "count each vertex's neighbours",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func([]uint32)) error {
		for b := range in.All() {
			emit(b.Degrees())
		}
		return nil
	},
})

// countNeighbors returns each vertex's number of neighbours.
func countNeighbors(ctx context.Context, env *jobs.Env, level *jobs.Level) ([]uint32, error) {
	degrees, err := neighborsJob.Collect(ctx, env.Engine(level.Edges()), nil, level.Blocks)
	return slices.Concat(degrees...), err
}
