package ingest

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Input names a graph and says how to read it. runner.Input describes the fields.
type Input struct {
	Path       string
	Edges      [][2]string
	Weights    []float64
	Format     string
	Encoding   string
	Separator  string
	Header     string
	SkipLines  int
	Columns    []string
	Decimal    string
	Unweighted bool
}

// Summary counts what was read. runner.GraphSummary describes the fields.
type Summary struct {
	Vertices      int
	Edges         int64
	LoopsDropped  int64
	RepeatsMerged int64
	ReadAs        string
}

// Name is what messages and reports call the graph.
func (in Input) Name() string {
	if in.Path == "-" {
		return "standard input"
	}
	return cmp.Or(in.Path, "a graph in memory")
}

// Source returns the path that Load reads, which is empty for a graph in memory.
func (in Input) Source() paths.Path {
	if in.isList() {
		return paths.Path{}
	}
	return paths.Input("the graph", in.Path)
}

func (in Input) isList() bool { return in.Edges != nil || in.Weights != nil }

func (in Input) overrides() format.Overrides {
	return format.Overrides{
		Format: in.Format, Encoding: in.Encoding, Separator: in.Separator, Header: in.Header,
		SkipLines: in.SkipLines, Columns: in.Columns, Decimal: in.Decimal, Unweighted: in.Unweighted,
	}
}

// Load reads the graph, with the Overrides of the input. The caller releases its Blocks.
func (in Input) Load(ctx context.Context, env *jobs.Env, options Options) (*Graph, error) {
	options.Overrides = in.overrides()
	if in.isList() {
		return LoadList(ctx, env, in.Path, in.Edges, in.Weights, options)
	}
	return Load(ctx, env, in.Path, options)
}

// Summary counts what was read.
func (g *Graph) Summary() Summary {
	edges := g.Edges()
	if g.Directed {
		edges = g.Shape.Arcs
	}
	return Summary{Vertices: g.Shape.N, Edges: edges, LoopsDropped: g.Stats.Loops, RepeatsMerged: g.Stats.Repeats, ReadAs: g.ReadAs}
}
