package runner

import (
	"context"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
)

// InspectOptions are the options of Inspect.
type InspectOptions struct {
	// Directed reads each edge as an arc, as Cascade does.
	Directed bool
	// Runtime's Warn is told of whatever is doubtful. No job runs.
	Runtime Runtime
}

// InspectResult shows how a graph would be read.
type InspectResult struct {
	// ReadAs is the same line as in a GraphSummary.
	ReadAs string `json:"read_as"`
	// Edges are the first few, before self-loops are dropped and repeats merged.
	Edges []ParsedEdge `json:"edges"`
}

// ParsedEdge is an edge as it was read.
type ParsedEdge struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Weight is nil if the edge has none.
	Weight *float64 `json:"weight,omitempty"`
}

// Inspect reads only the start of a graph's file, and says how it is understood.
func Inspect(ctx context.Context, in Input, options InspectOptions) (*InspectResult, error) {
	found, err := drive(ctx, options.Runtime, &ingest.Inspect{Graph: ingest.Input(in), Directed: options.Directed})
	if err != nil {
		return nil, err
	}
	return &InspectResult{ReadAs: found.ReadAs, Edges: lists.Map(found.Edges, func(e format.Edge) ParsedEdge { return ParsedEdge(e) })}, nil
}
