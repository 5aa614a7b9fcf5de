package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/align"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition"
)

// AlignOptions are the options of Align.
type AlignOptions struct {
	PartitionSettings
	// Anchors is a table with a row for each user and that user's id in each
	// graph, in the order of the graphs; empty where the user has no account.
	Anchors string
	// AnchorWeight, if set, is what splitting an anchor costs, in cut edges of
	// mean weight. Without it an anchor is split only for the sake of balance.
	AnchorWeight *float64
	// DatumParts, if set, is the first graph's partition, which stays as it is.
	DatumParts string
	// Balance lists what is balanced in each network: "vertices", "edges" or "weight", as in Placement.
	Balance []string
	// Repartition starts from a deployed result. Its Initial is a folder that Align
	// wrote, and its Moves a folder that gets 1.tsv, 2.tsv, ... like Output.
	Repartition Repartition
	// Output, if set, is the folder that gets 1.tsv, 2.tsv, ... in the order of the graphs.
	Output string
	// To is the files' format, as in PartitionOptions, and changes their extension.
	To string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// Align partitions two or more networks so that each is balanced, few edges
// are cut, and a user's accounts are in the same part.
func Align(ctx context.Context, graphs []Input, options AlignOptions) (*AlignResult, error) {
	began := time.Now()
	found, err := drive(ctx, options.Runtime, &align.Command{
		Graphs: lists.Map(graphs, Input.internal), Settings: partition.Settings(options.PartitionSettings),
		Anchors: options.Anchors, AnchorWeight: options.AnchorWeight, DatumParts: options.DatumParts,
		Balance: options.Balance, Repartition: partition.Repartition(options.Repartition),
		Output: options.Output, To: options.To, Report: options.Report,
	})
	if err != nil {
		return nil, err
	}
	return alignResult(found, time.Since(began)), nil
}

// AlignResult is a partition of each network and their summary, which is its JSON form.
type AlignResult struct {
	Networks []NetworkResult `json:"networks"`
	Anchors  AnchorSummary   `json:"anchors"`
	Seconds  float64         `json:"seconds,omitempty"`
}

// NetworkResult is one network's partition.
type NetworkResult struct {
	Path  string       `json:"path"`
	Graph GraphSummary `json:"graph"`
	Quality
	Labels `json:"-"`
	// Moves compares the partition with Repartition.Initial, if that was given.
	Moves *MoveSummary `json:"moves,omitempty"`
}

// AnchorSummary says how well the networks' partitions agree.
type AnchorSummary struct {
	// Count is the users with an account in two graphs or more. Those that are
	// Together have all their accounts in one part, and the rest are Split.
	Count    int `json:"count"`
	Together int `json:"together"`
	Split    int `json:"split"`
	// NMI is the normalised mutual information of the anchors' parts in two
	// networks; for more, its mean over the pairs, weighted by shared anchors.
	NMI float64 `json:"nmi"`
	// UnknownIDs counts the ids of the table that are not in their graph.
	UnknownIDs int `json:"unknown_ids"`
}

// EvaluateAlignmentOptions are the options of EvaluateAlignment.
type EvaluateAlignmentOptions struct {
	// Anchors is the table that AlignOptions describes.
	Anchors string
	// Parts has a partition for each graph, or is one folder as Align writes it.
	Parts []string
	// K is the number of parts. If it is 0, the files tell.
	K int
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// EvaluateAlignment measures a partition of each network, and how well they agree on the anchors.
func EvaluateAlignment(ctx context.Context, graphs []Input, options EvaluateAlignmentOptions) (*AlignResult, error) {
	found, err := drive(ctx, options.Runtime, &align.Evaluate{Graphs: lists.Map(graphs, Input.internal), Anchors: options.Anchors, Parts: options.Parts, K: options.K, Report: options.Report})
	if err != nil {
		return nil, err
	}
	return alignResult(found, 0), nil
}

func alignResult(found *align.Result, took time.Duration) *AlignResult {
	result := &AlignResult{Anchors: AnchorSummary(found.Anchors), Seconds: took.Seconds()}
	for _, n := range found.Networks {
		result.Networks = append(result.Networks, NetworkResult{n.Path, GraphSummary(n.Graph), Quality(n.Quality), Labels{n.Parts, n.IDs}, (*MoveSummary)(n.Moves)})
	}
	return result
}
