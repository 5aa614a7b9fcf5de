package jobs

import (
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/mr"
)

// CoarsenOptions are the options of Match and Cluster. Only their Rules say what may merge:
// take the Sizes from [coarsen.Sizes], and give a level's fixed or preferred parts as Groups.
type CoarsenOptions struct {
	coarsen.Options
	// LaneEdges is about how many edges one map task decides. Zero means 2^27.
	LaneEdges int64
}

type coarsenParams struct {
	coarsen.Options
	Lanes   lane.Plan
	Earlier *coarsen.Renaming // clusters to start from
}

// mostClusterRounds is how many jobs cluster a level of several lanes, if each shrinks it further.
const mostClusterRounds = 5

// ampleShrinking is the mean size of clusters from which only one more job follows.
const ampleShrinking = 16

// coarsenFootprint is the memory for a sweep's list of vertices.
var coarsenFootprint = lane.Footprint{PerVertex: 4}

type coarsenJob = mr.Job[coarsenParams, *graph.Block, coarsen.Renaming]

var (
	matchJob = registerCoarsening("match", "pair each vertex with the free neighbour across its heaviest edge", func(ctx context.Context, p *coarsenParams, l coarsen.Lane) (coarsen.Proposals, error) {
		return l.Match(ctx, p.Options)
	})
	clusterJob = registerCoarsening("cluster", "gather vertices into small clusters, by label propagation", func(ctx context.Context, p *coarsenParams, l coarsen.Lane) (coarsen.Proposals, error) {
		return l.Cluster(ctx, p.Options, p.Earlier)
	})
)

// registerCoarsening makes a job in which each map task decides a lane, and one
// reducer, which sees no edges, settles the proposals and renames the vertices.
func registerCoarsening(name, description string, decide func(context.Context, *coarsenParams, coarsen.Lane) (coarsen.Proposals, error)) *coarsenJob {
	return mr.Register(mr.MapReduce[coarsenParams, *graph.Block, coarsen.Proposals, coarsen.Renaming]{
		Name:        name,
		Description: description,
		Params: lane.Params(
			mr.Param{Name: "rules.n", Usage: "the number of vertices", Default: "!graph shape.n", Required: true},
			mr.Param{Name: "rules.sizes", Usage: "each vertex's size, or 1 for all"},
			mr.Param{Name: "rules.max_size", Usage: "no merged vertex is larger", Default: "32", Unless: lane.ByHand},
			mr.Param{Name: "sweeps", Usage: "the turns that each vertex gets, at least 1"},
			mr.Param{Name: "two_hop_most", Usage: "how many lone vertices may merge for a common neighbour"},
		),
		RecordsPerTask: func(p *coarsenParams) int { return p.Lanes.BlocksPerLane },
		Splits:         func(p *coarsenParams) []int { return p.Lanes.Starts },
		MapMemory: func(p *coarsenParams) int64 {
			return p.Lanes.TaskBytes(memory.PartitionBytesPerVertex, coarsenFootprint)
		},
		Map: func(t *mr.Task, p *coarsenParams, in mr.Split[*graph.Block], emit func(string, coarsen.Proposals)) error {
			own := coarsen.Lane{Windows: p.Lanes.Reader(t.Context(), in, coarsenFootprint).Each, Workers: t.Workers()}
			own.Lo, own.Hi = p.Lanes.Range(t.Index())
			proposals, err := decide(t.Context(), p, own)
			emit("", proposals)
			return err
		},
		Reduce: func(_ *mr.Task, p *coarsenParams, _ string, lanes iter.Seq[coarsen.Proposals], emit func(coarsen.Renaming)) error {
			emit(*coarsen.Rename(p.Options, p.Earlier, slices.Collect(lanes)...))
			return nil
		},
	})
}

func (o *CoarsenOptions) params(ctx context.Context, env *Env, level *Level) (coarsenParams, error) {
	lanes, err := level.Lanes(ctx, env, o.LaneEdges, memory.PartitionBytesPerVertex)
	return coarsenParams{Options: o.Options, Lanes: lanes}, err
}

func runCoarsening(ctx context.Context, env *Env, job *coarsenJob, level *Level, params coarsenParams) (*coarsen.Renaming, error) {
	renamings, err := job.Collect(ctx, env.Engine(level.Edges()), &params, level.Blocks)
	if err != nil {
		return nil, err
	}
	return &renamings[0], nil
}

// Match is [coarsen.Match] as a job: it pairs the vertices of a level by EWM, or
// if the rules have labels by modified EWM, and renames them.
func Match(ctx context.Context, env *Env, level *Level, options CoarsenOptions) (*coarsen.Renaming, error) {
	params, err := options.params(ctx, env, level)
	if err != nil {
		return nil, err
	}
	return runCoarsening(ctx, env, matchJob, level, params)
}

// Cluster is [coarsen.Cluster] as a job: it gathers the vertices of a level into
// clusters, and renames them.
func Cluster(ctx context.Context, env *Env, level *Level, options CoarsenOptions) (*coarsen.Renaming, error) {
	params, err := options.params(ctx, env, level)
	if err != nil {
		return nil, err
	}
	if params.Lanes.Count() == 1 {
		return runCoarsening(ctx, env, clusterJob, level, params)
	}
	table := level.knownDegrees()
	params.Rules.Degrees, params.Rules.Strata, params.Rules.MaxArcs = table.Degrees, table.Strata, min(level.laneArcs, graph.MaxBlockArcs/2)
	// Each job shows the lanes each other's clusters. Lone vertices merge only in the last.
	for round, clusters := 1, level.Shape.N; round < mostClusterRounds; round++ {
		early := params
		early.TwoHopAbove = level.Shape.N
		if params.Earlier, err = runCoarsening(ctx, env, clusterJob, level, early); err != nil {
			return nil, err
		}
		params.Sweeps = 1 // a lane learns little from its own moves
		params.Rules.Seed = hash.Mix(params.Rules.Seed, 2)
		if params.Earlier.N > clusters-clusters/20 || params.Earlier.N < level.Shape.N/ampleShrinking {
			break
		}
		clusters = params.Earlier.N
	}
	return runCoarsening(ctx, env, clusterJob, level, params)
}
