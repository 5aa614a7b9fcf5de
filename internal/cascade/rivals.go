package cascade

import (
	"context"
	"errors"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// A rival that is behind by both of these shares, of the best cut and of all transfers, shows that
// the frequencies matter, and no other is tried. A very small cut can differ that much by luck.
const behindOfCut, behindOfTotal = 0.05, 0.01

// rivals lists the baselines whose partitions compete with the one that the frequencies give.
func (r *run) rivals() []string {
	rule, _ := r.g.workload.probabilityRule() // Validate has checked it
	switch {
	case r.K == 1 || r.deployed != nil || r.Preset == "paper" || r.Preset == "fast":
		return nil
	case r.g.log != nil, rule.Origin == frequency.Constant && r.g.workload.Model == "ic" && r.Workload.Undirected: // all edges are alike
		return []string{byCut}
	}
	return []string{byProbability, byCut}
}

// beatRivals recombines parts with the rivals' partitions, refined on g, so the result is no worse than any.
//
// Even exact frequencies can mislead coarsening. An edge between communities is used more
// than one inside, whose head often has the content already, so where edges are otherwise
// alike, the heaviest are the wrong ones to contract.
func (r *run) beatRivals(ctx context.Context, g *ingest.Graph, limits graph.Limits, frequencies frequency.Weighing, parts []int32) ([]int32, error) {
	rivals := r.rivals()
	if rivals == nil {
		return parts, nil
	}
	best, err := jobs.Measure(ctx, r.env, &g.Level, parts, r.K)
	if err != nil {
		return nil, err
	}
	parents := [][]int32{parts}
	for _, name := range rivals {
		other, err := r.baselineParts(ctx, name, frequencies)
		if errors.Is(err, multilevel.ErrNoBalance) {
			continue
		} else if err != nil {
			return nil, err
		}
		r.env.Stage("refining the baseline " + name)
		if other, err = jobs.Refine(ctx, r.env, &g.Level, other, jobs.RefineOptions{Limits: limits, Seed: r.Seed, LaneEdges: r.LaneEdges}); err != nil {
			return nil, err
		}
		found, err := jobs.Measure(ctx, r.env, &g.Level, other, r.K)
		if err != nil {
			return nil, err
		}
		parents = append(parents, other)
		if float64(found.Cut-best.Cut) > max(behindOfCut*float64(best.Cut), behindOfTotal*float64(best.Total)) {
			break
		}
		best.Cut = min(best.Cut, found.Cut)
	}
	options, err := r.Multilevel(limits)
	if err != nil {
		return nil, err
	}
	r.env.Stage("recombining")
	return multilevel.Recombine(ctx, r.env, &g.Level, options, parents)
}

// baselineParts makes a baseline's partition only once, unless it balances loads, which follow the frequencies.
func (r *run) baselineParts(ctx context.Context, name string, frequencies frequency.Weighing) (parts []int32, err error) {
	if r.baselines[name] == nil || r.BalanceLoad && r.g.log != nil {
		r.baselines[name], err = r.partitionBy(ctx, name, frequencies, nil)
	}
	return r.baselines[name], err
}
