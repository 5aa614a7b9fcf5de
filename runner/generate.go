package runner

import (
	"context"

	"github.com/kerf/kerf/internal/generate"
)

// GenerateOptions describes a synthetic graph.
type GenerateOptions struct {
	// Model is "social", "rmat", "lfr" or "grid".
	Model string
	// Vertices and Edges size any but a grid. Edges is ten for each vertex if 0.
	Vertices int
	Edges    int64
	// Mixing is the share of a social or LFR graph's edges that leave their community.
	Mixing float64
	// Width and Height size a grid.
	Width, Height int
	LFR           LFROptions
	Seed          uint64
	// Output is the edge list to write, or "-" for standard output.
	Output  string
	Runtime Runtime
}

// GenerateResult counts what Generate wrote.
type GenerateResult struct {
	// Vertices bounds the ids. An R-MAT graph does not use them all.
	Vertices int `json:"vertices"`
	// Edges counts the rows. An R-MAT graph has repeats among them.
	Edges int64 `json:"edges"`
}

// Generate writes a synthetic graph as an edge list, in one pass and little
// memory unless it is an LFR graph.
func Generate(ctx context.Context, options GenerateOptions) (*GenerateResult, error) {
	o := &options
	counts, err := drive(ctx, o.Runtime, &generate.Command{
		Model: o.Model, Vertices: o.Vertices, Edges: o.Edges, Mixing: o.Mixing, Width: o.Width, Height: o.Height,
		LFR: generate.LFROptions(o.LFR), Seed: o.Seed, Output: o.Output,
	})
	if err != nil {
		return nil, err
	}
	return new(GenerateResult(counts)), nil
}

// LFROptions describes the planted communities of the model "lfr".
type LFROptions struct {
	// Overlap is the share of the vertices that are in several communities.
	Overlap float64
	// Memberships is how many each of those is in. Zero means 2.
	Memberships int
	// MaxDegree bounds the degrees. Zero means two and a half times their mean.
	MaxDegree int
	// MinSize and MaxSize bound a community. Zero means the mean degree, and five times MinSize.
	MinSize, MaxSize int
	// Truth, if set, is the file that gets one community a line.
	Truth string
}
