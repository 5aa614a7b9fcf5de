// Package community is the command communities. It finds overlapping communities
// as an equilibrium of a game in which vertices join, leave and switch them.
// Package game has the moves and the utilities; this one runs them as jobs.
package community

import (
	"cmp"
	"context"
	"math"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

// Command is runner.Communities, whose options describe the fields.
type Command struct {
	Graph              ingest.Input
	Preset, Known      string
	Loss, Density      *float64
	Explain            []string
	Seed               uint64
	LaneEdges          int64
	Output, To, Report string
	ByVertex           bool
	Directed           bool
}

// Result is the communities that were found.
type Result struct {
	*Equilibrium
	CoverSummary
	Graph     ingest.Summary
	IDs       ingest.IDs
	Explained []ExplainedVertex
	// Lists is Cover as a slice for each community.
	Lists [][]uint32
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	switch {
	case c.Loss != nil && !(0 <= *c.Loss && *c.Loss <= math.MaxInt32):
		return fault.Inputf("--loss is %v: it must be a number of edges from 0 to %d, such as 2", *c.Loss, math.MaxInt32)
	case c.Density != nil && !(0 <= *c.Density && *c.Density <= 1):
		return fault.Inputf("--density is %v: it must be from 0 to 1, such as 0.2", *c.Density)
	case c.LaneEdges < 0:
		return fault.Inputf("--lane-edges is %d: it must be 1 or more", c.LaneEdges)
	}
	_, err := presetNamed(c.Preset)
	return cmp.Or(err, output.CheckFormat(c.To, output.TableFormats))
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("--known", c.Known), paths.File("-o", c.Output), paths.File("--report", c.Report)}
}

// Run finds the communities and writes them.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	vertexBytes, laneEdges := int64(vertexStateBytes), c.LaneEdges
	if c.Directed {
		vertexBytes += directedBytes
		laneEdges -= laneEdges / 2 // a block will get its vertices' incoming arcs too
	}
	g, err := c.Graph.Load(ctx, env, ingest.Options{Directed: c.Directed, BytesPerVertex: vertexBytes, LaneEdges: laneEdges})
	if err != nil {
		return nil, err
	}
	defer func() { g.Blocks.Release() }() // Symmetrise replaces them
	summary := g.Summary()
	asked, err := lookUpVertices(g, c.Explain)
	if err != nil {
		return nil, err
	}
	options := searchOptions{Loss: c.Loss, Density: c.Density, Seed: c.Seed, LaneEdges: c.LaneEdges}
	if options.Preset, err = presetNamed(c.Preset); err == nil && c.Known != "" {
		options.Known, err = g.ReadCover(ctx, env, c.Known, vertexBytes*int64(g.Shape.N)+g.IDs.Bytes(), membershipBytes)
	}
	if err == nil && c.Directed {
		env.Stage("summing the arcs of each pair")
		if options.Outgoing, _, err = sumStrengths(ctx, env, &g.Level); err == nil {
			err = g.Symmetrise(ctx, env)
		}
	}
	if err != nil {
		return nil, err
	}
	found, err := findEquilibrium(ctx, env, &g.Level, options)
	if err != nil {
		return nil, err
	}
	labels := found.Cover.Invert(g.Shape.N)
	result := &Result{Equilibrium: found, CoverSummary: summarizeCover(&found.Cover, &labels), Graph: summary, IDs: g.IDs, Lists: slicesOf(&found.Cover)}
	if result.Explained, err = explainVertices(g, asked, &found.Cover, &labels); err != nil {
		return nil, err
	}
	if c.Output != "" {
		env.Stage("writing")
		if c.ByVertex {
			err = output.Memberships(ctx, env, c.Output, c.To, &g.IDs, &labels)
		} else {
			err = output.Cover(ctx, env, c.Output, c.To, &g.IDs, result.Lists)
		}
	}
	if err != nil {
		return nil, err
	}
	return result, result.report(ctx, env, c.Report, c.Graph)
}

func slicesOf(cover *sets.List) [][]uint32 {
	all := make([][]uint32, cover.Len())
	for i := range all {
		set := cover.At(i)
		all[i] = set[:len(set):len(set)]
	}
	return all
}
