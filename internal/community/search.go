package community

import (
	"context"
	"fmt"
	"math"

	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

type searchOptions struct {
	Preset preset
	// Loss and Density, if set, replace the preset's. They count in mean edges.
	Loss, Density *float64
	Known         sets.List // the members that communities start with and keep
	Outgoing      []int64   // in a directed graph, the weight of the arcs from each vertex
	Seed          uint64
	LaneEdges     int64 // or 0 for lane.DefaultEdges
}

// Equilibrium is a cover in which no vertex gains by one join, leave or switch.
type Equilibrium struct {
	Cover                sets.List  // each community's members, in canonical order
	Rules                game.Rules // under which it is an equilibrium, in mean edges
	Coverage, Modularity float64
	SavedBits            float64
	Moves                int64
	Mergers              int
}

// search is one graph's chain of jobs.
type search struct {
	searchOptions
	env      *jobs.Env
	level    *jobs.Level
	players  game.Players
	start    game.Profile
	meanEdge float64
	// typicalEdge is the mean weight if each edge counts by its weight.
	typicalEdge float64
}

// attempt is the state of one of a preset's starts.
type attempt struct {
	profile *game.Profile
	rules   game.Rules // in mean edges
	census  *game.Census
	rounds  int
	seed    uint64
	moves   int64
	mergers int
}

// findEquilibrium plays the game on a graph, to a local equilibrium.
func findEquilibrium(ctx context.Context, env *jobs.Env, level *jobs.Level, options searchOptions) (*Equilibrium, error) {
	s := &search{searchOptions: options, env: env, level: level}
	if err := s.weigh(ctx); err != nil {
		return nil, err
	}
	var best *attempt
	for start, rounds := range s.Preset.Rounds {
		a := &attempt{profile: &s.start, rounds: rounds, seed: hash.Mix(s.Seed, uint64(start))}
		if err := s.open(ctx, a); err != nil {
			return nil, err
		}
		if err := s.finish(ctx, a); err != nil {
			return nil, err
		}
		if best == nil || s.saving(a) > s.saving(best)+s.players.ChanceSaving() {
			best = a
		}
	}
	return &Equilibrium{
		Cover: best.profile.Cover(), Rules: best.rules, Moves: best.moves, Mergers: best.mergers,
		Coverage: best.census.Coverage(&s.players), Modularity: best.profile.Modularity(&s.players, best.census),
		SavedBits: math.Round(s.saving(best) / math.Ln2),
	}, nil
}

func (s *search) weigh(ctx context.Context) error {
	s.env.Stage("weighing the vertices")
	strengths, squares, err := sumStrengths(ctx, s.env, s.level)
	if err != nil {
		return err
	}
	s.players, s.start = game.Start(strengths, s.Known)
	if s.Outgoing != nil {
		s.players.Surpluses = make([]int64, len(strengths))
		for v, out := range s.Outgoing {
			s.players.Surpluses[v] = out - (strengths[v] - out)
		}
		s.Outgoing = nil
	}
	s.meanEdge, s.typicalEdge = 1, 1
	if total := float64(s.players.Total); total > 0 {
		s.meanEdge, s.typicalEdge = total/float64(s.level.Shape.Arcs), squares/total
	}
	return nil
}

// open chooses the rules of an attempt. All but the paper's begin with small, dense
// communities, since mergers can mend those that are too small, but nothing splits one.
func (s *search) open(ctx context.Context, a *attempt) error {
	if !s.Preset.Fitted {
		a.rules = s.override(paperRules)
		return nil
	}
	s.env.Stage("finding tight groups")
	a.rules = tightRules
	if err := s.play(ctx, a, openingSweeps); err != nil {
		return err
	}
	tight, needed := s.Density != nil && *s.Density > 0, leastDensity
	n := float64(s.level.Shape.N)
	crowded := float64(s.level.Shape.Arcs) > crowdedDensity*n*n
	if crowded {
		needed = leastCrowdedDensity
	}
	if s.Density == nil {
		if err := s.count(ctx, a, false); err != nil {
			return err
		}
		coverage, density := a.profile.Tightness(&s.players, a.census, s.typicalEdge)
		tight = coverage >= leastCoverage && density >= needed
	}
	if !tight {
		a.rules = looseRules
		if crowded {
			a.profile = &s.start
		}
	}
	a.rules = s.override(a.rules)
	return nil
}

func (o *searchOptions) override(rules game.Rules) game.Rules {
	if o.Density != nil {
		rules.Density = *o.Density
	}
	if o.Loss != nil {
		rules.Loss, rules.Spread = *o.Loss, 0
	}
	return rules
}

// grow makes communities larger than single moves can.
func (s *search) grow(ctx context.Context, a *attempt) error {
	for unions := 0; ; unions++ {
		if err := s.merge(ctx, a); err != nil || unions == min(a.rounds, mostUnions) {
			return err
		}
		if united, err := s.unite(ctx, a); err != nil || !united {
			return err
		}
	}
}

// merge plays, fits the rules and merges communities, in rounds.
func (s *search) merge(ctx context.Context, a *attempt) error {
	for round := range a.rounds {
		s.env.Stage(fmt.Sprint("playing and merging, round ", round+1))
		if err := s.play(ctx, a, sweepsPerRound); err != nil {
			return err
		}
		if err := s.count(ctx, a, true); err != nil {
			return err
		}
		if loss, spread, ok := a.profile.FitLoss(&s.players, a.census); ok && s.Loss == nil {
			a.rules.Loss, a.rules.Spread = loss, spread
		}
		merged, mergers := a.profile.Merge(&s.players, a.census)
		a.profile, a.mergers = &merged, a.mergers+mergers
		if 1000*mergers < merged.Count {
			break
		}
	}
	return nil
}

// finish plays an attempt to its equilibrium, and takes a census of that.
func (s *search) finish(ctx context.Context, a *attempt) error {
	// Tight rules find the parts of what loose ones would, so mergers would undo their work.
	if a.rules.Density == 0 {
		if err := s.grow(ctx, a); err != nil {
			return err
		}
	}
	s.env.Stage("playing to an equilibrium")
	if err := s.settle(ctx, a); err != nil {
		return err
	}
	return s.count(ctx, a, false)
}

// sweepsPerJob is how long lanes play before they see each other's moves.
const sweepsPerJob = 2

func (s *search) play(ctx context.Context, a *attempt, sweeps int) error {
	lanes, err := s.lanes(ctx)
	if err != nil {
		return err
	}
	if lanes.Count() == 1 {
		return s.playLanes(ctx, a, lanes, sweeps)
	}
	for ; sweeps > 0 && err == nil; sweeps -= sweepsPerJob {
		err = s.playLanes(ctx, a, lanes, sweepsPerJob)
	}
	return err
}

func (s *search) playLanes(ctx context.Context, a *attempt, lanes lane.Plan, sweeps int) error {
	a.seed = hash.Mix(a.seed, 0)
	params := &playParams{Players: &s.players, Profile: a.profile, Rules: s.inWeight(a.rules), Seed: a.seed, Sweeps: sweeps, Lanes: lanes}
	played, err := playJob.Collect(ctx, s.env.Engine(s.level.Edges()), params, s.level.Blocks)
	if err != nil {
		return err
	}
	profiles := make([]game.Profile, len(played))
	for i, outcome := range played {
		profiles[i], a.moves = outcome.Profile, a.moves+outcome.Moves
	}
	whole := game.Concat(profiles, a.profile.Count, s.players.Known)
	a.profile = &whole
	return nil
}

func (s *search) count(ctx context.Context, a *attempt, candidates bool) (err error) {
	params := game.CensusParams{Players: &s.players, Profile: a.profile, Rules: s.inWeight(a.rules)}
	if candidates {
		params.Volumes, params.Surpluses = a.profile.Volumes(&s.players), a.profile.Surpluses(&s.players)
	}
	a.census, err = takeCensus(ctx, s.env, s.level, params, s.LaneEdges)
	return err
}

// savings needs a census of the attempt's profile.
func (s *search) savings(a *attempt) []float64 {
	return a.profile.Savings(&s.players, a.census, s.typicalEdge)
}

func (s *search) saving(a *attempt) (sum float64) {
	for _, saving := range s.savings(a) {
		sum += saving
	}
	return sum
}

func (s *search) inWeight(rules game.Rules) game.Rules {
	return game.Rules{Density: rules.Density * s.meanEdge, Loss: rules.Loss * s.meanEdge, Spread: rules.Spread}
}

func (s *search) lanes(ctx context.Context) (lane.Plan, error) {
	return s.level.Lanes(ctx, s.env, s.LaneEdges, vertexStateBytes)
}
