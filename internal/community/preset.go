package community

import (
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/fault"
)

// Preset says how much is added to the paper's game.
type Preset struct {
	Fitted bool // whether the rules are chosen from the graph
	Rounds int  // the most rounds of mergers and of fitting
	Starts int
}

// PresetNamed returns the default for an empty name.
func PresetNamed(name string) (Preset, error) {
	switch name {
	case "paper":
		return Preset{Starts: 1}, nil
	case "fast":
		return Preset{Fitted: true, Rounds: 1, Starts: 1}, nil
	case "", "default":
		return Preset{Fitted: true, Rounds: 4, Starts: 1}, nil
	case "strong":
		return Preset{Fitted: true, Rounds: 8, Starts: 5}, nil
	}
	return Preset{}, fault.Inputf("there is no preset %q: use fast, default, strong or paper", name)
}

// The rules here count in edges of the mean weight.
var (
	paperRules = game.Rules{Loss: 2}
	// looseRules hold until there is a profile to fit the loss to.
	looseRules = game.Rules{Loss: 1, Spread: 0.1}
	// Under tightRules one edge never pays for a membership, and two to a pair do.
	tightRules = game.Rules{Density: 0.2, Loss: 0.85}
)

const (
	sweepsPerRound, openingSweeps = 6, 4
	// A graph is taken for a union of cliques, as co-authors make, and keeps
	// tightRules, if the opening finds communities that cover and fill this much.
	leastCoverage, leastDensity = 0.6, 0.7
	// If this share of all pairs are neighbours, chance alone can satisfy
	// tightRules. The opening is then dropped unless it finds true cliques.
	crowdedDensity, leastCrowdedDensity = 0.1, 0.95
)
