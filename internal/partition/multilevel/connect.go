package multilevel

import (
	"context"

	"github.com/kerf/kerf/internal/partition/refine"
)

// connect joins up the pieces of each part, in the driver, which must hold the whole input.
func (d *driver) connect(ctx context.Context, parts []int32) (refine.Strays, error) {
	d.env.Stage("connecting the parts")
	d.reads.Note(d.input.Shape.Arcs)
	g, err := d.input.Load()
	if err != nil {
		return refine.Strays{}, err
	}
	problem := refine.Problem{Graph: g, Vertices: &d.input.Vertices, Limits: &d.Limits, Penalties: d.input.Penalties, Effort: d.method.Fine, Seed: d.nextSeed(), Workers: d.env.Workers}
	return refine.Connect(ctx, problem, parts), ctx.Err()
}
