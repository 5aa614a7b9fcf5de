package jobs

import (
	"context"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/mr"
)

// Refinement is a partition to improve, and how.
type Refinement struct {
	Parts []int32
	// Renaming, if set, says that Parts is of the coarser level and must be projected first.
	Renaming *coarsen.Renaming
	Limits   graph.Limits
	Effort   refine.Effort
	Seed     uint64
}

func (r *Refinement) projected() []int32 {
	if r.Renaming != nil {
		return r.Renaming.Project(r.Parts)
	}
	return slices.Clone(r.Parts)
}

type refineParams struct {
	Refinement
	Vertices graph.Vertices
	Homes    *refine.Homes
	Lanes    Lanes
}

var (
	// wholeFootprint is the refiner's own memory; a window is also copied.
	wholeFootprint  = footprint{perVertex: refine.BytesPerVertex, perArc: refine.BytesPerArc}
	windowFootprint = footprint{perVertex: refine.BytesPerVertex + 24, perArc: refine.BytesPerArc + 12}
)

// refineStateBytes is for the renamings, and the parts before and after.
const refineStateBytes = 16

// windowPasses is how often a lane that does not fit is read.
const windowPasses = 2

// Each map task projects the partition, refines its lane, and emits the lane's parts.
var refineJob = mr.RegisterMap(mr.MapOnly[refineParams, *graph.Block, []int32]{
	Name:           "refine",
	RecordsPerTask: func(p *refineParams) int { return p.Lanes.BlocksPerLane },
	Map: func(t *mr.Task, p *refineParams, in mr.Split[*graph.Block], emit func([]int32)) error {
		problem := refine.Problem{Vertices: &p.Vertices, Limits: &p.Limits, Homes: p.Homes, Effort: p.Effort, Seed: p.Seed, Workers: t.Workers()}
		parts := p.projected()
		lane := windows{task: t, lanes: &p.Lanes, in: in, cost: windowFootprint}
		passes := windowPasses
		if p.Lanes.Count() > 1 {
			problem.Limits = laneLimits(&p.Limits, p.Vertices.Loads(parts, p.Limits.K), t.Index(), p.Lanes.Count())
		} else if wholeFootprint.of(p.Lanes.Shape) <= p.Lanes.WindowBytes {
			lane.cost, passes = wholeFootprint, 1
		}
		if len(p.Effort.Temperatures) == 0 && refine.Rate(&p.Vertices, problem.Limits, parts, 0).Valid() {
			passes = 0 // it was only to be balanced
		}
		for pass := 0; pass < passes && lane.whole == nil; pass++ {
			err := lane.each(func(window *graph.Graph) {
				problem.Graph, problem.Seed = window, hash.Mix(problem.Seed, 0)
				refine.Improve(t.Context(), problem, parts)
			})
			if err != nil {
				return err
			}
		}
		lo, hi := p.Lanes.vertices(t.Index())
		emit(parts[lo:hi])
		return nil
	},
})

// laneLimits gives one lane its share of the distance from each part's weight
// to its limits, so that the lanes together stay within them.
func laneLimits(limits *graph.Limits, loads []int64, lane, lanes int) *graph.Limits {
	shareOf := func(bounds []int64) []int64 {
		shares := slices.Clone(bounds)
		for i, bound := range bounds {
			each, odd := (bound-loads[i])/int64(lanes), (bound-loads[i])%int64(lanes)
			if int64((lane+i)%lanes) < max(odd, -odd) {
				each += max(-1, min(odd, 1))
			}
			shares[i] = loads[i] + each
		}
		return shares
	}
	share := *limits
	share.Min, share.Max = shareOf(limits.Min), shareOf(limits.Max)
	return &share
}

// Refine balances and improves a partition of a level. The result is no worse
// than the start: no further past the limits, and if as far, of no larger cut.
func Refine(ctx context.Context, env *Env, level *Level, refinement Refinement, laneEdges int64) ([]int32, error) {
	params := &refineParams{Refinement: refinement, Vertices: level.Vertices, Homes: level.Homes, Lanes: newLanes(env, level.Shape, laneEdges, refineStateBytes)}
	if params.Lanes.Count() > 1 {
		return refineInLanes(ctx, env, level, params)
	}
	return runRefine(ctx, env, level, params)
}

func runRefine(ctx context.Context, env *Env, level *Level, params *refineParams) ([]int32, error) {
	lanes, err := Collect(ctx, env.Engine(level.Edges()), refineJob, params, level.Blocks)
	if len(lanes) == 1 {
		return lanes[0], nil
	}
	return slices.Concat(lanes...), err
}

// refineInLanes runs two rounds and keeps the best of them and the start.
// Lanes do not see each other's moves, so a round can do harm.
func refineInLanes(ctx context.Context, env *Env, level *Level, params *refineParams) ([]int32, error) {
	candidates := [][]int32{params.projected()}
	for range 2 {
		parts, err := runRefine(ctx, env, level, params)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, parts)
		next := *params
		next.Parts, next.Renaming, next.Seed = parts, nil, hash.Mix(params.Seed, 1)
		params = &next
	}
	best, err := Best(ctx, env, level, &params.Limits, candidates)
	if err != nil {
		return nil, err
	}
	return candidates[best], nil
}
