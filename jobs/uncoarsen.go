package jobs

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/mr"
)

// RefineOptions are the options of Uncoarsen and Refine.
type RefineOptions struct {
	Limits graph.Limits
	Seed   uint64
	// LaneEdges is about how many edges one map task refines. Zero means 2^27.
	LaneEdges int64
	// Effort is how kerf's presets tune the search. Other callers leave it nil,
	// for a moderate search.
	Effort *refine.Effort
}

// Uncoarsen gives each vertex of a level the part that its vertex of the coarser
// level has, and then does as Refine.
func Uncoarsen(ctx context.Context, env *Env, level *Level, renaming *coarsen.Renaming, coarseParts []int32, options RefineOptions) ([]int32, error) {
	lanes, err := level.Lanes(ctx, env, options.LaneEdges, refineStateBytes)
	if err != nil {
		return nil, err
	}
	params := &refineParams{
		Parts: coarseParts, Renaming: renaming,
		Limits: options.Limits, Effort: *cmp.Or(options.Effort, &refine.DefaultEffort), Seed: options.Seed,
		Vertices: level.Vertices, Penalties: level.Penalties,
		Lanes: lanes,
	}
	if params.Lanes.Count() == 1 {
		outputs, err := refineJob.Collect(ctx, env.Engine(level.Edges()), params, level.Blocks)
		if err != nil {
			return nil, err
		}
		return outputs[0], nil
	}
	params.Parts, params.Renaming = params.projected(), nil
	if len(params.Effort.Temperatures) == 0 && refine.Rate(&level.Vertices, &params.Limits, params.Parts, 0).Valid() {
		return params.Parts, nil // it was only to be balanced
	}
	r := &rounds{env: env, level: level, params: *params, degrees: level.knownDegrees().Degrees}
	r.subgraphEntries = min(2*lane.Arcs(options.LaneEdges), graph.MaxBlockArcs, lanes.WindowBytes/subgraphBytesPerEntry)
	if renaming != nil {
		r.clusters = renaming.Coarse
	}
	return r.refine(ctx)
}

// Refine returns a partition of a level that is balanced and improved. It is no worse
// than parts: no further past the limits, and if as far, of no larger cut.
// A fixed vertex stays where parts has it.
func Refine(ctx context.Context, env *Env, level *Level, parts []int32, options RefineOptions) ([]int32, error) {
	return Uncoarsen(ctx, env, level, nil, parts, options)
}

type refineParams struct {
	Parts []int32
	// Renaming, if set, says that Parts is of the coarser level and must be projected first.
	Renaming  *coarsen.Renaming
	Limits    graph.Limits
	Effort    refine.Effort
	Seed      uint64
	Vertices  graph.Vertices
	Penalties *graph.MovePenalties `chain:"homes"`
	Lanes     lane.Plan
}

func (p *refineParams) projected() []int32 {
	if p.Renaming != nil {
		return p.Renaming.Project(p.Parts)
	}
	return slices.Clone(p.Parts)
}

var (
	// wholeFootprint is the refiner's own memory; a window is also copied.
	wholeFootprint  = lane.Footprint{PerVertex: refine.BytesPerVertex, PerArc: refine.BytesPerArc}
	windowFootprint = lane.Footprint{PerVertex: refine.BytesPerVertex + 24, PerArc: refine.BytesPerArc + 12}
)

// refineStateBytes is for the renamings, and the parts before and after.
const refineStateBytes = 16

// windowPasses is how often a lane that does not fit is read.
const windowPasses = 2

// Each map task projects the partition, refines its lane, and emits the lane's parts.
// Only a chain file gives it several lanes: Uncoarsen refines those in rounds.
var refineJob = mr.RegisterMap(mr.MapOnly[refineParams, *graph.Block, []int32]{
	Name:        "refine",
	Description: "balance a partition and lower its cut",
	Params: lane.Params(
		mr.Param{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		mr.Param{Name: "limits.k", Usage: "the number of parts", Required: true},
		mr.Param{Name: "limits.constraints", Usage: "the weights of each vertex", Default: "1"},
		mr.Param{Name: "limits.target", Usage: "what each part should weigh", Required: true, Unless: lane.ByHand},
		mr.Param{Name: "limits.max", Usage: "the most that each part may weigh", Required: true},
		mr.Param{Name: "effort.temperatures", Usage: "one for each round; with none, it only balances", Default: "[0.15]", Unless: lane.ByHand},
		mr.Param{Name: "effort.patience", Usage: "the steps without gain that end a round", Default: "6", Unless: lane.ByHand},
		mr.Param{Name: "effort.max_steps", Usage: "the most steps of a round", Default: "60", Unless: lane.ByHand},
		mr.Param{Name: "vertices", Usage: "the vertices' weights", Default: "!graph vertices", Required: true, Unless: "vertices.n"},
	),
	RecordsPerTask: func(p *refineParams) int { return p.Lanes.BlocksPerLane },
	MapMemory:      func(p *refineParams) int64 { return p.Lanes.TaskBytes(refineStateBytes, windowFootprint) },
	Map: func(t *mr.Task, p *refineParams, in mr.Split[*graph.Block], emit func([]int32)) error {
		problem := refine.Problem{Vertices: &p.Vertices, Limits: &p.Limits, Penalties: p.Penalties, Effort: p.Effort, Seed: p.Seed, Workers: t.Workers()}
		parts := p.projected()
		footprint, passes := windowFootprint, windowPasses
		if p.Lanes.Count() > 1 {
			problem.Limits = laneLimits(&p.Limits, p.Vertices.Loads(parts, p.Limits.K), t.Index(), p.Lanes.Count())
		} else if wholeFootprint.Of(p.Lanes.Shape) <= p.Lanes.WindowBytes {
			footprint, passes = wholeFootprint, 1
		}
		if len(p.Effort.Temperatures) == 0 && refine.Rate(&p.Vertices, problem.Limits, parts, 0).Valid() {
			passes = 0 // it was only to be balanced
		}
		windows := p.Lanes.Reader(t.Context(), in, footprint)
		for pass := 0; pass < passes && !windows.IsWhole(); pass++ {
			err := windows.Each(func(window *graph.Graph) {
				problem.Graph, problem.Seed = window, hash.Mix(problem.Seed, 0)
				refine.Improve(t.Context(), problem, parts)
				problem.Graph = nil // freed before the next window is read
			})
			if err != nil {
				return err
			}
		}
		lo, hi := p.Lanes.Range(t.Index())
		emit(lists.Detached(parts, lo, hi))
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
