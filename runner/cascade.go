package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/cascade"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
)

// DefaultHoldOut is the HoldOut that the command uses unless told another.
const DefaultHoldOut = 0.1

// CascadeOptions are the options of Cascade.
type CascadeOptions struct {
	PartitionSettings
	Workload Workload
	// If Theta or Delta is set, so many cascades are sampled that every frequency
	// is within Theta of the truth, with probability 1-Delta. The other is then
	// as in the preset "paper": 0.01 and 0.05.
	Theta, Delta float64
	// HoldOut is the share of a log's items by which the smoothing is chosen and
	// a trial partition measured. The result is then made from all items.
	HoldOut float64

	// Blend, unless 0, makes an edge cost 1 + Blend * its frequency, for queries that do not cascade.
	Blend float64
	// BalanceLoad balances how often a part's users get content, as well as their number.
	BalanceLoad bool
	// MinFill, from 0 to 1, is the least share of its own size that a part must have.
	MinFill float64
	// Baseline, if set, partitions without regard to cascades: by the edges'
	// "probability", by the plain "cut", or at "random".
	Baseline string
	// Compare measures the result and all baselines on unseen cascades.
	Compare bool

	Repartition Repartition
	// InitialFrequencies, if set, is the Frequencies of a run on an earlier form
	// of the graph. They are brought up to date, and nothing is sampled.
	InitialFrequencies string

	// Output, if set, is the file that gets each vertex's id and part.
	Output string
	// To is the format of Output: "tsv", "csv", "parquet", "arrow" or "metis". By default its name tells.
	To string
	// Frequencies, if set, is the file that gets each edge and the share of cascades that use it.
	Frequencies string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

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
	began, o := time.Now(), &options
	found, err := drive(ctx, o.Runtime, &cascade.Command{
		Graph: ingest.Input(in), Settings: partition.Settings(o.PartitionSettings),
		Workload: cascade.Workload(o.Workload), Repartition: partition.Repartition(o.Repartition),
		Theta: o.Theta, Delta: o.Delta, HoldOut: o.HoldOut, Blend: o.Blend, MinFill: o.MinFill,
		BalanceLoad: o.BalanceLoad, Compare: o.Compare, Baseline: o.Baseline, InitialFrequencies: o.InitialFrequencies,
		Output: o.Output, To: o.To, Frequencies: o.Frequencies, Report: o.Report,
	})
	if err != nil {
		return nil, err
	}
	result := &CascadeResult{
		Graph: GraphSummary(found.Graph), Quality: Quality(found.Quality), Workload: WorkloadSummary(found.Workload),
		Messages: found.Messages, Transfers: found.Transfers, FrequencyError: found.FrequencyError, NewEdges: found.NewEdges, Smoothing: found.Smoothing,
		Moves: (*MoveSummary)(found.Moves), Seconds: time.Since(began).Seconds(), Labels: Labels{found.Parts, found.IDs},
	}
	if trial := found.Trial; trial != nil {
		result.Trial = &Trial{Cascades: trial.Cascades, Messages: Estimate(trial.Messages)}
		for _, baseline := range trial.Baselines {
			result.Trial.Baselines = append(result.Trial.Baselines, BaselineMessages{baseline.Name, Estimate(baseline.Messages)})
		}
	}
	return result, nil
}
