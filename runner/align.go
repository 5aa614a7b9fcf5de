package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/align"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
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
	if err := cmp.Or(validateNetworks(graphs, options.Anchors), options.validate(), validateFormat(options.To, partsFormats)); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*AlignResult, error) {
		if err := cmp.Or(options.checkFiles(env, graphs), options.checkReport(env, graphs)); err != nil {
			return nil, err
		}
		networks, err := loadNetworks(ctx, env, graphs, options.Anchors)
		defer networks.release()
		if err != nil {
			return nil, err
		}
		parts, err := options.solve(ctx, env, networks)
		if err != nil {
			return nil, err
		}
		result, err := networks.measure(ctx, env, parts, options.K)
		if err == nil && options.Output != "" {
			err = networks.write(ctx, env, options.Output, options.To, parts)
		}
		if err == nil {
			err = result.report(ctx, env, options.Report, networks)
		}
		if err != nil {
			return nil, err
		}
		if split := result.Anchors.Split; split > 0 && options.anchorWeight() == align.Unbreakable {
			env.Warn(fmt.Sprintf("%d of the %d anchors are split to keep every network balanced: a higher --imbalance would split fewer", split, result.Anchors.Count))
		}
		result.Seconds = time.Since(began).Seconds()
		return result, nil
	})
}

func (o *AlignOptions) validate() error {
	switch {
	case o.AnchorWeight == nil:
	case !(*o.AnchorWeight >= 0):
		return fault.Inputf("--anchor-weight is %v: it must be 0 or more", *o.AnchorWeight)
	case o.Preset == "paper":
		return fault.Inputf("--preset paper does not refine, so it cannot weigh anchors against edges: leave out one of it and --anchor-weight")
	}
	if o.Coarsen == "cluster" && o.inSequence() {
		return fault.Inputf("--preset paper and --datum-parts coarsen by modified EWM: leave out --coarsen")
	}
	return o.PartitionSettings.validate()
}

func (o *AlignOptions) inSequence() bool { return o.Preset == "paper" || o.DatumParts != "" }

func (o *AlignOptions) anchorWeight() float64 {
	switch {
	case o.Preset == "paper":
		return 0
	case o.AnchorWeight != nil:
		return *o.AnchorWeight
	}
	return align.Unbreakable
}

func (o *AlignOptions) solve(ctx context.Context, env *jobs.Env, n *networks) ([][]int32, error) {
	chain, err := o.multilevel(graph.Limits{})
	if err != nil {
		return nil, err
	}
	chain.MeasureLevels = o.Report != ""
	problem := align.Problem{Env: env, Anchors: n.anchors, AnchorWeight: o.anchorWeight(), Options: chain}
	defer func() { n.runs = problem.Runs }()
	for i, g := range n.graphs {
		network := align.Network{Level: &g.Level, EdgeUnit: g.EdgeUnit}
		if i > 0 || o.DatumParts == "" { // a deployed network need not be balanced
			if network.Limits, err = o.limitsFor(g); err != nil {
				return nil, fmt.Errorf("%s: %w", n.inputs[i].Path, err)
			}
		}
		problem.Networks = append(problem.Networks, network)
	}
	if !o.inSequence() {
		return problem.Together(ctx)
	}
	var datum []int32
	if o.DatumParts != "" {
		if datum, err = o.readDatum(ctx, env, n); err != nil {
			return nil, err
		}
	}
	return problem.InSequence(ctx, datum)
}

// readDatum keeps the parts' numbers as they are, since they name servers.
func (o *AlignOptions) readDatum(ctx context.Context, env *jobs.Env, n *networks) ([]int32, error) {
	datum, unknown, err := n.graphs[0].ReadSomeParts(ctx, env, o.DatumParts, o.K)
	if err != nil {
		return nil, err
	}
	if v := slices.Index(datum, -1); v >= 0 {
		return nil, fault.Inputf("%s gives no part to vertex %q of %s: --datum-parts is the whole partition of the first graph", o.DatumParts, n.graphs[0].IDs.Name(uint32(v)), n.inputs[0].Path)
	}
	warnOfUnknown(env, o.DatumParts, unknown)
	return datum, nil
}
