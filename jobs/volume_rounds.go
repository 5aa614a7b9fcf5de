package jobs

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/partition/volume"
	"github.com/kerf/kerf/mr"
)

// mostRoundsPerCycle bounds the rounds that take the place of one cycle on a whole graph.
const mostRoundsPerCycle = 6

// volumeRounds refines a partition whose parts must be divided into groups.
type volumeRounds struct {
	env    *Env
	level  *Level
	params volumeParams
	groups int // about

	// These are for a level of several lanes.
	degrees  []uint32
	laneArcs int64 // the most that a reducer gets
	// A sliced vertex may move in one round of turns, which rises whenever slices spoil each other's gains.
	turns int
}

// divide prepares for a level of several lanes.
func (r *volumeRounds) divide(ctx context.Context, laneEdges int64) (err error) {
	if r.level.Shape.N <= lane.SmallLevel {
		laneEdges = max(laneEdges, r.level.Edges()/16) // smaller slices would hold a few vertices each
	}
	r.params.Room = lane.Divide(r.env.Room(), r.level.Shape, laneEdges, volumeStateBytes+sliceStateBytes).WindowBytes
	r.laneArcs, r.turns = min(2*lane.Arcs(laneEdges), graph.MaxBlockArcs, r.params.Room/volumeBytesPerArc), 1
	r.groups = max(r.groups, int(r.level.Shape.Arcs/lane.Arcs(laneEdges)), 2)
	r.degrees, err = r.level.Degrees(ctx, r.env)
	return err
}

// refine regroups the parts between short cycles, until two in a row save little.
func (r *volumeRounds) refine(ctx context.Context) ([]int32, error) {
	p, level := &r.params, r.level
	k, effort, perCycle := p.Limits.K, p.Effort, min(1+r.groups, mostRoundsPerCycle)
	borders, err := sampleBordersJob.Collect(ctx, r.env.Engine(level.Edges()), &borderParams{Parts: p.Parts, PerBlock: 1 + bordersPerPart*k/level.Blocks.Len()}, level.Blocks)
	sample, little := slices.Concat(borders...), effort.Tolerance*float64(p.Volume)/float64(perCycle)
	p.Effort = volume.Effort{Cycles: 1, Sweeps: (effort.Sweeps + 1) / 2}
	for round, idle := 0, 0; round < effort.Cycles*perCycle && idle < 2 && err == nil; round++ {
		p.Seed = hash.Mix(p.Seed, 0)
		p.Order = volume.Order(k, sample, p.Seed)
		var saved float64
		saved, err = r.run(ctx)
		if idle++; saved > little {
			idle = 0
		}
	}
	return p.Parts, err
}

// run is one round. It returns by how much the objective has fallen.
func (r *volumeRounds) run(ctx context.Context) (saved float64, err error) {
	p, engine := &r.params, r.env.Engine(r.level.Edges())
	var results []movedVertices
	lanes := &volumeLaneParams{Refining: *p}
	if r.degrees == nil {
		results, err = refineVolumeJob.Collect(ctx, engine, p, r.level.Blocks)
	} else {
		lanes.Lanes = r.formLanes()
		lanes.LaneOf = r.deal(lanes.Lanes)
		results, err = volumeLanesJob.Collect(ctx, engine, lanes, r.level.Blocks)
	}
	if err != nil {
		return 0, err
	}
	parts := slices.Clone(p.Parts)
	for _, moves := range results {
		saved += moves.Saved
		for i, v := range moves.Vertices {
			parts[v] = moves.Parts[i]
		}
	}
	if slices.ContainsFunc(lanes.Lanes, isSlice) {
		return r.keepIfBetter(ctx, parts)
	}
	p.Parts = parts
	return saved, nil
}

