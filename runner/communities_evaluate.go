package runner

import (
	"context"

	"github.com/kerf/kerf/internal/community"
	"github.com/kerf/kerf/internal/ingest"
)

// EvaluateCommunitiesOptions are the options of EvaluateCommunities.
type EvaluateCommunitiesOptions struct {
	// Found and Truth are files with one community a line, or tables with the
	// columns id and community. Neither need hold every vertex, and Truth is optional.
	Found, Truth string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// EvaluateCommunitiesResult measures communities. From Truth on, the fields compare them with
// the true ones, and are zero without those. Each score is from 0 to 1, which means that they are the same.
type EvaluateCommunitiesResult struct {
	Graph GraphSummary `json:"graph"`
	Found CoverSummary `json:"found"`
	// Coverage and Modularity are as in CommunitiesResult.
	Coverage   float64      `json:"coverage"`
	Modularity float64      `json:"modularity"`
	Truth      CoverSummary `json:"truth"`
	// NMI is the overlapping normalised mutual information of McDaid, Greene and
	// Hurley, over the larger entropy.
	NMI float64 `json:"nmi"`
	// TruthF1 is the mean, over the true communities, of the F1 of the best match
	// among those found. It alone suits a truth that lists only some communities.
	TruthF1 float64 `json:"truth_f1"`
	// FoundF1 is the same the other way round, and F1 the mean of the two.
	FoundF1 float64 `json:"found_f1"`
	F1      float64 `json:"f1"`
}

// EvaluateCommunities measures any overlapping communities, also against a ground truth.
func EvaluateCommunities(ctx context.Context, in Input, options EvaluateCommunitiesOptions) (*EvaluateCommunitiesResult, error) {
	found, err := drive(ctx, options.Runtime, &community.Evaluate{Graph: ingest.Input(in), Found: options.Found, Truth: options.Truth, Report: options.Report})
	if err != nil {
		return nil, err
	}
	return communitiesEvaluation(found), nil
}

func communitiesEvaluation(found *community.Evaluation) *EvaluateCommunitiesResult {
	return &EvaluateCommunitiesResult{
		Graph: GraphSummary(found.Graph), Found: CoverSummary(found.Found), Coverage: found.Coverage, Modularity: found.Modularity, Truth: CoverSummary(found.Truth),
		NMI: found.NMI, TruthF1: found.TruthF1, FoundF1: found.FoundF1, F1: (found.TruthF1 + found.FoundF1) / 2,
	}
}
