package community

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// vertexStateBytes is the memory that the jobs need for each vertex, if few
// vertices are in more than three communities.
const vertexStateBytes = 96

// A directed graph adds to that for each vertex, and so does each known membership.
const directedBytes, membershipBytes = 16, 48

type blockStrengths struct {
	Strengths []int64
	Squares   float64 // of the arcs' weights
}

var strengthsJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, blockStrengths]{
	Name:        "strengths",
	Description: "sum the weights of each vertex's edges",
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

// sumStrengths returns the weight of each vertex's arcs, and the sum of their squares.
func sumStrengths(ctx context.Context, env *jobs.Env, level *jobs.Level) (strengths []int64, squares float64, err error) {
	blocks, err := strengthsJob.Collect(ctx, env.Engine(level.Edges()), nil, level.Blocks)
	strengths = make([]int64, 0, level.Shape.N)
	for _, b := range blocks {
		strengths, squares = append(strengths, b.Strengths...), squares+b.Squares
	}
	return strengths, squares, err
}

// laneStateBytes is the part of vertexStateBytes that each running lane needs for itself.
const laneStateBytes = 32

type playParams struct {
	Players *game.Players
	Profile *game.Profile
	Rules   game.Rules
	Seed    uint64
	Sweeps  int // or 0 to settle, which takes a single lane
	Lanes   lane.Plan
}

type playedLane struct {
	Profile game.Profile
	Moves   int64
}

// Each map task plays one lane, while the others stand as they were broadcast.
var playJob = mr.RegisterMap(mr.MapOnly[playParams, *graph.Block, playedLane]{
	Name:        "play",
	Description: "let each vertex join, leave or switch communities",
	Params: lane.Params(
		mr.Param{Name: "players", Usage: "each vertex's strength, and their total", Required: true},
		mr.Param{Name: "profile", Usage: "each vertex's communities", Required: true},
		mr.Param{Name: "sweeps", Usage: "the turns that each vertex gets; at 0, until none moves"},
	),
	RecordsPerTask: func(p *playParams) int { return p.Lanes.BlocksPerLane },
	Splits:         func(p *playParams) []int { return p.Lanes.Starts },
	MapMemory:      func(p *playParams) int64 { return p.Lanes.TaskBytes(laneStateBytes, lane.Footprint{}) },
	Map: func(t *mr.Task, p *playParams, in mr.Split[*graph.Block], emit func(playedLane)) (err error) {
		lo, hi := p.Lanes.Range(t.Index())
		g := game.NewGame(p.Players, p.Profile, p.Rules, p.Seed, lo, hi, t.Workers())
		var moves int64
		if windows := p.Lanes.Reader(t.Context(), in, lane.Footprint{}).Each; p.Sweeps > 0 {
			moves, err = g.Play(t.Context(), windows, p.Sweeps)
		} else {
			moves, err = g.Settle(t.Context(), windows)
		}
		if err == nil {
			emit(playedLane{g.Profile(), moves})
		}
		return err
	},
})

const coveredCounter = "covered weight"

// tieBatch lets mr count the ties that a reducer reads.
type tieBatch struct{ Ties game.Ties }

func (b tieBatch) Entries() int { return len(b.Ties.Tails) }

// The output has one record for each group of labels.
var censusJob = mr.Register(mr.MapReduce[game.CensusParams, *graph.Block, tieBatch, game.Census]{
	Name:        "census",
	Description: "sum the edges within and between communities",
	Params: []mr.Param{
		{Name: "players", Usage: "each vertex's strength, and their total", Required: true},
		{Name: "profile", Usage: "each vertex's communities", Required: true},
	},
	Map: func(t *mr.Task, s *game.CensusParams, in mr.Split[*graph.Block], emit func(string, tieBatch)) error {
		for b := range in.All() {
			groups, covered := s.Count(b)
			for group, ties := range groups {
				if len(ties.Tails) > 0 || t.Index() == 0 { // every group must be reduced
					emit(mr.IndexKey(group), tieBatch{ties})
				}
			}
			t.Count(coveredCounter, covered)
		}
		return nil
	},
	Reducers:  (*game.CensusParams).Groups,
	Partition: mr.ByIndex[game.CensusParams],
	Reduce: func(_ *mr.Task, s *game.CensusParams, key string, batches iter.Seq[tieBatch], emit func(game.Census)) error {
		census, err := s.Sum(mr.KeyIndex(key), lists.Map(slices.Collect(batches), func(b tieBatch) game.Ties { return b.Ties }))
		emit(census)
		return err
	},
})

func takeCensus(ctx context.Context, env *jobs.Env, level *jobs.Level, params game.CensusParams, laneEdges int64) (*game.Census, error) {
	params.Shift = uint8(bits.Len(uint(params.Profile.Count / level.Shape.Blocks())))
	if laneArcs := lane.Arcs(laneEdges); level.Shape.Arcs > laneArcs {
		degrees, err := level.Degrees(ctx, env)
		if err != nil {
			return nil, err
		}
		evenGroups(&params, degrees, laneArcs)
	}
	output, counters, err := censusJob.Run(ctx, env.Engine(level.Edges()), &params, level.Blocks)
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

// evenGroups makes the groups of a census so small that their members' edges fit
// in a lane, and marks those that a single large community still crowds.
func evenGroups(params *game.CensusParams, degrees []uint32, laneArcs int64) {
	sent := make([]uint32, params.Profile.Count)
	for v, degree := range degrees {
		for _, label := range params.Profile.Labels.At(v) {
			sent[label] += min(degree, ^sent[label])
		}
	}
	var halvings uint8
	for group := range slices.Chunk(sent, 1<<params.Shift) {
		halvings = max(halvings, lane.Halvings(group, params.Shift, laneArcs))
	}
	params.Shift -= halvings
	params.Crowded = make([]bool, params.Groups())
	for label, arcs := range sent {
		if int64(arcs) > laneArcs/2 {
			params.Crowded[label>>params.Shift] = true
		}
	}
}
