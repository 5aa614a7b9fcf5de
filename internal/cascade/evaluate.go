package cascade

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Evaluate is runner.EvaluateMessages.
type Evaluate struct {
	Graph    ingest.Input
	Parts    string
	K        int
	Workload Workload
	Seed     uint64
}

// Evaluation has the messages and transfers of the mean cascade.
type Evaluation struct {
	Graph               ingest.Summary
	K                   int
	Workload            WorkloadSummary
	Messages, Transfers frequency.Estimate
}

// Validate checks what can be checked before the graph is read.
func (c *Evaluate) Validate() error {
	return cmp.Or(partition.ValidateCount(c.K), c.Workload.validate())
}

// Paths lists what the command reads.
func (c *Evaluate) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the parts", c.Parts), paths.Input("the log", c.Workload.Log)}
}

// Run estimates the messages.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Evaluation, error) {
	f := footprint{perVertex: spread.WaveBytesPerVertex + partsBytes, groups: frequency.HeldOut + frequency.IntervalGroups}
	g, env, err := loadGraph(ctx, env, c.Graph, c.Workload, c.Seed, f)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	parts, k, err := g.ReadParts(ctx, env, c.Parts, c.K)
	if err != nil {
		return nil, err
	}
	estimates, count, err := g.expect(ctx, env, c.Seed, c.Workload.Samples, parts)
	if err != nil {
		return nil, err
	}
	return &Evaluation{Graph: g.Summary(), K: k, Workload: g.summary(count), Messages: estimates[0], Transfers: estimates[1]}, nil
}

// expect estimates the messages under each partition, and last the transfers,
// from fresh samples or the whole log. It returns the number of cascades too.
func (c *workloadGraph) expect(ctx context.Context, env *jobs.Env, seed uint64, samples int64, partitions ...[]int32) ([]frequency.Estimate, int64, error) {
	table, err := c.newTable(ctx, env)
	if err != nil {
		return nil, 0, err
	}
	defer table.Release()
	firstGroup := 0
	if c.log == nil {
		const fresh = 1 << 32 // no group of samples has that number
		options := c.sampling(hash.Mix(seed, fresh), samples)
		options.Parts = partitions[0]
		_, err = jobs.CountCascades(ctx, env, table, options)
	} else {
		firstGroup, err = frequency.HeldOut, table.Replay(ctx, env, &c.log.Log, c.workload.Window, c.log.Items)
	}
	if err != nil {
		return nil, 0, err
	}
	estimates, err := table.Messages(ctx, env, firstGroup, partitions...)
	return estimates, table.Count(), err
}
