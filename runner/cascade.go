package runner

import (
	"cmp"
	"context"
	"time"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// CascadeResult is a partition and its summary, which is its JSON form.
type CascadeResult struct {
	Graph GraphSummary `json:"graph"`
	// Quality counts each pair of neighbours as one edge of weight 1. With
	// BalanceLoad, the last Balance is that of the load.
	Quality
	Workload WorkloadSummary `json:"workload"`
	// Messages is the mean number that a cascade sends between parts, and Transfers
	// the mean number of edges that it uses. Both are measured on the frequencies
	// that the partition was made from, so Messages is a little too low.
	Messages  float64 `json:"messages"`
	Transfers float64 `json:"transfers"`
	// FrequencyError estimates the summed errors of sampled frequencies, over their sum.
	FrequencyError *float64 `json:"frequency_error,omitempty"`
	// NewEdges counts the edges that InitialFrequencies lacks, if that was given.
	NewEdges *int64 `json:"new_edges,omitempty"`
	// Smoothing is the share of a log's costs that is guessed from how busy users are.
	Smoothing float64 `json:"smoothing,omitempty"`
	// Trial measures on cascades that played no part in the partitions: a log's
	// held-out items, or with Compare, fresh samples.
	Trial *Trial `json:"trial,omitempty"`
	// Moves compares the result with Repartition.Initial, if that was given.
	Moves   *MoveSummary `json:"moves,omitempty"`
	Seconds float64      `json:"seconds"`

	Labels `json:"-"`
}

// Trial is the messages that unseen cascades send.
type Trial struct {
	Cascades int64    `json:"cascades"`
	Messages Estimate `json:"messages"`
	// Baselines is set by Compare.
	Baselines []BaselineMessages `json:"baselines,omitempty"`
}

// BaselineMessages is the messages under the partition that CascadeOptions.Baseline names.
type BaselineMessages struct {
	Name     string   `json:"name"`
	Messages Estimate `json:"messages"`
}

// Estimate is a mean with its 95% confidence interval, Mean-Margin to
// Mean+Margin. From a single cascade, Margin is 0.
type Estimate struct {
	Mean   float64 `json:"mean"`
	Margin float64 `json:"margin"`
}

// Cascade divides a graph's vertices into balanced parts between which
// cascades of re-shares send few messages. No part is empty.
func Cascade(ctx context.Context, in Input, options CascadeOptions) (*CascadeResult, error) {
	if err := options.validate(in); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*CascadeResult, error) {
		if err := cmp.Or(options.checkFiles(env, in), options.checkReport(env, in)); err != nil {
			return nil, err
		}
		g, err := loadCascadeGraph(ctx, env, in, options.Workload, options.Seed)
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		run := &cascadeRun{CascadeOptions: options, env: env, g: g, result: &CascadeResult{Graph: summarize(g.Graph), Labels: Labels{ids: g.IDs}}}
		if err := run.all(ctx, in); err != nil {
			return nil, err
		}
		run.result.Seconds = time.Since(began).Seconds()
		return run.result, nil
	})
}

// cascadeRun is the driver's state in Cascade.
type cascadeRun struct {
	CascadeOptions
	env      *jobs.Env
	g        *cascadeGraph
	deployed *deployment
	traffic  *frequency.Traffic
	result   *CascadeResult
	records  []multilevel.LevelRecord // of the result, for a report
}

func (r *cascadeRun) all(ctx context.Context, in Input) (err error) {
	if _, err := r.limitsFor(r.g.Graph); err != nil { // before the long part
		return err
	}
	if r.deployed, err = r.Repartition.read(ctx, r.env, r.g.Graph); err != nil {
		return err
	}
	if r.traffic, err = r.g.newTraffic(ctx, r.env); err != nil {
		return err
	}
	defer r.traffic.Release()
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
	return r.report(ctx, in)
}

func (r *cascadeRun) measure(ctx context.Context) error {
	scores, err := r.traffic.Score(ctx, r.env, []frequency.Weighing{r.traffic.Pooled()}, r.result.Parts)
	if err != nil {
		return err
	}
	r.result.Messages, r.result.Transfers = scores[0][0], scores[0][1]
	r.result.Moves = r.deployed.summary(r.result.Parts)
	if r.result.Transfers == 0 {
		cure := "check the probabilities"
		if r.g.log != nil {
			cure = "check --window and the direction of the edges"
		}
		r.env.Warn("no cascade used any edge, so the partition is not made for them: " + cure)
	}
	return nil
}

func (r *cascadeRun) write(ctx context.Context) error {
	r.env.Stage("writing")
	var err error
	if r.Frequencies != "" {
		err = r.writeFrequencies(ctx)
	}
	if err == nil {
		err = r.deployed.writeMoves(ctx, r.env, r.result.Parts)
	}
	if err != nil || r.Output == "" {
		return err
	}
	return writePartsAs(ctx, r.env, r.Output, r.To, r.g.Graph, r.result.Parts)
}

// trial measures parts, and with Compare the baselines, by what estimate finds for them.
func (r *cascadeRun) trial(ctx context.Context, parts []int32, smoothed frequency.Weighing, estimate func(partitions [][]int32) ([]frequency.Estimate, int64, error)) error {
	partitions, trial := [][]int32{parts}, new(Trial)
	for _, name := range baselines {
		if r.Compare && (name != byProbability || r.g.log == nil) {
			other, err := r.partitionBy(ctx, name, smoothed, nil)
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
	trial.Cascades, trial.Messages = count, Estimate(estimates[0])
	for i := range trial.Baselines {
		trial.Baselines[i].Messages = Estimate(estimates[i+1])
	}
	r.result.Trial = trial
	return nil
}

func (r *cascadeRun) tryOnFreshSamples(ctx context.Context, smoothed frequency.Weighing) error {
	return r.trial(ctx, r.result.Parts, smoothed, func(partitions [][]int32) ([]frequency.Estimate, int64, error) {
		return r.g.expect(ctx, r.env, r.Seed, 0, partitions...)
	})
}

// bound returns the theta and delta of equation 19, or zeros if that is not asked for.
func (o *CascadeOptions) bound() (theta, delta float64) {
	if o.Theta == 0 && o.Delta == 0 && (o.Preset != "paper" || o.Workload.Samples > 0) {
		return 0, 0
	}
	return cmp.Or(o.Theta, 0.01), cmp.Or(o.Delta, 0.05)
}
