package community

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

type settleParams struct {
	Players *game.Players
	Profile *game.Profile
	Rules   game.Rules
	Seed    uint64
	Lanes   lane.Plan
	Arcs    int64    // that the lanes choose between them
	Invited []uint32 // in rising order; they play beside those
}

type settledSubgame struct {
	Profile game.Profile
	Moves   int64
	Waiting []uint32
}

// subgameArcBytes is the memory for an arc of a subgame: as it arrives, and in a list that grows.
func subgameArcBytes(shape graph.Shape) int64 {
	if shape.Weighted {
		return 3 * 12
	}
	return 3 * 4
}

var settleJob = mr.Register(mr.MapReduce[settleParams, *graph.Block, *game.Subgame, settledSubgame]{
	Name:        "settle",
	Description: "let the vertices nearest to moving play on, while the others stand",
	Params: lane.Params(
		mr.Param{Name: "players", Usage: "each vertex's strength, and their total", Required: true},
		mr.Param{Name: "profile", Usage: "each vertex's communities", Required: true},
		mr.Param{Name: "arcs", Usage: "how many neighbours those who play may have between them", Required: true},
	),
	RecordsPerTask: func(p *settleParams) int { return p.Lanes.BlocksPerLane },
	Splits:         func(p *settleParams) []int { return p.Lanes.Starts },
	MapMemory:      func(p *settleParams) int64 { return p.Lanes.TaskBytes(laneStateBytes, lane.Footprint{PerVertex: 16}) },
	Map: func(t *mr.Task, p *settleParams, in mr.Split[*graph.Block], emit func(string, *game.Subgame)) error {
		lo, hi := p.Lanes.Range(t.Index())
		g := game.NewGame(p.Players, p.Profile, p.Rules, p.Seed, lo, hi, t.Workers())
		subgame, err := g.Subgame(p.Lanes.Reader(t.Context(), in, lane.Footprint{}).Each, p.Invited, p.Arcs/int64(p.Lanes.Count()))
		if err == nil {
			emit("", subgame)
		}
		return err
	},
	ReduceMemory: func(p *settleParams) int64 {
		return 2*laneStateBytes*int64(p.Lanes.Shape.N) + 2*p.Arcs*subgameArcBytes(p.Lanes.Shape)
	},
	Reduce: func(t *mr.Task, p *settleParams, _ string, lanes iter.Seq[*game.Subgame], emit func(settledSubgame)) error {
		subgames := slices.Collect(lanes)
		g := game.NewGame(p.Players, p.Profile, p.Rules, p.Seed, 0, p.Lanes.Shape.N, t.Workers())
		settled := settledSubgame{Moves: g.SettleAmong(t.Context(), subgames)}
		for _, subgame := range subgames {
			settled.Waiting = append(settled.Waiting, subgame.Waiting...)
		}
		settled.Profile = g.Profile()
		emit(settled)
		return t.Context().Err()
	},
})

// settle plays until no vertex gains by a move. Lanes that move at once might undo each
// other for ever, so after they have made most of the moves, one task makes the rest,
// in subgames of no more edges than a lane has. Each of those raises the potential.
func (s *search) settle(ctx context.Context, a *attempt) error {
	lanes, err := s.lanes(ctx)
	if err != nil {
		return err
	}
	if lanes.Count() == 1 {
		return s.playLanes(ctx, a, lanes, 0)
	}
	degrees, err := s.level.Degrees(ctx, s.env)
	if err == nil {
		err = s.play(ctx, a, sweepsPerRound)
	}
	arcs := min(lane.Arcs(s.LaneEdges), lanes.WindowBytes/subgameArcBytes(lanes.Shape), graph.MaxBlockArcs/2)
	var invited []uint32
	for fewest := math.MaxInt; err == nil; {
		a.seed = hash.Mix(a.seed, 0)
		params := &settleParams{&s.players, a.profile, s.inWeight(a.rules), a.seed, lanes, arcs, invited}
		var output []settledSubgame
		if output, err = settleJob.Collect(ctx, s.env.Engine(s.level.Edges()), params, s.level.Blocks); err != nil {
			break
		}
		settled := output[0]
		if settled.Moves == 0 && len(settled.Waiting) == 0 {
			break
		}
		whole := game.Concat([]game.Profile{settled.Profile}, a.profile.Count, s.players.Known)
		a.profile, a.moves = &whole, a.moves+settled.Moves
		invited = invite(settled.Waiting, degrees, arcs)
		// While more wait than a subgame takes, the lanes play again, for as long as that helps.
		if waiting := len(settled.Waiting); len(invited) < waiting && waiting < fewest-fewest/4 {
			fewest, err = waiting, s.play(ctx, a, sweepsPerRound)
		}
	}
	return err
}

// invite returns the first of those who wait, up to that many arcs but at least one, in rising order.
func invite(waiting, degrees []uint32, arcs int64) (invited []uint32) {
	for _, v := range waiting {
		if arcs -= int64(degrees[v]); arcs < 0 && invited != nil {
			break
		}
		invited = append(invited, v)
	}
	slices.Sort(invited)
	return invited
}
