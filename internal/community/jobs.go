// Package community holds the jobs of the community formation game, and the
// chains of them that its presets run.
package community

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// VertexStateBytes is the memory that the jobs need for each vertex, if few
// vertices are in more than three communities.
const VertexStateBytes = 96

type blockStrengths struct {
	Strengths []int64
	Squares   float64 // of the arcs' weights
}

var strengthsJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, blockStrengths]{
	Name: "strengths",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(blockStrengths)) error {
		for b := range in.All() {
			out := blockStrengths{Strengths: make([]int64, b.Len())}
			for row := range out.Strengths {
				neighbors, weights := b.Row(row)
				if b.Weights == nil {
					out.Strengths[row] = int64(len(neighbors))
					out.Squares += float64(len(neighbors))
				}
				for _, weight := range weights {
					out.Strengths[row] += weight
					out.Squares += float64(float64(weight) * float64(weight))
				}
			}
			emit(out)
		}
		return nil
	},
})

type playParams struct {
	Players *game.Players
	Profile *game.Profile
	Rules   game.Rules
	Seed    uint64
	Sweeps  int // or 0 to settle, which takes a single lane
	Lanes   jobs.Lanes
}

type playedLane struct {
	Profile game.Profile
	Moves   int64
}

// Each map task plays one lane, while the others stand as they were broadcast.
var playJob = mr.RegisterMap(mr.MapOnly[playParams, *graph.Block, playedLane]{
	Name:           "play",
	RecordsPerTask: func(p *playParams) int { return p.Lanes.BlocksPerLane },
	Map: func(t *mr.Task, p *playParams, in mr.Split[*graph.Block], emit func(playedLane)) (err error) {
		lo, _ := p.Lanes.Shape.BlockRange(t.Index() * p.Lanes.BlocksPerLane)
		hi, _ := p.Lanes.Shape.BlockRange((t.Index() + 1) * p.Lanes.BlocksPerLane)
		game := game.NewGame(p.Players, p.Profile, p.Rules, p.Seed, lo, hi, t.Workers())
		var moves int64
		if windows := laneWindows(t.Context(), &p.Lanes, in); p.Sweeps > 0 {
			moves, err = game.Play(t.Context(), windows, p.Sweeps)
		} else {
			moves, err = game.Settle(t.Context(), windows)
		}
		if err == nil {
			emit(playedLane{game.Profile(), moves})
		}
		return err
	},
})

// laneWindows reads as many blocks at a time as fit, and only once if all do.
func laneWindows(ctx context.Context, lanes *jobs.Lanes, in mr.Split[*graph.Block]) game.Windows {
	var held []*graph.Block
	return func(visit func(*graph.Graph)) error {
		for next := 0; next < in.Len() && ctx.Err() == nil; next += len(held) {
			if len(held) < in.Len() {
				clear(held)
				held = held[:0]
			}
			for room := lanes.WindowBytes; room > 0 && next+len(held) < in.Len(); {
				b, err := in.At(next + len(held))
				if err != nil {
					return err
				}
				held = append(held, b)
				room -= graph.Shape{N: b.Len(), Arcs: int64(len(b.Targets)), Weighted: b.Weights != nil}.Bytes()
			}
			visit(graph.Assemble(lanes.Shape, held))
		}
		return ctx.Err()
	}
}

const coveredCounter = "covered weight"

// The output has one record for each group of labels.
var censusJob = mr.Register(mr.MapReduce[game.Survey, *graph.Block, game.Ties, game.Census]{
	Name: "census",
	Map: func(t *mr.Task, s *game.Survey, in mr.Split[*graph.Block], emit func(string, game.Ties)) error {
		for b := range in.All() {
			groups, covered := s.Count(b)
			for group, ties := range groups {
				if len(ties.From) > 0 || t.Index() == 0 { // every group must be reduced
					emit(mr.IndexKey(group), ties)
				}
			}
			t.Count(coveredCounter, covered)
		}
		return nil
	},
	Reducers:  (*game.Survey).Groups,
	Partition: mr.ByIndex[game.Survey],
	Reduce: func(_ *mr.Task, s *game.Survey, key string, batches iter.Seq[game.Ties], emit func(game.Census)) error {
		emit(s.Sum(mr.KeyIndex(key), slices.Collect(batches)))
		return nil
	},
})

func takeCensus(ctx context.Context, env *jobs.Env, level *jobs.Level, survey game.Survey) (*game.Census, error) {
	survey.Shift = uint8(bits.Len(uint(survey.Profile.Count / level.Shape.Blocks())))
	output, counters, err := censusJob.Run(ctx, env.Engine(level.Edges()), &survey, level.Blocks)
	if err != nil {
		return nil, err
	}
	defer output.Release()
	groups, err := output.Collect()
	census := &game.Census{Covered: counters[coveredCounter]}
	for _, group := range groups {
		census.Append(group)
	}
	return census, err
}
