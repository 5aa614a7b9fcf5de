package runner

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/kerf/kerf/internal/community"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// CommunitiesOptions are the options of Communities. None is needed.
type CommunitiesOptions struct {
	// Preset is "fast", "default", "strong" or "paper". Empty means "default".
	Preset string
	// Loss, if set, is what each of a vertex's communities beyond the first costs
	// it, in edges of the mean weight. The paper's 1/m is 2.
	Loss *float64
	// Density, if set, is the share of a community that a member is expected to
	// have edges to. At 0 it is expected to have what chance would give.
	Density *float64
	// Known, if set, is a file of memberships that the game starts from and keeps.
	Known string
	// Explain names vertices whose neighbours the result groups by community.
	Explain []string
	// Seed fixes the result. The command's default is 1.
	Seed uint64
	// LaneEdges is how many edges one task plays. Zero means 2^27.
	LaneEdges int64
	// Output, if set, is the file that gets one community a line.
	Output string
	// ByVertex makes Output a table with an id and a community in each row.
	ByVertex bool
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// CommunitiesResult is a local equilibrium and its summary, which is its JSON form.
type CommunitiesResult struct {
	Graph GraphSummary `json:"graph"`
	CoverSummary
	// Coverage is the share of the edges' weight that is within communities.
	Coverage float64 `json:"coverage"`
	// Modularity is the sum of the vertices' personalised modularities.
	Modularity float64 `json:"modularity"`
	// Rules are those under which no vertex can gain by one move.
	Rules GameRules `json:"rules"`
	// Moves counts joins, leaves and switches, and Mergers the joint moves.
	Moves     int64             `json:"moves"`
	Mergers   int               `json:"mergers"`
	Explained []ExplainedVertex `json:"explained,omitempty"`
	Seconds   float64           `json:"seconds"`

	// Cover has the vertices of each community, rising, and the largest community first.
	Cover [][]uint32 `json:"-"`
	ids   ingest.IDs
}

// GameRules are the terms of a vertex's utility, in edges of the mean weight.
type GameRules struct {
	// Density is as in CommunitiesOptions.
	Density float64 `json:"density"`
	// A vertex's k-th community, from the second on, costs it Loss plus
	// Spread * degree / (k - 1/2).
	Loss   float64 `json:"loss"`
	Spread float64 `json:"spread"`
}

// ID returns the id that the input gave to a vertex of Cover.
func (r *CommunitiesResult) ID(v uint32) string { return r.ids.Name(v) }

// Communities finds overlapping communities, as a local equilibrium of a game in
// which vertices join, leave and switch them. Every vertex is in at least one,
// and no two are the same.
func Communities(ctx context.Context, in Input, options CommunitiesOptions) (*CommunitiesResult, error) {
	settings, err := options.settings(in)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*CommunitiesResult, error) {
		if err := cmp.Or(options.checkFiles(env, in), checkReport(env, options.Report, []string{in.Path, options.Known}, options.Output)); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in, reserving(community.VertexStateBytes))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		result, err := findCommunities(ctx, env, g, options, settings)
		if err == nil {
			err = result.report(ctx, env, options.Report, in)
		}
		if err != nil {
			return nil, err
		}
		result.Seconds = time.Since(began).Seconds()
		return result, nil
	})
}

// settings checks what can be checked before the graph is read.
func (o *CommunitiesOptions) settings(in Input) (settings community.Options, err error) {
	switch {
	case o.Loss != nil && !(0 <= *o.Loss && *o.Loss <= math.MaxInt32):
		return settings, fault.Inputf("--loss is %v: it must be a number of edges from 0 to %d, such as 2", *o.Loss, math.MaxInt32)
	case o.Density != nil && !(0 <= *o.Density && *o.Density <= 1):
		return settings, fault.Inputf("--density is %v: it must be from 0 to 1, such as 0.2", *o.Density)
	case o.LaneEdges < 0:
		return settings, fault.Inputf("--lane-edges is %d: it must be 1 or more", o.LaneEdges)
	case o.Known == "-" && in.Path == "-":
		return settings, fault.Inputf("the graph and --known cannot both be standard input: name a file for one")
	}
	settings = community.Options{Loss: o.Loss, Density: o.Density, Seed: o.Seed, LaneEdges: o.LaneEdges}
	settings.Preset, err = community.PresetNamed(o.Preset)
	return settings, err
}

func (o *CommunitiesOptions) checkFiles(env *jobs.Env, in Input) error {
	inputs := []string{in.Path}
	if o.Known != "" {
		if err := ingest.CheckExists(env.FS, o.Known); err != nil {
			return err
		}
		inputs = append(inputs, o.Known)
	}
	if o.Output == "" {
		return nil
	}
	return checkOutput(env, o.Output, inputs...)
}

func findCommunities(ctx context.Context, env *jobs.Env, g *ingest.Graph, options CommunitiesOptions, settings community.Options) (*CommunitiesResult, error) {
	asked, err := lookUpVertices(g, options.Explain)
	if err == nil && options.Known != "" {
		settings.Known, err = g.ReadCover(ctx, env, options.Known)
	}
	if err != nil {
		return nil, err
	}
	found, err := community.Find(ctx, env, &g.Level, settings)
	if err != nil {
		return nil, err
	}
	labels := found.Cover.Invert(g.Shape.N)
	result := &CommunitiesResult{
		Graph: summarize(g), CoverSummary: summarizeCover(&found.Cover, &labels),
		Coverage: found.Coverage, Modularity: found.Modularity, Rules: GameRules(found.Rules),
		Moves: found.Moves, Mergers: found.Mergers, Cover: slicesOf(&found.Cover), ids: g.IDs,
	}
	if result.Explained, err = explainVertices(g, asked, &found.Cover, &labels); err != nil || options.Output == "" {
		return result, err
	}
	env.Stage("writing")
	if options.ByVertex {
		return result, writeMemberships(ctx, env, options.Output, &g.IDs, &labels)
	}
	return result, writeCover(ctx, env, options.Output, &g.IDs, result.Cover)
}

func slicesOf(sets *game.Sets) [][]uint32 {
	all := make([][]uint32, sets.Len())
	for i := range all {
		set := sets.At(i)
		all[i] = set[:len(set):len(set)]
	}
	return all
}
