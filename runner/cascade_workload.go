package runner

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// Workload says what cascades run on a graph: those of a model, or those of a log.
type Workload struct {
	// Undirected lets content pass both ways along every edge.
	Undirected bool

	// Model is "ic" for Independent Cascade, the default, or "lt" for Linear Threshold.
	Model string
	// Probability is "column" for the edges' weights, "in-degree" for 1 over the
	// head's, "uniform" for a fixed random draw, or a number such as "0.1". The
	// default is "column" if the graph has weights, and else "in-degree".
	Probability string
	// A cascade starts from MinSources to MaxSources users. If both are 0, that is 1 to 50.
	MinSources, MaxSources int
	// Samples is how many cascades to sample. Zero takes as many as are of use.
	Samples int64

	// Log, if set, is a table of users, items and times that replaces the model.
	Log string
	// Window is the longest that an item takes to pass along an edge. Zero means 30 days.
	Window time.Duration
}

// WorkloadSummary describes the cascades that were sampled or read.
type WorkloadSummary struct {
	// Model is "ic", "lt" or "log".
	Model       string `json:"model"`
	Probability string `json:"probability,omitempty"`
	MinSources  int    `json:"min_sources,omitempty"`
	MaxSources  int    `json:"max_sources,omitempty"`
	// Cascades counts the samples, or the log's items.
	Cascades int64 `json:"cascades"`
	LogRows  int64 `json:"log_rows,omitempty"`
	// UnknownRows counts the log's rows that were skipped, since the graph lacks their user.
	UnknownRows int64 `json:"unknown_rows,omitempty"`
}

const (
	defaultMaxSources = 50
	defaultWindow     = 30 * 24 * time.Hour
)

func (w Workload) validate(in Input) error {
	_, err := w.chances()
	switch modelled := w.Model != "" || w.Probability != "" || w.MaxSources != 0 || w.Samples != 0; {
	case w.Log != "" && modelled:
		return fault.Inputf("--log replaces the model: leave out --model, --probability, --sources and --samples")
	case w.Log == "" && w.Window != 0:
		return fault.Inputf("--window is only for a log: give --log, or leave it out")
	case w.Log == "-" && in.Path == "-":
		return fault.Inputf("the graph and the log cannot both be standard input: name a file for one")
	case w.Window < 0:
		return fault.Inputf("--window is %v: it must be above 0, such as 30d", w.Window)
	case w.Model != "" && w.Model != "ic" && w.Model != "lt":
		return fault.Inputf("there is no model %q: use ic for Independent Cascade or lt for Linear Threshold", w.Model)
	case (w.MinSources != 0 || w.MaxSources != 0) && (w.MinSources < 1 || w.MaxSources < w.MinSources):
		return fault.Inputf("--sources is %d-%d: it must be 1 or more, and rise, such as 1-50", w.MinSources, w.MaxSources)
	case w.Samples < 0 || w.Samples > frequency.MaxSamples:
		return fault.Inputf("--samples is %d: it must be from 1 to %d", w.Samples, frequency.MaxSamples)
	}
	return err
}

func (w Workload) chances() (frequency.Chances, error) {
	switch w.Probability {
	case "", "column":
		return frequency.Chances{Origin: frequency.Column}, nil
	case "in-degree":
		return frequency.Chances{Origin: frequency.InDegree}, nil
	case "uniform":
		return frequency.Chances{Origin: frequency.Uniform}, nil
	}
	value, err := strconv.ParseFloat(w.Probability, 64)
	if err != nil || !(0 <= value && value <= 1) {
		return frequency.Chances{}, fault.Inputf("--probability is %q: it must be column, in-degree, uniform or a number from 0 to 1", w.Probability)
	}
	return frequency.Chances{Origin: frequency.Constant, Value: value}, nil
}

// cascadeGraph is a graph that has been read for a Workload.
type cascadeGraph struct {
	*ingest.Graph
	workload Workload // with its defaults filled in
	log      *frequency.Log
}

// loadCascadeGraph reads a graph, and its log if there is one. The caller releases its Blocks.
func loadCascadeGraph(ctx context.Context, env *jobs.Env, in Input, w Workload, seed uint64) (*cascadeGraph, error) {
	if w.Log != "" {
		if err := ingest.CheckExists(env.FS, w.Log); err != nil {
			return nil, err
		}
	}
	in.Unweighted = in.Unweighted || w.Log != "" || w.Probability != "" && w.Probability != "column"
	g, err := load(ctx, env, in, reserving(jobs.VertexStateBytes+spread.WaveBytesPerVertex), func(o *ingest.Options) {
		o.Directed, o.MaxWeight = !w.Undirected, 1
		if w.Undirected { // an edge may be listed from both ends
			o.Repeats = ingest.LargestRepeat
		} else if w.Model != "lt" {
			o.Repeats = ingest.IndependentRepeats
		}
	})
	if err != nil {
		return nil, err
	}
	c := &cascadeGraph{Graph: g, workload: w}
	if w.Log != "" {
		c.workload.Model, c.workload.Window = "log", cmp.Or(w.Window, defaultWindow)
		c.log, err = frequency.ReadLog(ctx, env, w.Log, g, seed)
	} else {
		err = c.settleModel(env, in.Path)
	}
	if err != nil {
		g.Blocks.Release()
		return nil, err
	}
	return c, nil
}

func (c *cascadeGraph) settleModel(env *jobs.Env, path string) error {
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

func (c *cascadeGraph) model() spread.Model {
	return spread.Model{Threshold: c.workload.Model == "lt", LeastSources: c.workload.MinSources, MostSources: c.workload.MaxSources}
}

// newTraffic returns the arcs with their chances, which under a log are all 1.
func (c *cascadeGraph) newTraffic(ctx context.Context, env *jobs.Env) (*frequency.Traffic, error) {
	rule, err := c.workload.chances()
	if err != nil {
		return nil, err
	}
	if c.log != nil {
		rule = frequency.Chances{Origin: frequency.Constant, Value: 1}
	}
	return frequency.NewTraffic(ctx, env, c.Graph, rule, c.model().Threshold)
}

func (c *cascadeGraph) summary(count int64) WorkloadSummary {
	w := c.workload
	summary := WorkloadSummary{Model: w.Model, Probability: w.Probability, MinSources: w.MinSources, MaxSources: w.MaxSources, Cascades: count}
	if c.log != nil {
		summary.Cascades, summary.LogRows, summary.UnknownRows = int64(c.log.Items), c.log.Rows, c.log.UnknownRows
	}
	return summary
}
