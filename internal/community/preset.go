package community

import (
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/fault"
)

// preset says how much is added to the game of Chen et al.
type preset struct {
	Fitted bool  // whether the rules are chosen from the graph
	Rounds []int // for each start, the most rounds of mergers and of fitting
}

// presetNamed returns the default for an empty name.
func presetNamed(name string) (preset, error) {
	switch name {
	case "paper":
		return preset{Rounds: []int{0}}, nil
	case "fast":
		return preset{Fitted: true, Rounds: []int{1}}, nil
	case "", "default":
		return preset{Fitted: true, Rounds: []int{4}}, nil
	case "strong":
		// The first start is the default's, so the best is no worse.
		return preset{Fitted: true, Rounds: []int{4, 8, 8, 8, 8}}, nil
	}
	return preset{}, fault.Inputf("there is no preset %q: use fast, default, strong or paper", name)
}

// The rules here count in edges of the mean weight.
var (
	paperRules = game.Rules{Loss: 2}
	// looseRules hold until there is a profile to fit the loss to.
	looseRules = game.Rules{Loss: 1, Spread: 0.1}
	// Under tightRules a membership is not worth one edge, but is worth two edges into a pair.
	tightRules = game.Rules{Density: 0.2, Loss: 0.85}
)

const (
	sweepsPerRound, openingSweeps = 6, 4
	// A second union takes in the fragments that the first one left.
	mostUnions = 2
	// A graph is taken for a union of cliques, as co-authors make, and keeps
	// tightRules, if the first sweeps reach this coverage and density.
	leastCoverage, leastDensity = 0.6, 0.7
	// If this share of all pairs are neighbours, random edges alone can satisfy
	// tightRules. The first sweeps are then discarded unless they find true cliques.
	crowdedDensity, leastCrowdedDensity = 0.1, 0.95
)
