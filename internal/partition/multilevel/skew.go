package multilevel

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lane"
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

func sumSquaredDegrees(ctx context.Context, env *jobs.Env, level *jobs.Level, laneEdges int64) (sum float64, err error) {
	if level.Shape.Arcs > lane.Arcs(laneEdges) { // its lanes need each degree in any case
		degrees, err := level.Degrees(ctx, env)
		for _, degree := range degrees {
			sum += float64(uint64(degree) * uint64(degree))
		}
		return sum, err
	}
	squares, err := degreesJob.Collect(ctx, env.Engine(level.Edges()), nil, level.Blocks)
	for _, blockSum := range squares {
		sum += blockSum
	}
	return sum, err
}

// degreeSkew returns the mean squared degree over the squared mean degree. It is
// near 1 for a mesh, and several times that for a social graph.
func degreeSkew(ctx context.Context, env *jobs.Env, level *jobs.Level, laneEdges int64) (float64, error) {
	sum, err := sumSquaredDegrees(ctx, env, level, laneEdges)
	arcs := float64(max(1, level.Shape.Arcs))
	return sum / arcs * float64(level.Shape.N) / arcs, err
}
