package runner

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// DefaultMoveCost is the MoveCost that the command uses unless told another.
const DefaultMoveCost = 1.0

// Repartition starts a run from the partition that is deployed, after the graph
// or the number of parts has changed. The zero value starts from nothing.
type Repartition struct {
	// Initial is a table of ids and parts. It may lack new vertices and list ones that are gone.
	Initial string
	// MoveCost is what moving a vertex costs, in cut edges of mean weight.
	// At zero moves are free; most callers want DefaultMoveCost.
	MoveCost float64
	// Moves, if set, is the file that gets each moved vertex's id, old part and new part.
	Moves string
}

// MoveSummary compares a partition with the deployed one.
type MoveSummary struct {
	Moved   int `json:"moved"`   // vertices in another part than before
	Added   int `json:"added"`   // vertices that the deployed partition lacks
	Removed int `json:"removed"` // ids of the deployed partition that the graph lacks
}

func (r Repartition) validate(output string) error {
	switch {
	case r.MoveCost < 0 || math.IsNaN(r.MoveCost):
		return fault.Inputf("--move-cost is %v: it must be 0 or more", r.MoveCost)
	case r.Moves != "" && r.Initial == "":
		return fault.Inputf("--moves lists the moves from a deployed partition: name that with --initial")
	case r.Moves != "" && (r.Moves == output || samePlace(r.Moves, output)):
		return fault.Inputf("--moves and -o both name %s: give them a file each", r.Moves)
	}
	return nil
}

// checkFiles refuses before the work what could not be read or written.
func (r Repartition) checkFiles(env *jobs.Env, inputs ...string) error {
	if r.Initial == "" {
		return nil
	}
	if err := ingest.CheckExists(env.FS, r.Initial); err != nil || r.Moves == "" {
		return err
	}
	return checkOutput(env, r.Moves, append(inputs, r.Initial)...)
}

// deployment is a Repartition that has been read. Its methods work on nil, which
// is a run from nothing.
type deployment struct {
	Repartition
	ids     *ingest.IDs
	parts   []int32 // -1 for a new vertex; may be k or more
	removed int
}

func (r Repartition) read(ctx context.Context, env *jobs.Env, g *ingest.Graph) (*deployment, error) {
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
	return &deployment{Repartition: r, ids: &g.IDs, parts: parts, removed: unknown.Count}, nil
}

// partition runs the multilevel chain on a level that has the deployment's vertices.
func (d *deployment) partition(ctx context.Context, env *jobs.Env, level *jobs.Level, options multilevel.Options) (*multilevel.Result, error) {
	if d == nil {
		return multilevel.Partition(ctx, env, level, options)
	}
	homes := slices.Clone(d.parts)
	for v, part := range homes {
		if int(part) >= options.Limits.K { // that server is gone
			homes[v] = -1
		}
	}
	drawn, release, err := jobs.WithHomes(ctx, env, level, homes, d.MoveCost)
	if err != nil {
		return nil, err
	}
	defer release()
	return multilevel.Partition(ctx, env, drawn, options)
}

func (d *deployment) summary(parts []int32) *MoveSummary {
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

func (d *deployment) writeMoves(ctx context.Context, env *jobs.Env, parts []int32) error {
	if d == nil || d.Moves == "" {
		return nil
	}
	return writeTable(ctx, env, d.Moves, "", []columnar.Field{textColumn("id"), partColumn("from"), partColumn("to")}, func(table *format.TableWriter) (err error) {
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
