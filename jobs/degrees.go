package jobs

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// The output is each block's sum of squared degrees.
var degreesJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, float64]{
	Name: "degrees",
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

// The output is the degree of each vertex of each block.
var neighborsJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, []uint32]{
	Name: "count-neighbors",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func([]uint32)) error {
		for b := range in.All() {
			degrees := make([]uint32, b.Len())
			for row := range degrees {
				degrees[row] = b.Offsets[row+1] - b.Offsets[row]
			}
			emit(degrees)
		}
		return nil
	},
})

// Degrees returns each vertex's number of neighbours.
func Degrees(ctx context.Context, env *Env, level *Level) ([]uint32, error) {
	degrees, err := Collect(ctx, env.Engine(level.Edges()), neighborsJob, nil, level.Blocks)
	return slices.Concat(degrees...), err
}

// DegreeSkew returns the mean squared degree over the squared mean degree. It is
// near 1 for a mesh, and several times that for a social graph.
func DegreeSkew(ctx context.Context, env *Env, level *Level) (float64, error) {
	squares, err := Collect(ctx, env.Engine(level.Edges()), degreesJob, nil, level.Blocks)
	var sum float64
	for _, blockSum := range squares {
		sum += blockSum
	}
	arcs := float64(max(1, level.Shape.Arcs))
	return sum / arcs * float64(level.Shape.N) / arcs, err
}