// keepIfBetter measures what slices have made, since they do not see each other's moves.
func (r *volumeRounds) keepIfBetter(ctx context.Context, parts []int32) (saved float64, err error) {
	p := &r.params
	measures, err := measureAll(ctx, r.env, r.level, p.Limits.K, p.Parts, parts)
	if err != nil {
		return 0, err
	}
	saved = float64(measures[0].Volume - measures[1].Volume)
	if deployed := p.Objective.Deployed; deployed != nil {
		moves := graph.NewMovePenalties(deployed, 1)
		saved += float64(p.Objective.MoveCost * float64(moves.Cost(p.Parts)-moves.Cost(parts)))
	}
	if saved < 0 || !refine.Rate(&p.Vertices, &p.Limits, parts, 0).Valid() {
		r.turns++
		return 0, nil
	}
	p.Parts = parts
	return saved, nil
}

// formLanes cuts the order of the parts into groups that fit in a lane. Where
// those would leave a vertex too few parts to go to, it takes more, in slices.
func (r *volumeRounds) formLanes() (lanes []volumeLane) {
	p := &r.params
	arcs := make([]int64, p.Limits.K)
	for v, degree := range r.degrees {
		arcs[p.Parts[v]] += int64(degree)
	}
	for rest := p.Order; len(rest) > 1; {
		size, total := 0, int64(0)
		for ; size < len(rest) && total+arcs[rest[size]] <= r.laneArcs; size++ {
			total += arcs[rest[size]]
		}
		lane := volumeLane{Slices: 1, IsSlice: size < min(len(rest), volume.FewParts)}
		if lane.IsSlice {
			for ; size < min(len(rest), volume.SlicedParts(p.Room/2, len(p.Parts))); size++ {
				total += arcs[rest[size]]
			}
			lane.Slices = 1 + int(total/(r.laneArcs-r.laneArcs/10))/r.turns
		}
		for lane.Group, rest = rest[:size], rest[size:]; lane.Slice < lane.Slices && len(lanes) < math.MaxUint16; lane.Slice++ {
			lanes = append(lanes, lane)
		}
	}
	return lanes
}

// deal returns volumeLaneParams.LaneOf. The vertices of a group go to its slices at random.
func (r *volumeRounds) deal(lanes []volumeLane) []uint16 {
	const tries = 4 // for a slice with room
	firstLane := slices.Repeat([]int{-1}, r.params.Limits.K)
	for i, lane := range lanes {
		for _, part := range lane.Group {
			firstLane[part] = i - lane.Slice
		}
	}
	laneOf, held := make([]uint16, len(r.degrees)), make([]int64, len(lanes))
	for v, degree := range r.degrees {
		first, random := firstLane[r.params.Parts[v]], hash.Stream(hash.Mix(r.params.Seed, uint64(v)))
		if first < 0 || lanes[first].IsSlice && random.Below(r.turns) > 0 {
			continue
		}
		for range tries {
			if i := first + random.Below(lanes[first].Slices); i < len(lanes) && (held[i]+int64(degree) <= r.laneArcs || held[i] == 0) {
				laneOf[v], held[i] = uint16(i+1), held[i]+int64(degree)
				break
			}
		}
	}
	return laneOf
}

// bordersPerPart is the size of the sample from which parts are grouped.
const bordersPerPart = 32

type borderParams struct {
	Parts    []int32
	PerBlock int
}

// The output is a sample of each block's cut edges, with at most one for a vertex,
// since a hub's many edges stand for few moves.
var sampleBordersJob = mr.RegisterMap(mr.MapOnly[borderParams, *graph.Block, []volume.Border]{
	Name:        "sample-borders",
	Description: "sample the pairs of parts that have edges between them",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "per_block", Usage: "the most pairs from one block", Default: "32"},
	},
	Map: func(_ *mr.Task, p *borderParams, in mr.Split[*graph.Block], emit func([]volume.Border)) error {
		for b := range in.All() {
			var borders []volume.Border
			random := hash.Stream(hash.Mix(0, uint64(b.First)))
			for row, part := range p.Parts[b.First:][:b.Len()] {
				if neighbors, _ := b.Row(row); len(neighbors) > 0 {
					if other := p.Parts[neighbors[random.Below(len(neighbors))]]; other != part {
						borders = append(borders, volume.Border{part, other})
					}
				}
			}
			hash.Shuffle(&random, borders)
			emit(slices.Clone(borders[:min(len(borders), p.PerBlock)]))
		}
		return nil
	},
})
