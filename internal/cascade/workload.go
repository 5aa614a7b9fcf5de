package cascade

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// Workload is runner.Workload.
type Workload struct {
	Undirected             bool
	Model                  string
	Probability            string
	MinSources, MaxSources int
	Samples                int64
	Log                    string
	Window                 time.Duration
}

// WorkloadSummary is runner.WorkloadSummary.
type WorkloadSummary struct {
	Model       string
	Probability string
	MinSources  int
	MaxSources  int
	Cascades    int64
	LogRows     int64
	UnknownRows int64
}

const (
	defaultMaxSources = 50
	defaultWindow     = 30 * 24 * time.Hour
)

func (w Workload) validate() error {
	_, err := w.probabilityRule()
	switch modelled := w.Model != "" || w.Probability != "" || w.MaxSources != 0 || w.Samples != 0; {
	case w.Log != "" && modelled:
		return fault.Inputf("--log replaces the model: leave out --model, --probability, --sources and --samples")
	case w.Log == "" && w.Window != 0:
		return fault.Inputf("--window is only for a log: give --log, or leave it out")
	case w.Window < 0:
		return fault.Inputf("--window is %v: it must be above 0, such as 30d", w.Window)
	case w.Model != "" && w.Model != "ic" && w.Model != "lt":
		return fault.Inputf("there is no model %q: use ic for Independent Cascade or lt for Linear Threshold", w.Model)
	case (w.MinSources != 0 || w.MaxSources != 0) && (w.MinSources < 1 || w.MaxSources < w.MinSources):
		return fault.Inputf("--sources is %d-%d: it must be 1 or more, and rise, such as 1-50", w.MinSources, w.MaxSources)
	case w.Samples < 0 || w.Samples > spread.MaxSamples:
		return fault.Inputf("--samples is %d: it must be from 1 to %d", w.Samples, spread.MaxSamples)
	}
	return err
}

func (w Workload) probabilityRule() (frequency.ProbabilityRule, error) {
	switch w.Probability {
	case "", "column":
		return frequency.ProbabilityRule{Origin: frequency.Column}, nil
	case "in-degree":
		return frequency.ProbabilityRule{Origin: frequency.InDegree}, nil
	case "uniform":
		return frequency.ProbabilityRule{Origin: frequency.Uniform}, nil
	}
	value, err := strconv.ParseFloat(w.Probability, 64)
	if err != nil || !(0 <= value && value <= 1) {
		return frequency.ProbabilityRule{}, fault.Inputf("--probability is %q: it must be column, in-degree, uniform or a number from 0 to 1", w.Probability)
	}
	return frequency.ProbabilityRule{Origin: frequency.Constant, Value: value}, nil
}

// workloadGraph is a graph that has been read for a Workload.
type workloadGraph struct {
	*ingest.Graph
	workload Workload // with its defaults filled in
	log      *shareLog
}

// loadGraph reads a graph, and its log if there is one. The caller releases
// it, and runs its jobs in the Env that is returned.
func loadGraph(ctx context.Context, env *jobs.Env, in ingest.Input, w Workload, seed uint64, f footprint) (*workloadGraph, *jobs.Env, error) {
	in.Unweighted = in.Unweighted || w.Log != "" || w.Probability != "" && w.Probability != "column"
	options := ingest.Options{Directed: !w.Undirected, MaxWeight: 1, Estimated: true, BytesPerVertex: f.perVertex, OtherBytes: f.taskBytes(usualBlockArcs), LaneEdges: f.laneEdges}
	if w.Undirected { // an edge may be listed from both ends
		options.Repeats = ingest.LargestRepeat
	} else if w.Model != "lt" {
		options.Repeats = ingest.IndependentRepeats
	}
	g, err := in.Load(ctx, env, options)
	if err != nil {
		return nil, nil, err
	}
	c := &workloadGraph{Graph: g, workload: w}
	if w.Log != "" {
		c.workload.Model, c.workload.Window = "log", cmp.Or(w.Window, defaultWindow)
		c.log = new(shareLog)
		err = c.log.read(ctx, env, w.Log, &g.IDs, seed)
	} else {
		err = c.fillModelDefaults(env, in.Path)
	}
	if err == nil {
		env, err = c.fit(ctx, env, f, in.Path)
	}
	if err == nil && c.log != nil {
		err = c.log.group(ctx, env, g.Shape.N)
	}
	if err != nil {
		c.release()
		return nil, nil, err
	}
	return c, env, nil
}

func (c *workloadGraph) release() {
	c.Blocks.Release()
	if c.log != nil {
		c.log.release()
	}
}

func (c *workloadGraph) fillModelDefaults(env *jobs.Env, path string) error {
	w, n := &c.workload, c.Shape.N
	switch {
	case c.Shape.Weighted:
		w.Probability = cmp.Or(w.Probability, "column")
	case w.Probability == "column":
		return fault.Inputf("%s has no column of probabilities: add one, or give --probability in-degree, uniform or a number", path)
	default:
		w.Probability = cmp.Or(w.Probability, "in-degree")
	}
	if w.MaxSources > n {
		env.Warn(fmt.Sprintf("the graph has only %d vertices, so no cascade has more sources than that", n))
	}
	w.Model = cmp.Or(w.Model, "ic")
	w.MinSources, w.MaxSources = min(n, max(1, w.MinSources)), min(n, cmp.Or(w.MaxSources, defaultMaxSources))
	return nil
}

func (c *workloadGraph) sampling(seed uint64, samples int64) jobs.CascadeOptions {
	return jobs.CascadeOptions{Threshold: c.workload.Model == "lt", MinSources: c.workload.MinSources, MaxSources: c.workload.MaxSources, Samples: samples, Seed: seed}
}

// newTable returns the arcs with their probabilities, which under a log are all 1.
func (c *workloadGraph) newTable(ctx context.Context, env *jobs.Env) (*frequency.Table, error) {
	rule, err := c.workload.probabilityRule()
	if err != nil {
		return nil, err
	}
	if c.log != nil {
		rule = frequency.ProbabilityRule{Origin: frequency.Constant, Value: 1}
	}
	threshold := c.workload.Model == "lt"
	rule.Unit, rule.Normalised = c.EdgeUnit, threshold && rule.Origin != frequency.Column
	table, err := frequency.NewTable(ctx, env, c.Shape, c.Blocks, rule)
	if err != nil || !threshold || rule.Origin != frequency.Column {
		return table, err
	}
	v, sum, err := table.Overfull(ctx, env)
	if err == nil && v >= 0 {
		err = fault.Inputf("the weights of the edges to vertex %s sum to %v, but --model lt allows at most 1: scale them down, or give --probability in-degree",
			c.IDs.Name(uint32(v)), math.Round(sum*1000)/1000)
	}
	if err != nil {
		table.Release()
		return nil, err
	}
	return table, nil
}

func (c *workloadGraph) summary(count int64) WorkloadSummary {
	w := c.workload
	summary := WorkloadSummary{Model: w.Model, Probability: w.Probability, MinSources: w.MinSources, MaxSources: w.MaxSources, Cascades: count}
	if c.log != nil {
		summary.Cascades, summary.LogRows, summary.UnknownRows = int64(c.log.Items), c.log.Rows, c.log.UnknownRows
	}
	return summary
}
