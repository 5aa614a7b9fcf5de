package runner

import (
	"context"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/split"
)

// SplitOptions are the options of Split.
type SplitOptions struct {
	// Parts and K are as in EvaluateOptions, but the parts are numbers, which are kept.
	Parts string
	K     int
	// Output is the folder that gets a folder for each part.
	Output string
	// To is "tsv", which is the default, "csv", "parquet" or "arrow".
	To      string
	Runtime Runtime
}

// SplitResult describes what Split wrote.
type SplitResult struct {
	Graph GraphSummary  `json:"graph"`
	Parts []PartSummary `json:"parts"`
}

// PartSummary counts the rows of one part's tables.
type PartSummary struct {
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	Remote   int64 `json:"remote"`
}

// Split writes each part's vertices, its edges, and its neighbours in other
// parts. The folder appears whole or not at all, and replaces only an earlier split.
func Split(ctx context.Context, in Input, options SplitOptions) (*SplitResult, error) {
	found, err := drive(ctx, options.Runtime, &split.Command{Graph: ingest.Input(in), Parts: options.Parts, K: options.K, Output: options.Output, To: options.To})
	if err != nil {
		return nil, err
	}
	return &SplitResult{GraphSummary(found.Graph), lists.Map(found.Parts, func(part split.PartSummary) PartSummary { return PartSummary(part) })}, nil
}
