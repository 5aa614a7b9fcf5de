// Package refine balances a partition and lowers its cut by moving vertices.
package refine

import (
	"context"

	"github.com/kerf/kerf/graph"
)

// The most memory that Improve takes for a whole graph, beside the graph.
const (
	BytesPerVertex = 64
	BytesPerArc    = 4
)

// Effort says how long to search. The zero Effort only balances.
type Effort struct {
	// Temperatures has one entry for each round of Jet: the share of its tie to
	// its own part that a vertex may offer to lose. At 0 a round is label propagation.
	Temperatures []float64
	// Cooling is the share of its temperature that a round loses with each step.
	Cooling float64
	// A round ends after Patience steps that together gain less than the share
	// Tolerance of the cut, or after MaxSteps.
	Patience, MaxSteps int
	Tolerance          float64
	// Annealing is the most sweeps of simulated annealing that follow the rounds. They run on one core.
	Annealing int
	// Swap exchanges pairs of vertices if single moves cannot meet the limits. It is slow.
	Swap bool
}

// DefaultEffort is a moderate search, for callers that have no preset.
var DefaultEffort = Effort{Temperatures: []float64{0.15}, Patience: 6, MaxSteps: 60, Tolerance: 0.002}

// Problem is a graph whose partition is to be improved.
type Problem struct {
	// Graph may be a window. The vertices outside it stay where they are.
	Graph     *graph.Graph
	Vertices  *graph.Vertices
	Limits    *graph.Limits
	Penalties *graph.MovePenalties // may be nil
	Effort    Effort
	Seed      uint64
	Workers   int
}

// Improve changes parts to the best partition that it meets, so its Score never
// gets worse, and returns that Score. For a window, the Score's cut counts only
// a share of the edges. If ctx is cancelled it stops early.
func Improve(ctx context.Context, problem Problem, parts []int32) Score {
	if lo, hi := problem.Graph.Range(); hi-lo < problem.Graph.N() {
		return improveWindow(ctx, problem, parts)
	}
	_, after := improve(ctx, problem, parts)
	return after
}

func improve(ctx context.Context, problem Problem, parts []int32) (before, after Score) {
	s := newState(problem, parts)
	before = s.bestScore
	s.fillEmptyParts()
	s.keepIfBest()
	s.rebalance()
	s.fillLightParts()
	s.keepIfBest()
	if problem.Effort.Swap {
		s.returnToBest()
		s.swapUntilValid(ctx)
	}
	for _, temperature := range problem.Effort.Temperatures {
		s.returnToBest()
		s.jetRound(ctx, temperature)
	}
	if problem.Effort.Annealing > 0 {
		s.returnToBest()
		s.anneal(ctx)
	}
	s.writeBest()
	return before, s.bestScore
}
