package cascade

import (
	"cmp"
	"context"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// Evaluate is runner.EvaluateMessages.
type Evaluate struct {
	Graph    ingest.Input
	Parts    string
	K        int
	Workload Workload
	Seed     uint64
	Report   string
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

// Paths lists what the command reads and writes.
func (c *Evaluate) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the parts", c.Parts), paths.Input("the log", c.Workload.Log), paths.File("the report", c.Report)}
}

// Run estimates the messages.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Evaluation, error) {
	f := footprint{perVertex: memory.PartitionBytesPerVertex + partsBytes, groups: frequency.HeldOut + frequency.IntervalGroups}
	g, env, err := loadGraph(ctx, env, c.Graph, c.Workload, c.Seed, f)
	if err != nil {
		return nil, err
	}
	defer g.release()
	parts, k, err := g.ReadParts(ctx, env, c.Parts, c.K)
	if err != nil {
		return nil, err
	}
	table, err := g.newTable(ctx, env)
	if err != nil {
		return nil, err
	}
	defer table.Release()
	estimates, err := g.estimate(ctx, env, table, c.Seed, c.Workload.Samples, parts)
	if err != nil {
		return nil, err
	}
	found := &Evaluation{Graph: g.Summary(), K: k, Workload: g.summary(table.Count()), Messages: estimates[0], Transfers: estimates[1]}
	return found, output.Report(ctx, env, c.Report, "Partition for cascades", c.Parts+", of "+c.Graph.Name(), func() ([]report.Section, error) {
		result := &Result{Graph: found.Graph, Parts: parts, Quality: partition.Quality{K: k}, Messages: found.Messages.Mean, Transfers: found.Transfers.Mean}
		section, err := result.section(ctx, env, g.Graph, table, "On "+report.Number(table.Count())+" cascades.")
		return []report.Section{section}, err
	})
}

// expect estimates the messages under each partition, and last the transfers,
// from fresh samples or the whole log. It returns the number of cascades too.
func (c *workloadGraph) expect(ctx context.Context, env *jobs.Env, seed uint64, samples int64, partitions ...[]int32) ([]frequency.Estimate, int64, error) {
	table, err := c.newTable(ctx, env)
	if err != nil {
		return nil, 0, err
	}
	defer table.Release()
	estimates, err := c.estimate(ctx, env, table, seed, samples, partitions...)
	return estimates, table.Count(), err
}

// estimate is expect with a new table of the caller's, in which it leaves the cascades' hits.
func (c *workloadGraph) estimate(ctx context.Context, env *jobs.Env, table *frequency.Table, seed uint64, samples int64, partitions ...[]int32) (_ []frequency.Estimate, err error) {
	firstGroup := 0
	if c.log == nil {
		const fresh = 1 << 32 // no group of samples has that number
		options := c.sampling(hash.Mix(seed, fresh), samples)
		options.Parts = partitions[0]
		_, err = jobs.CountCascades(ctx, env, table, options)
	} else {
		firstGroup, err = frequency.HeldOut, c.replay(ctx, env, table, c.log.Items)
	}
	if err != nil {
		return nil, err
	}
	return table.Messages(ctx, env, firstGroup, partitions...)
}
