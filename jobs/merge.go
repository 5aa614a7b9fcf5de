package jobs

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// VertexStateBytes is the most memory that the jobs of a level need for each of
// its vertices, beside the vertices' weights.
const VertexStateBytes = 32

// Merging says how the vertices of a level are merged.
type Merging struct {
	Rules coarsen.Rules
	// Sweeps is how often each vertex may choose.
	Sweeps int
	// If more than TwoHopAbove vertices would remain, those left alone merge
	// with others that have the same favorite, up to TwoHopMost together.
	TwoHopAbove, TwoHopMost int
}

type mergeParams struct {
	Merging
	Lanes   Lanes
	Earlier *coarsen.Renaming // clusters to start from
}

// decider is a coarsen.Matcher or a coarsen.Clusterer.
type decider interface {
	Sweep(ctx context.Context, window *graph.Graph, round int) (changed int)
	Proposals() coarsen.Proposals
}

// In both jobs each map task decides a lane, and one reducer, which sees no
// edges, settles the proposals and renames the vertices.
var (
	matchJob = registerMerge("match", coarsen.SettleMatching, func(p *mergeParams, lo, hi, workers int) decider {
		return coarsen.NewMatcher(p.Rules, lo, hi, workers)
	})
	clusterJob = registerMerge("cluster", coarsen.SettleClusters, func(p *mergeParams, lo, hi, workers int) decider {
		return coarsen.NewClusterer(p.Rules, lo, hi, p.Earlier, workers)
	})
)

type mergeJob = mr.Job[mergeParams, *graph.Block, coarsen.Renaming]

func registerMerge(name string, settle func(coarsen.Rules, []coarsen.Proposals) *coarsen.Merging, start func(p *mergeParams, lo, hi, workers int) decider) *mergeJob {
	return mr.Register(mr.MapReduce[mergeParams, *graph.Block, coarsen.Proposals, coarsen.Renaming]{
		Name:           name,
		RecordsPerTask: func(p *mergeParams) int { return p.Lanes.BlocksPerLane },
		Map: func(t *mr.Task, p *mergeParams, in mr.Split[*graph.Block], emit func(string, coarsen.Proposals)) error {
			lo, hi := p.Lanes.vertices(t.Index())
			d := start(p, lo, hi, t.Workers())
			lane := windows{task: t, lanes: &p.Lanes, in: in, cost: footprint{perVertex: 4}}
			// A sweep in which under 5% change would be followed by one of no use.
			for round, changed := 0, hi-lo; round < p.Sweeps && 20*changed >= hi-lo; round++ {
				changed = 0
				if err := lane.each(func(window *graph.Graph) { changed += d.Sweep(t.Context(), window, round) }); err != nil {
					return err
				}
			}
			emit("", d.Proposals())
			return nil
		},
		Reduce: func(_ *mr.Task, p *mergeParams, _ string, lanes iter.Seq[coarsen.Proposals], emit func(coarsen.Renaming)) error {
			merging := settle(p.Rules, slices.Collect(lanes))
			if merging.Count() > p.TwoHopAbove {
				merging.MergeTwoHop(p.TwoHopMost)
			}
			if p.Rules.Labels != nil {
				merging.KeepThirdUnlabelled()
			}
			emit(merging.Rename())
			return nil
		},
	})
}

func runMerge(ctx context.Context, env *Env, job *mergeJob, level *Level, params *mergeParams) (*coarsen.Renaming, error) {
	renamings, err := Collect(ctx, env.Engine(level.Edges()), job, params, level.Blocks)
	if err != nil {
		return nil, err
	}
	return &renamings[0], nil
}

// Match pairs the vertices of a level by EWM, or if the rules have labels by
// modified EWM, and renames them.
func Match(ctx context.Context, env *Env, level *Level, merging Merging, laneEdges int64) (*coarsen.Renaming, error) {
	if merging.Rules.Labels != nil {
		merging.Sweeps = coarsen.ModifiedSweeps
	}
	return runMerge(ctx, env, matchJob, level, &mergeParams{Merging: merging, Lanes: newLanes(env, level.Shape, laneEdges, VertexStateBytes)})
}

// Cluster gathers the vertices of a level into clusters, and renames them.
func Cluster(ctx context.Context, env *Env, level *Level, merging Merging, laneEdges int64) (*coarsen.Renaming, error) {
	params := mergeParams{Merging: merging, Lanes: newLanes(env, level.Shape, laneEdges, VertexStateBytes)}
	if params.Lanes.Count() > 1 { // an extra job shows the lanes each other's clusters
		first := params
		first.TwoHopAbove = level.Shape.N
		var err error
		if params.Earlier, err = runMerge(ctx, env, clusterJob, level, &first); err != nil {
			return nil, err
		}
	}
	return runMerge(ctx, env, clusterJob, level, &params)
}
