package partition

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Repartition is runner.Repartition.
type Repartition struct {
	Initial  string
	MoveCost float64
	Moves    string
}

// MoveSummary is runner.MoveSummary.
type MoveSummary struct {
	Moved   int
	Added   int
	Removed int
}

// Validate checks what can be checked before the graph is read.
func (r Repartition) Validate() error {
	switch {
	case r.MoveCost < 0 || math.IsNaN(r.MoveCost):
		return fault.Inputf("--move-cost is %v: it must be 0 or more", r.MoveCost)
	case r.Moves != "" && r.Initial == "":
		return fault.Inputf("--moves lists the moves from a deployed partition: name that with --initial")
	}
	return nil
}

// Paths lists the files of a run with that result, which may replace the deployed partition.
func (r Repartition) Paths(result string) []paths.Path {
	return []paths.Path{paths.Input("--initial", r.Initial), paths.File("-o", result).Replacing("--initial"), paths.File("--moves", r.Moves)}
}

// Deployment is a Repartition that has been read. Its methods work on nil, which
// is a run from nothing.
type Deployment struct {
	Repartition
	ids     *ingest.IDs
	parts   []int32 // -1 for a new vertex; may be k or more
	removed int
}

// Read reads the deployed partition, or returns nil if there is none.
func (r Repartition) Read(ctx context.Context, env *jobs.Env, g *ingest.Graph) (*Deployment, error) {
	if r.Initial == "" {
		return nil, nil
	}
	parts, unknown, err := g.ReadSomeParts(ctx, env, r.Initial, 0)
	if err != nil {
		return nil, err
	}
	if slices.Max(parts) < 0 {
		return nil, fault.Inputf("%s names none of the graph's vertices: check that it belongs to this graph", r.Initial)
	}
	return &Deployment{Repartition: r, ids: &g.IDs, parts: parts, removed: unknown.Count}, nil
}

// Preferred returns each vertex's deployed part, or -1 if it is new or its part is not among the k that stay.
func (d *Deployment) Preferred(k int) []int32 {
	return lists.Map(d.parts, func(part int32) int32 {
		if int(part) >= k {
			return -1
		}
		return part
	})
}

// Partition runs the multilevel chain on a level that has the deployment's vertices.
func (d *Deployment) Partition(ctx context.Context, env *jobs.Env, level *jobs.Level, options multilevel.Options) (*multilevel.Result, error) {
	if d == nil {
		return multilevel.Partition(ctx, env, level, options)
	}
	penalised, release, err := multilevel.WithPenalties(ctx, env, level, multilevel.Preferences{Parts: d.Preferred(options.Limits.K), Edges: d.MoveCost})
	if err != nil {
		return nil, err
	}
	defer release()
	return multilevel.Partition(ctx, env, penalised, options)
}

// LowerVolume goes on from the result of Partition, to minimise the communication volume.
func (d *Deployment) LowerVolume(ctx context.Context, env *jobs.Env, level *jobs.Level, options multilevel.Options, found *multilevel.Result) error {
	var deployed multilevel.Deployed
	if d != nil {
		deployed = multilevel.Deployed{Parts: d.Preferred(options.Limits.K), MoveCost: d.MoveCost}
	}
	return multilevel.LowerVolume(ctx, env, level, options, deployed, found)
}

// Summary compares a partition with the deployed one.
func (d *Deployment) Summary(parts []int32) *MoveSummary {
	if d == nil {
		return nil
	}
	summary := &MoveSummary{Removed: d.removed}
	for v, before := range d.parts {
		if before < 0 {
			summary.Added++
		} else if before != parts[v] {
			summary.Moved++
		}
	}
	return summary
}

// WriteMoves lists the vertices that a partition moves, if a file for them is named.
func (d *Deployment) WriteMoves(ctx context.Context, env *jobs.Env, parts []int32) error {
	if d == nil || d.Moves == "" {
		return nil
	}
	return output.Table(ctx, env, d.Moves, "", []columnar.Field{output.Text("id"), output.Integer("from"), output.Integer("to")}, func(table *format.TableWriter) (err error) {
		for v := 0; v < len(parts) && err == nil; v++ {
			if before := d.parts[v]; before >= 0 && before != parts[v] {
				table.Text(d.ids.Append(nil, uint32(v)))
				table.Integer(before)
				table.Integer(parts[v])
				err = table.EndRow()
			}
		}
		return err
	})
}
