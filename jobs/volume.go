package jobs

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition/volume"
	"github.com/kerf/kerf/mr"
)

// VolumeOptions are the options of RefineVolume.
type VolumeOptions struct {
	Limits graph.Limits
	// Deployed, if set, has each vertex's deployed part, or -1. A vertex that is
	// elsewhere adds MoveCost to the volume.
	Deployed []int32
	MoveCost float64
	// Connected forbids the moves that could add a connected piece to a part.
	Connected bool
	Seed      uint64
	// LaneEdges and Effort are as in RefineOptions.
	LaneEdges int64
	Effort    *volume.Effort
}

// RefineVolume takes a partition of a level that is within the limits, and returns
// one whose communication volume, with the cost of its moves, is no larger. The
// level's edge weights and Penalties do not count.
//
// A lane is here a group of parts, or a slice of one that has too many edges. A vertex
// moves only within its group, and each round forms new groups.
func RefineVolume(ctx context.Context, env *Env, level *Level, parts []int32, options VolumeOptions) ([]int32, error) {
	params := volumeParams{
		Parts: parts, Vertices: level.Vertices, Limits: options.Limits, Connected: options.Connected,
		Objective: volume.Objective{Sizes: level.Sizes, Deployed: options.Deployed, MoveCost: options.MoveCost},
		Effort:    *cmp.Or(options.Effort, &volume.DefaultEffort), Shape: level.Shape,
	}
	env = env.Holding(codec.Size(params))
	k := options.Limits.K
	plan := lane.Divide(env.Room(), level.Shape, options.LaneEdges, volumeStateBytes)
	params.Lanes, params.Room = 1, plan.WindowBytes
	measures, err := Measure(ctx, env, level, parts, k)
	if err != nil {
		return nil, err
	}
	params.Volume, params.Seed = measures.Volume, options.Seed
	r := &volumeRounds{env: env, level: level, params: params, groups: volume.Groups(level.Shape, k, &level.Vertices, params.Room)}
	if level.Shape.Arcs > lane.Arcs(options.LaneEdges) {
		if err := r.divide(ctx, options.LaneEdges); err != nil {
			return nil, err
		}
	}
	if r.groups > 1 {
		return r.refine(ctx)
	}
	r.params.Order = lists.Identity[int32](k)
	_, err = r.run(ctx)
	return r.params.Parts, err
}

type volumeParams struct {
	Parts     []int32
	Vertices  graph.Vertices
	Limits    graph.Limits
	Objective volume.Objective
	Connected bool
	Effort    volume.Effort
	Volume    int64 // at the start, for Effort.Tolerance
	Seed      uint64
	Shape     graph.Shape
	// Order lists the parts, of which each of the Lanes gets an equally long run.
	Order []int32
	Lanes int
	Room  int64
}

func (p *volumeParams) group(lane int) []int32 {
	return p.Order[lane*len(p.Order)/p.Lanes : (lane+1)*len(p.Order)/p.Lanes]
}

// volumeStateBytes is for the refiner, and for the parts as they change.
const volumeStateBytes = volume.StateBytes + 4

func (p *volumeParams) taskBytes() int64 {
	return volumeStateBytes*int64(p.Shape.N) + 2*min(p.Room, volume.WholeBytes(p.Shape, &p.Vertices))
}

// movedVertices lists vertices and their new parts.
type movedVertices struct {
	Vertices []uint32
	Parts    []int32
	Saved    float64 // of the objective
}

// The input has every block once for each lane, with at least that lane's rows.
var refineVolumeJob = mr.RegisterMap(mr.MapOnly[volumeParams, *graph.Block, movedVertices]{
	Name:        "refine-volume",
	Description: "lower the communication volume of a partition that is within its limits",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "order", Usage: "the parts to refine, of which each lane gets an equally long run", Required: true},
		{Name: "lanes", Usage: "how many; with several, the input comes from deal-rows", Default: "1"},
		{Name: "limits.k", Usage: "the number of parts", Required: true},
		{Name: "limits.constraints", Usage: "the weights of each vertex", Default: "1"},
		{Name: "limits.target", Usage: "what each part should weigh", Required: true},
		{Name: "limits.max", Usage: "the most that each part may weigh", Required: true},
		{Name: "effort.cycles", Usage: "how often the vertices are clustered and annealed", Default: "2"},
		{Name: "effort.sweeps", Usage: "the length of an annealing", Default: "10"},
		{Name: "objective.sizes", Usage: "what a copy of each vertex costs", Default: "!graph sizes"},
		{Name: "room", Usage: "the bytes that a task plans for", Default: "!graph lanes.window_bytes", Required: true},
		{Name: "vertices", Usage: "the vertices' weights", Default: "!graph vertices", Required: true, Unless: "vertices.n"},
		lane.ShapeParam("shape"),
	},
	RecordsPerTask: func(p *volumeParams) int { return p.Shape.Blocks() },
	MapMemory:      (*volumeParams).taskBytes,
	Map: func(t *mr.Task, p *volumeParams, in mr.Split[*graph.Block], emit func(movedVertices)) error {
		moved, err := p.improve(t, volume.Problem{Group: p.group(t.Index()), Rows: rowsOf(t.Context(), in), Limits: &p.Limits, Room: p.Room})
		emit(moved)
		return err
	},
})

// improve completes a lane's problem, and solves it.
func (p *volumeParams) improve(t *mr.Task, problem volume.Problem) (moved movedVertices, err error) {
	problem.Vertices, problem.Objective, problem.Connected, problem.Effort, problem.Volume = &p.Vertices, p.Objective, p.Connected, p.Effort, p.Volume
	problem.Seed, problem.Workers = hash.Mix(p.Seed, uint64(t.Index())), t.Workers()
	parts := slices.Clone(p.Parts)
	moved.Saved, err = volume.Improve(t.Context(), problem, parts)
	for v, part := range parts {
		if part != p.Parts[v] {
			moved.Vertices, moved.Parts = append(moved.Vertices, uint32(v)), append(moved.Parts, part)
		}
	}
	return moved, err
}

func rowsOf(ctx context.Context, blocks mr.Split[*graph.Block]) func(func(uint32, []uint32)) error {
	return func(visit func(v uint32, neighbors []uint32)) error {
		for i := 0; i < blocks.Len() && ctx.Err() == nil; i++ {
			b, err := blocks.At(i)
			if err != nil {
				return err
			}
			for row := range b.Len() {
				neighbors, _ := b.Row(row)
				visit(b.First+uint32(row), neighbors)
			}
		}
		return ctx.Err()
	}
}
