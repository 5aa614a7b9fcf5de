package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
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
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// EvaluateResult measures a partition.
type EvaluateResult struct {
	Graph GraphSummary `json:"graph"`
	Quality
}

// Evaluate measures any partition. It must give each vertex one part, but need not be balanced.
func Evaluate(ctx context.Context, in Input, options EvaluateOptions) (*EvaluateResult, error) {
	placement := Placement{VertexWeights: options.VertexWeights, Balance: options.Balance, Shares: options.Shares}
	options.K = cmp.Or(options.K, len(options.Shares))
	if err := cmp.Or(validateParts(in, options.Parts, options.K), placement.validate(options.K)); err != nil {
		return nil, err
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*EvaluateResult, error) {
		if err := ingest.CheckExists(env.FS, options.Parts); err != nil {
			return nil, err
		}
		if err := checkReport(env, options.Report, []string{in.Path, options.Parts, options.VertexWeights}); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in, reserving(8))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		env.Stage("measuring the partition")
		parts, k, err := g.ReadParts(ctx, env, options.Parts, options.K)
		if err != nil {
			return nil, err
		}
		if err := placement.weigh(ctx, env, g); err != nil {
			return nil, err
		}
		quality, err := measureQuality(ctx, env, g, parts, k)
		if err != nil {
			return nil, err
		}
		placement.rateBalance(&quality, g, parts)
		if empty := slices.Index(quality.PartSizes, 0); empty >= 0 {
			env.Warn(fmt.Sprintf("%s: part %d is empty, and counts in the balance: parts are numbered from 0 to %d", options.Parts, empty, k-1))
		}
		if err := options.report(ctx, env, in, g, parts, quality); err != nil {
			return nil, err
		}
		return &EvaluateResult{Graph: summarize(g), Quality: quality}, nil
	})
}

func validateParts(in Input, parts string, k int) error {
	if k < 0 {
		return fault.Inputf("-k is %d: it must be 1 or more", k)
	}
	if parts == "-" && in.Path == "-" {
		return fault.Inputf("the graph and the parts cannot both be standard input: name a file for one")
	}
	return nil
}
