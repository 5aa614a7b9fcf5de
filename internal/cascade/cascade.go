// Package cascade is the command cascade, after Demirci, Ferhatosmanoglu and
// Aykanat, "Cascade-aware partitioning of large graph databases". It finds how
// often re-shares use each edge, and partitions with those frequencies as weights.
// Package frequency keeps the counts, and spread samples the cascades.
package cascade

import (
	"context"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// Result is a partition and the messages that it causes, as runner.CascadeResult describes.
type Result struct {
	Graph                          ingest.Summary
	IDs                            ingest.IDs
	Parts                          []int32
	Quality                        partition.Quality
	Moves                          *partition.MoveSummary
	Workload                       WorkloadSummary
	Messages, Transfers, Smoothing float64
	FrequencyError                 *float64
	NewEdges                       *int64
	Trial                          *Trial
}

// Trial is the messages that unseen cascades send.
type Trial struct {
	Cascades  int64
	Messages  frequency.Estimate
	Baselines []BaselineMessages
}

// BaselineMessages is the messages under a partition that ignores cascades.
type BaselineMessages struct {
	Name     string
	Messages frequency.Estimate
}

// Run partitions the graph and writes the results.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	c.WarnIfLoose(env)
	g, env, err := loadGraph(ctx, env, c.Graph, c.Workload, c.Seed, c.footprint())
	if err != nil {
		return nil, err
	}
	defer g.release()
	r := &run{Command: c, env: env, g: g, baselines: map[string][]int32{}, result: &Result{Graph: g.Summary(), IDs: g.IDs}}
	return r.result, r.all(ctx)
}

// run is the driver's state while the command runs.
type run struct {
	*Command
	env       *jobs.Env
	g         *workloadGraph
	deployed  *partition.Deployment
	table     *frequency.Table
	result    *Result
	baselines map[string][]int32       // the partitions that have been made, by name
	records   []multilevel.LevelRecord // of the result, for a report
}

func (r *run) all(ctx context.Context) (err error) {
	if _, err := r.Limits(r.g.Graph, nil); err != nil { // before the long part
		return err
	}
	if r.deployed, err = r.Repartition.Read(ctx, r.env, r.g.Graph); err != nil {
		return err
	}
	if r.table, err = r.g.newTable(ctx, r.env); err != nil {
		return err
	}
	defer r.table.Release()
	smoothed, err := r.findFrequencies(ctx)
	if err != nil {
		return err
	}
	if r.result.Parts, err = r.partitionBy(ctx, r.Baseline, smoothed, &r.result.Quality); err != nil {
		return err
	}
	if err := r.measure(ctx); err != nil {
		return err
	}
	if r.Compare && r.g.log == nil {
		if err := r.tryOnFreshSamples(ctx, smoothed); err != nil {
			return err
		}
	}
	if err := r.write(ctx); err != nil {
		return err
	}
	return r.report(ctx)
}

func (r *run) measure(ctx context.Context) error {
	scores, err := r.table.Score(ctx, r.env, []frequency.Weighing{r.table.Pooled()}, r.result.Parts)
	if err != nil {
		return err
	}
	r.result.Messages, r.result.Transfers = scores[0][0], scores[0][1]
	r.result.Moves = r.deployed.Summary(r.result.Parts)
	if r.result.Transfers == 0 {
		cure := "check the probabilities"
		if r.g.log != nil {
			cure = "check --window and the direction of the edges"
		}
		r.env.Warn("no cascade used any edge, so the partition is not made for them: " + cure)
	}
	return nil
}

func (r *run) write(ctx context.Context) error {
	r.env.Stage("writing")
	var err error
	if r.Frequencies != "" {
		err = r.writeFrequencies(ctx)
	}
	if err == nil {
		err = r.deployed.WriteMoves(ctx, r.env, r.result.Parts)
	}
	if err != nil || r.Output == "" {
		return err
	}
	return output.Parts(ctx, r.env, r.Output, r.To, r.g.Graph, r.result.Parts)
}

// trial measures parts, and with Compare the baselines, by what estimate finds for them.
func (r *run) trial(ctx context.Context, parts []int32, smoothed frequency.Weighing, estimate func(partitions [][]int32) ([]frequency.Estimate, int64, error)) error {
	partitions, trial := [][]int32{parts}, new(Trial)
	for _, name := range baselines {
		if r.Compare && (name != byProbability || r.g.log == nil) {
			other, err := r.baselineParts(ctx, name, smoothed)
			if err != nil {
				return err
			}
			partitions, trial.Baselines = append(partitions, other), append(trial.Baselines, BaselineMessages{Name: name})
		}
	}
	estimates, count, err := estimate(partitions)
	if err != nil {
		return err
	}
	trial.Cascades, trial.Messages = count, estimates[0]
	for i := range trial.Baselines {
		trial.Baselines[i].Messages = estimates[i+1]
	}
	r.result.Trial = trial
	return nil
}

func (r *run) tryOnFreshSamples(ctx context.Context, smoothed frequency.Weighing) error {
	return r.trial(ctx, r.result.Parts, smoothed, func(partitions [][]int32) ([]frequency.Estimate, int64, error) {
		return r.g.expect(ctx, r.env, r.Seed, 0, partitions...)
	})
}
