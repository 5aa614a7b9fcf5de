package runner

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/internal/community"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/jobs"
)

// EvaluateOptions are the options of Evaluate.
type EvaluateOptions struct {
	// Parts is a table of ids and parts, or a METIS part file with one part a line.
	Parts string
	// K is the number of parts. If it is 0, the file tells.
	K int
	// VertexWeights, Balance and Shares say what the balance is measured against, as in Placement.
	VertexWeights string
	Balance       []string
	Shares        []float64
	// OrCommunities measures Parts as communities if it is no partition, but a file of those.
	OrCommunities bool
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// EvaluateResult measures a partition.
type EvaluateResult struct {
	Graph GraphSummary `json:"graph"`
	Quality
	// Communities is set in place of Quality if OrCommunities found those.
	Communities *EvaluateCommunitiesResult `json:"-"`
}

// Evaluate measures any partition. It must give each vertex one part, but need not be balanced.
func Evaluate(ctx context.Context, in Input, options EvaluateOptions) (*EvaluateResult, error) {
	command := &partition.Evaluate{
		Graph: ingest.Input(in), Parts: options.Parts, K: cmp.Or(options.K, len(options.Shares)), Report: options.Report,
		Placement: partition.Placement{VertexWeights: options.VertexWeights, Balance: options.Balance, Shares: options.Shares},
	}
	var cover *community.Evaluation
	if options.OrCommunities {
		command.Otherwise = func(ctx context.Context, env *jobs.Env, g *ingest.Graph) (_ bool, err error) {
			cover, err = (&community.Evaluate{Graph: command.Graph, Found: options.Parts, Report: options.Report}).Recognise(ctx, env, g)
			return cover != nil, err
		}
	}
	found, err := drive(ctx, options.Runtime, command)
	if err != nil {
		return nil, err
	}
	if cover != nil {
		return &EvaluateResult{Graph: GraphSummary(cover.Graph), Communities: communitiesEvaluation(cover)}, nil
	}
	return &EvaluateResult{Graph: GraphSummary(found.Graph), Quality: Quality(found.Quality)}, nil
}
