// Package partition is the commands partition and evaluate, and what align and
// cascade share with them: the limits of parts, a deployed partition to start
// from, and the measures of a result. The chain of jobs is in multilevel, and its
// kernels are in kl and refine.
package partition

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition/connect"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// Command is runner.Partition.
type Command struct {
	Graph              ingest.Input
	Settings           Settings
	Objective          string
	Placement          Placement
	Repartition        Repartition
	Output, To, Report string
}

// Result is a partition and what is known of it.
type Result struct {
	*multilevel.Result
	Graph   ingest.Summary
	IDs     ingest.IDs
	Quality Quality
	Moves   *MoveSummary
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	return cmp.Or(c.Settings.Validate(), c.validateObjective(), c.Placement.Validate(c.Settings.K), c.Repartition.Validate(), output.CheckFormat(c.To, output.PartsFormats))
}

// What Command.Objective can name. The empty name is the cut.
const (
	cutObjective    = "cut"
	volumeObjective = "volume"
)

func (c *Command) validateObjective() error {
	if !slices.Contains([]string{"", cutObjective, volumeObjective}, c.Objective) {
		return fault.Inputf("there is no objective %q: use cut or volume", c.Objective)
	}
	return nil
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	inputs := []paths.Path{c.Graph.Source(), paths.Input("--vertex-weights", c.Placement.VertexWeights), paths.Input("--pinned", c.Placement.Pinned)}
	return append(slices.Concat(inputs, c.Repartition.Paths(c.Output)), paths.File("--report", c.Report))
}

// Run partitions the graph and writes the results.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	c.Settings.WarnIfLoose(env)
	needs := c.Placement.Needs(c.Settings.K, c.Repartition.Initial != "")
	needs.LaneEdges = c.Settings.LaneEdges
	g, err := c.Graph.Load(ctx, env, needs)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	env = env.Holding(g.IDs.Bytes() + 8*int64(len(g.Sizes)))
	limits, err := c.Placement.Apply(ctx, env, g, c.Settings)
	if err != nil {
		return nil, err
	}
	deployed, err := c.Repartition.Read(ctx, env, g)
	if err != nil {
		return nil, err
	}
	options, err := c.Settings.Multilevel(limits)
	if err != nil {
		return nil, err
	}
	options.Connected, options.MeasureLevels = c.Placement.Connected, c.Report != ""
	found, err := deployed.Partition(ctx, env, &g.Level, options)
	if err == nil && c.Objective == volumeObjective {
		err = deployed.LowerVolume(ctx, env, &g.Level, options, found)
	}
	if err != nil {
		return nil, err
	}
	warnOfStrays(env, found.Strays)
	env.Stage("measuring")
	result := &Result{Result: found, Graph: g.Summary(), IDs: g.IDs, Moves: deployed.Summary(found.Parts)}
	if result.Quality, err = Measure(ctx, env, g, found.Parts, limits.K); err != nil {
		return nil, err
	}
	c.Placement.rateBalance(&result.Quality, g, found.Parts)
	return result, c.write(ctx, env, g, deployed, result)
}

func (c *Command) write(ctx context.Context, env *jobs.Env, g *ingest.Graph, deployed *Deployment, r *Result) error {
	env.Stage("writing")
	if err := deployed.WriteMoves(ctx, env, r.Parts); err != nil {
		return err
	}
	if c.Output != "" {
		if err := output.Parts(ctx, env, c.Output, c.To, g, r.Parts); err != nil {
			return err
		}
	}
	return output.Report(ctx, env, c.Report, "Partition", c.Graph.Name(), func() ([]report.Section, error) {
		section, _, err := ReportSection(ctx, env, g, r.Parts, r.Quality)
		section.Facts = append(section.Facts, MoveFacts(r.Moves, r.Graph)...)
		section.Figures = append(section.Figures, LevelFigure("Cut and time by level", r.Levels, g.EdgeUnit))
		return []report.Section{section}, err
	})
}

func warnOfStrays(env *jobs.Env, strays connect.Strays) {
	if strays.Apart > 0 {
		env.Warn(fmt.Sprintf("the parts are not all connected, since the graph is not: %d pieces have no edge to the rest of it", strays.Apart))
	}
	if stuck := strays.Count - strays.Apart; stuck > 0 {
		env.Warn(fmt.Sprintf("the parts are not all connected: %d pieces are pinned, or border only on parts that have no room for them, as around a hub; a higher --imbalance makes room", stuck))
	}
}
