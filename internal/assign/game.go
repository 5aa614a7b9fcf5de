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

// Players is what is known of the users at the start. It is broadcast once.
// The graph's vertices come first, and then users without friends.
type Players struct {
	Costs   *cost.Model
	Closest []int32
	Start   []int32 // None for a user who does not play
}

var dealJob = mr.RegisterMap(mr.MapOnly[Players, *graph.Block, *solver.Shard]{
	Name: "assign-deal",
	Map: func(t *mr.Task, p *Players, in mr.Split[*graph.Block], emit func(*solver.Shard)) error {
		for b := range in.All() {
			shard := solver.NewShard(b, p.Costs, p.Closest, p.Start)
			t.Count(arcWeight, shard.Weight())
			emit(shard)
		}
		return nil
	},
})

const arcWeight = "arc weight"

var roundJob = mr.RegisterMap(mr.MapOnly[solver.Round, *solver.Shard, solver.Reply]{
	Name: "assign-round",
	Map: func(_ *mr.Task, round *solver.Round, in mr.Split[*solver.Shard], emit func(solver.Reply)) error {
		for shard := range in.All() {
			emit(shard.Play(round))
		}
		return nil
	},
})

// Outcome is an equilibrium of the game.
type Outcome struct {
	Classes []int32
	Cut     int64
	Rounds  int
}

// Play is the decentralised game: one job deals the shards, and then each round
// is a job over them. The driver holds no edges. It calls scaleFor once, with
// the weight of the edges between players.
func Play(ctx context.Context, env *jobs.Env, level *jobs.Level, players *Players, scaleFor func(weight int64) solver.Scale, seed uint64) (*Outcome, error) {
	engine := env.Engine(level.Edges())
	env.Stage("dealing the shards")
	shards, counters, err := dealJob.Run(ctx, engine, players, level.Blocks)
	if err != nil {
		return nil, err
	}
	defer shards.Release()
	scale := scaleFor(counters[arcWeight] / 2)
	outcome := &Outcome{Classes: slices.Clone(players.Start)}
	classes := outcome.Classes[:level.Shape.N]
	for wishes := slices.Clone(classes); ; {
		outcome.Rounds++
		env.Stage(fmt.Sprintf("round %d", outcome.Rounds))
		round := &solver.Round{
			Scale: scale, Seed: hash.Mix(seed, uint64(outcome.Rounds)),
			Changed: solver.Differences(classes, players.Start), Wishes: solver.Differences(wishes, classes),
		}
		replies, err := roundJob.Collect(ctx, engine, round, shards)
		if err != nil {
			return nil, err
		}
		moved := apply(classes, replies, func(r solver.Reply) solver.Moves { return r.Moves })
		copy(wishes, classes)
		if !moved && len(round.Wishes.Classes) > 0 {
			continue // the new wishes answer moves that were not made: ask again
		}
		if wished := apply(wishes, replies, func(r solver.Reply) solver.Moves { return r.Wishes }); !moved && !wished {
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

// finish sums the cut, and seats the users without friends, who are in no shard.
func (o *Outcome) finish(players *Players, vertices int, last []solver.Reply) *Outcome {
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
