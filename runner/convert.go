package runner

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/convert"
	"github.com/kerf/kerf/internal/ingest"
)

// ConvertOptions are the options of Convert.
type ConvertOptions struct {
	// Output is the file or, for a store, the folder to write.
	Output string
	// To is "store", "metis" or "edges". By default the output's name tells:
	// .graph and .metis are METIS; .txt, .tsv, .csv and .edges are edge lists; others are stores.
	To string
	// Compression is that of a store's files. The default is none.
	Compression hdfsio.Compression
	// IDs, if set, is a table to write of each vertex's number in the METIS file and its id.
	IDs     string
	Runtime Runtime
}

// ConvertResult describes what Convert wrote.
type ConvertResult struct {
	Graph  GraphSummary `json:"graph"`
	Format string       `json:"format"`
}

// Convert writes a graph as a store, a METIS file or an edge list. It warns of
// whatever the new form cannot hold.
func Convert(ctx context.Context, in Input, options ConvertOptions) (*ConvertResult, error) {
	to := cmp.Or(options.To, convert.FormatByName(options.Output))
	size, err := drive(ctx, options.Runtime, &convert.Command{Graph: ingest.Input(in), Output: options.Output, To: to, Compression: options.Compression, IDs: options.IDs})
	if err != nil {
		return nil, err
	}
	return &ConvertResult{Graph: GraphSummary(size), Format: to}, nil
}
