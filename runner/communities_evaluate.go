package runner

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/jobs"
)

// EvaluateCommunitiesOptions are the options of EvaluateCommunities.
type EvaluateCommunitiesOptions struct {
	// Found and Truth are files with one community a line, or tables with the
	// columns id and community. Neither need hold every vertex.
	Found, Truth string
	Runtime      Runtime
}

// EvaluateCommunitiesResult compares communities with the true ones. Each
// measure is from 0 to 1, which means that they are the same.
type EvaluateCommunitiesResult struct {
	Graph GraphSummary `json:"graph"`
	Found CoverSummary `json:"found"`
	Truth CoverSummary `json:"truth"`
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

// EvaluateCommunities measures any overlapping communities against a ground truth.
func EvaluateCommunities(ctx context.Context, in Input, options EvaluateCommunitiesOptions) (*EvaluateCommunitiesResult, error) {
	if in.Path == "-" && (options.Found == "-" || options.Truth == "-") || options.Found == "-" && options.Truth == "-" {
		return nil, fault.Inputf("only one of the graph, the communities and the truth can be standard input: name files for the others")
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*EvaluateCommunitiesResult, error) {
		if err := cmp.Or(ingest.CheckExists(env.FS, options.Found), ingest.CheckExists(env.FS, options.Truth)); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in, reserving(48))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		env.Stage("comparing the communities")
		found, err := g.ReadCover(ctx, env, options.Found)
		if err != nil {
			return nil, err
		}
		truth, err := g.ReadCover(ctx, env, options.Truth)
		if err != nil {
			return nil, err
		}
		n := g.Shape.N
		agreement, foundLabels, truthLabels := metrics.CompareCovers(&found, &truth, n), found.Invert(n), truth.Invert(n)
		return &EvaluateCommunitiesResult{
			Graph: summarize(g), Found: summarizeCover(&found, &foundLabels), Truth: summarizeCover(&truth, &truthLabels),
			NMI: agreement.NMI, TruthF1: agreement.TruthF1, FoundF1: agreement.FoundF1, F1: (agreement.TruthF1 + agreement.FoundF1) / 2,
		}, nil
	})
}
