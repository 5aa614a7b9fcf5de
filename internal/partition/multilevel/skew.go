package multilevel

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// The output is each block's sum of squared degrees.
var degreesJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, float64]{
	Name:        "degrees",
	Description: "sum each block's squared degrees",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(float64)) error {
		for b := range in.All() {
			var squares uint64 // the degrees sum to under 2^31
			for row := range b.Len() {
				degree := uint64(b.Offsets[row+1] - b.Offsets[row])
				squares += degree * degree
			}
			emit(float64(squares))
		}
		return nil
	},
})

// degreeSkew returns the mean squared degree over the squared mean degree. It is
// near 1 for a mesh, and several times that for a social graph.
func degreeSkew(ctx context.Context, env *jobs.Env, level *jobs.Level) (float64, error) {
	squares, err := degreesJob.Collect(ctx, env.Engine(level.Edges()), nil, level.Blocks)
	var sum float64
	for _, blockSum := range squares {
		sum += blockSum
	}
	arcs := float64(max(1, level.Shape.Arcs))
	return sum / arcs * float64(level.Shape.N) / arcs, err
}
