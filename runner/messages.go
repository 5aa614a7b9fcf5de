package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/cascade"
	"github.com/kerf/kerf/internal/ingest"
)

// Workload says what cascades run on a graph: those of a model, or those of a log.
type Workload struct {
	// Undirected lets content pass both ways along every edge.
	Undirected bool

	// Model is "ic" for Independent Cascade, the default, or "lt" for Linear Threshold.
	Model string
	// Probability is "column" for the edges' weights, "in-degree" for 1 over the
	// head's, "uniform" for a fixed random draw, or a number such as "0.1". The
	// default is "column" if the graph has weights, and else "in-degree". Under "lt",
	// draws or numbers that sum past 1 on the edges to a user are scaled to sum to 1.
	Probability string
	// A cascade starts from MinSources to MaxSources users. If both are 0, that is 1 to 50.
	MinSources, MaxSources int
	// Samples is how many cascades to sample. Zero takes as many as are of use.
	Samples int64

	// Log, if set, is a table of users, items and times that replaces the model.
	Log string
	// Window is the longest that an item takes to pass along an edge. Zero means 30 days.
	Window time.Duration
}

// WorkloadSummary describes the cascades that were sampled or read.
type WorkloadSummary struct {
	// Model is "ic", "lt" or "log".
	Model       string `json:"model"`
	Probability string `json:"probability,omitempty"`
	MinSources  int    `json:"min_sources,omitempty"`
	MaxSources  int    `json:"max_sources,omitempty"`
	// Cascades counts the samples, or the log's items.
	Cascades int64 `json:"cascades"`
	LogRows  int64 `json:"log_rows,omitempty"`
	// UnknownRows counts the log's rows that were skipped, since the graph lacks their user.
	UnknownRows int64 `json:"unknown_rows,omitempty"`
}

// MessagesOptions are the options of EvaluateMessages.
type MessagesOptions struct {
	// Parts is a table of ids and parts, or a METIS part file with one part a line.
	Parts string
	// K is the number of parts. If it is 0, the file tells.
	K        int
	Workload Workload
	// Seed fixes the samples. They are never those that Cascade partitions by.
	Seed uint64
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// MessagesResult is the traffic of the mean cascade.
type MessagesResult struct {
	Graph    GraphSummary    `json:"graph"`
	K        int             `json:"k"`
	Workload WorkloadSummary `json:"workload"`
	// Messages counts the edges between parts that a cascade uses, and Transfers all that it uses.
	Messages  Estimate `json:"messages"`
	Transfers Estimate `json:"transfers"`
	// RandomMessages is the mean of Messages if each user went to a random part.
	RandomMessages float64 `json:"random_messages"`
}

// EvaluateMessages estimates how many messages a cascade sends between the parts of any partition.
func EvaluateMessages(ctx context.Context, in Input, options MessagesOptions) (*MessagesResult, error) {
	found, err := drive(ctx, options.Runtime, &cascade.Evaluate{Graph: ingest.Input(in), Parts: options.Parts, K: options.K, Workload: cascade.Workload(options.Workload), Seed: options.Seed, Report: options.Report})
	if err != nil {
		return nil, err
	}
	return &MessagesResult{
		Graph: GraphSummary(found.Graph), K: found.K, Workload: WorkloadSummary(found.Workload),
		Messages: Estimate(found.Messages), Transfers: Estimate(found.Transfers),
		RandomMessages: found.Transfers.Mean * float64(found.K-1) / float64(found.K),
	}, nil
}
