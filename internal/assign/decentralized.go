package assign

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// playerTable is what is known of the users at the start. It is broadcast once.
// The graph's vertices come first, and then users without friends.
type playerTable struct {
	Costs   *cost.Model
	Closest []int32
	Start   []int32 // None for a user who does not play
}

var distributeJob = mr.RegisterMap(mr.MapOnly[playerTable, *graph.Block, *solver.PlayerBlock]{
	Name:        "assign-deal",
	Description: "give each block of users its costs, for the decentralised game",
	Params: []mr.Param{
		{Name: "costs", Usage: "what each class costs each user", Required: true},
		{Name: "closest", Usage: "each user's cheapest class", Required: true},
		{Name: "start", Usage: "each user's first class", Required: true},
	},
	Map: func(t *mr.Task, p *playerTable, in mr.Split[*graph.Block], emit func(*solver.PlayerBlock)) error {
		for b := range in.All() {
			block := solver.NewPlayerBlock(b, p.Costs, p.Closest, p.Start)
			t.Count(arcWeight, block.Weight())
			emit(block)
		}
		return nil
	},
})

const arcWeight = "arc weight"

var roundJob = mr.RegisterMap(mr.MapOnly[solver.Round, *solver.PlayerBlock, solver.Reply]{
	Name:        "assign-round",
	Description: "play one round of the decentralised game",
	Params: []mr.Param{
		{Name: "scale", Usage: "how costs and edges become whole numbers", Required: true},
		{Name: "changed", Usage: "the users who have left their first class", Required: true},
		{Name: "wishes", Usage: "the moves announced in the last round", Required: true},
	},
	Map: func(_ *mr.Task, round *solver.Round, in mr.Split[*solver.PlayerBlock], emit func(solver.Reply)) error {
		for block := range in.All() {
			emit(block.Play(round))
		}
		return nil
	},
})

// solveFree runs a method without capacities as jobs. Local is the game in which a user pays all of each cut edge.
func (q *query) solveFree(ctx context.Context, env *jobs.Env, level *jobs.Level, earlier []int32, seed uint64) (*Result, int, error) {
	nobody := slices.Repeat([]int32{solver.None}, q.users.Len())
	players := &playerTable{Costs: q.allCosts, Closest: nobody, Start: slices.Clone(nobody)}
	for i, start := range solver.OrClosest(earlier, q.survey.Closest) {
		v := q.participants.user(i)
		players.Closest[v], players.Start[v] = q.survey.Closest[i], start
	}
	outcome, err := playInJobs(ctx, env, level, players, func(weight int64) solver.Scale { return q.scale(weight, weight).For(q.work.method) }, seed)
	if err != nil {
		return nil, 0, err
	}
	classes := ofParticipants(&q.participants, outcome.Classes)
	if q.work.method == solver.Game {
		return q.result(classes, nil, outcome.Cut, outcome.Cut, solver.Stability{}), outcome.Rounds, nil
	}
	env.Stage("measuring")
	result, err := q.measureInJobs(ctx, env, level, classes)
	return result, outcome.Rounds, err
}

// gameOutcome is an equilibrium of the game.
type gameOutcome struct {
	Classes []int32
	Cut     int64
	Rounds  int
}

// playInJobs is the decentralised game: one job builds the player blocks, and then each round
// is a job over them. The driver holds no edges. It calls scaleFor once, with
// the weight of the edges between players.
func playInJobs(ctx context.Context, env *jobs.Env, level *jobs.Level, players *playerTable, scaleFor func(weight int64) solver.Scale, seed uint64) (*gameOutcome, error) {
	engine := env.Engine(level.Edges())
	env.Stage("distributing the players")
	blocks, counters, err := distributeJob.Run(ctx, engine, players, level.Blocks)
	if err != nil {
		return nil, err
	}
	defer blocks.Release()
	scale := scaleFor(counters[arcWeight] / 2)
	outcome := &gameOutcome{Classes: slices.Clone(players.Start)}
	classes := outcome.Classes[:level.Shape.N]
	for announced := slices.Clone(classes); ; {
		outcome.Rounds++
		env.Stage(fmt.Sprintf("round %d", outcome.Rounds))
		round := &solver.Round{
			Scale: scale, Seed: hash.Mix(seed, uint64(outcome.Rounds)),
			Changed: solver.Differences(classes, players.Start), Announced: solver.Differences(announced, classes),
		}
		replies, err := roundJob.Collect(ctx, engine, round, blocks)
		if err != nil {
			return nil, err
		}
		moved := apply(classes, replies, func(r solver.Reply) solver.Moves { return r.Moves })
		copy(announced, classes)
		if !moved && len(round.Announced.Classes) > 0 {
			continue // the new announcements assumed moves that were not made: ask again
		}
		if anyAnnounced := apply(announced, replies, func(r solver.Reply) solver.Moves { return r.Announced }); !moved && !anyAnnounced {
			return outcome.finish(players, level.Shape.N, replies), nil
		}
	}
}

func apply(classes []int32, replies []solver.Reply, which func(solver.Reply) solver.Moves) (changed bool) {
	for _, reply := range replies {
		moves := which(reply)
		for i, v := range moves.Users {
			classes[v], changed = moves.Classes[i], true
		}
	}
	return changed
}

// finish sums the cut, and assigns the users without friends, who are in no block.
func (o *gameOutcome) finish(players *playerTable, vertices int, last []solver.Reply) *gameOutcome {
	for _, reply := range last {
		o.Cut += reply.Cut
	}
	o.Cut /= 2
	for v := vertices; v < len(o.Classes); v++ {
		if o.Classes[v] != solver.None {
			o.Classes[v] = players.Closest[v]
		}
	}
	return o
}
