package runner

import (
	"context"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// MessagesOptions are the options of EvaluateMessages.
type MessagesOptions struct {
	// Parts is a table of ids and parts, or a METIS part file with one part a line.
	Parts string
	// K is the number of parts. If it is 0, the file tells.
	K        int
	Workload Workload
	// Seed fixes the samples. They are never those that Cascade partitions by.
	Seed    uint64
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
	if err := options.validate(in); err != nil {
		return nil, err
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*MessagesResult, error) {
		if err := ingest.CheckExists(env.FS, options.Parts); err != nil {
			return nil, err
		}
		g, err := loadCascadeGraph(ctx, env, in, options.Workload, options.Seed)
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		parts, k, err := g.ReadParts(ctx, env, options.Parts, options.K)
		if err != nil {
			return nil, err
		}
		estimates, count, err := g.expect(ctx, env, options.Seed, options.Workload.Samples, parts)
		if err != nil {
			return nil, err
		}
		return &MessagesResult{
			Graph: summarize(g.Graph), K: k, Workload: g.summary(count),
			Messages: Estimate(estimates[0]), Transfers: Estimate(estimates[1]),
			RandomMessages: estimates[1].Mean * float64(k-1) / float64(k),
		}, nil
	})
}

func (o *MessagesOptions) validate(in Input) error {
	if o.K < 0 {
		return fault.Inputf("-k is %d: it must be 1 or more", o.K)
	}
	if o.Parts == "-" && (in.Path == "-" || o.Workload.Log == "-") {
		return fault.Inputf("the parts and another input cannot both be standard input: name a file for one")
	}
	return o.Workload.validate(in)
}

// expect estimates the messages under each partition, and last the transfers,
// from fresh samples or the whole log. It returns the number of cascades too.
func (c *cascadeGraph) expect(ctx context.Context, env *jobs.Env, seed uint64, samples int64, partitions ...[]int32) ([]frequency.Estimate, int64, error) {
	traffic, err := c.newTraffic(ctx, env)
	if err != nil {
		return nil, 0, err
	}
	defer traffic.Release()
	var estimates []frequency.Estimate
	if c.log == nil {
		const fresh = 1 << 32 // no group of samples has that number
		estimates, err = traffic.Expect(ctx, env, frequency.Sampling{Model: c.model(), Seed: hash.Mix(seed, fresh)}, samples, partitions...)
	} else if err = traffic.Replay(ctx, env, c.log, c.workload.Window, c.log.Items); err == nil {
		estimates, err = traffic.Messages(ctx, env, frequency.HeldOut, partitions...)
	}
	return estimates, traffic.Count(), err
}
