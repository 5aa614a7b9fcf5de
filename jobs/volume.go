package jobs

import (
	"cmp"
	"context"
	"iter"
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
// A lane is here a group of parts, so lanes cannot spoil each other's gains. A vertex
// moves only within its group, and each round forms new groups.
func RefineVolume(ctx context.Context, env *Env, level *Level, parts []int32, options VolumeOptions) ([]int32, error) {
	params := volumeParams{
		Parts: parts, Vertices: level.Vertices, Limits: options.Limits, Connected: options.Connected,
		Objective: volume.Objective{Sizes: level.Sizes, Deployed: options.Deployed, MoveCost: options.MoveCost},
		Effort:    *cmp.Or(options.Effort, &volume.DefaultEffort), Shape: level.Shape,
	}
	env = env.Holding(codec.Size(params))
	k := options.Limits.K
	laneEdges := max(cmp.Or(options.LaneEdges, lane.DefaultEdges), 1+level.Edges()/int64(max(1, k/2))) // two parts or more in each
	plan := lane.Divide(env.Room(), level.Shape, laneEdges, volumeStateBytes)
	params.Lanes, params.Room = plan.Count(), plan.WindowBytes
	groups := max(params.Lanes, volume.Groups(level.Shape, k, &level.Vertices, params.Room))
	measures, err := Measure(ctx, env, level, parts, k)
	if err != nil {
		return nil, err
	}
	params.Volume, params.Seed = measures.Volume, options.Seed
	if groups > 1 {
		return refineVolumeInRounds(ctx, env, level, params, groups)
	}
	params.Order = lists.Identity[int32](k)
	parts, _, err = runVolumeRound(ctx, env, level, params)
	return parts, err
}

// mostRoundsPerCycle bounds the rounds that take the place of one cycle on a whole graph.
const mostRoundsPerCycle = 6

// refineVolumeInRounds regroups the parts between short cycles, until two in a row save little.
func refineVolumeInRounds(ctx context.Context, env *Env, level *Level, params volumeParams, groups int) ([]int32, error) {
	k, effort, perCycle := params.Limits.K, params.Effort, min(1+groups, mostRoundsPerCycle)
	borders, err := sampleBordersJob.Collect(ctx, env.Engine(level.Edges()), &borderParams{Parts: params.Parts, PerBlock: 1 + bordersPerPart*k/level.Blocks.Len()}, level.Blocks)
	sample, little := slices.Concat(borders...), effort.Tolerance*float64(params.Volume)/float64(perCycle)
	params.Effort = volume.Effort{Cycles: 1, Sweeps: (effort.Sweeps + 1) / 2}
	for round, idle := 0, 0; round < effort.Cycles*perCycle && idle < 2 && err == nil; round++ {
		params.Seed = hash.Mix(params.Seed, 0)
		params.Order = volume.Order(k, sample, params.Seed)
		var saved float64
		params.Parts, saved, err = runVolumeRound(ctx, env, level, params)
		if idle++; saved > little {
			idle = 0
		}
	}
	return params.Parts, err
}

func runVolumeRound(ctx context.Context, env *Env, level *Level, params volumeParams) (parts []int32, saved float64, err error) {
	engine, blocks := env.Engine(level.Edges()), level.Blocks
	if params.Lanes > 1 {
		deal := &dealParams{Parts: params.Parts, Lanes: params.Lanes, LaneOf: make([]int32, params.Limits.K)}
		for lane := range params.Lanes {
			for _, part := range params.group(lane) {
				deal.LaneOf[part] = int32(lane)
			}
		}
		if blocks, _, err = dealRowsJob.Run(ctx, engine, deal, level.Blocks); err != nil {
			return nil, 0, err
		}
		defer blocks.Release()
	}
	lanes, err := refineVolumeJob.Collect(ctx, engine, &params, blocks)
	parts = slices.Clone(params.Parts)
	for _, moves := range lanes {
		saved += moves.Saved
		for i, v := range moves.Vertices {
			parts[v] = moves.Parts[i]
		}
	}
	return parts, saved, err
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
	MapMemory: func(p *volumeParams) int64 {
		return volumeStateBytes*int64(p.Shape.N) + 2*min(p.Room, volume.WholeBytes(p.Shape, &p.Vertices))
	},
	Map: func(t *mr.Task, p *volumeParams, in mr.Split[*graph.Block], emit func(movedVertices)) error {
		parts := slices.Clone(p.Parts)
		saved, err := volume.Improve(t.Context(), volume.Problem{
			Group: p.group(t.Index()), Rows: rowsOf(t.Context(), in), Vertices: &p.Vertices, Limits: &p.Limits, Objective: p.Objective,
			Connected: p.Connected, Effort: p.Effort, Volume: p.Volume, Room: p.Room, Seed: hash.Mix(p.Seed, uint64(t.Index())), Workers: t.Workers(),
		}, parts)
		moved := movedVertices{Saved: saved}
		for v, part := range parts {
			if part != p.Parts[v] {
				moved.Vertices, moved.Parts = append(moved.Vertices, uint32(v)), append(moved.Parts, part)
			}
		}
		emit(moved)
		return err
	},
})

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

type dealParams struct {
	Parts  []int32
	Lanes  int
	LaneOf []int32 // for each part
}

// The output has every block for each lane in turn, without weights, and with the other lanes' rows empty.
var dealRowsJob = mr.Register(mr.MapReduce[dealParams, *graph.Block, *graph.Block, *graph.Block]{
	Name:        "deal-rows",
	Description: "give each lane of refine-volume the rows of its parts",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "lanes", Usage: "the number of lanes", Required: true},
		{Name: "lane_of", Usage: "each part's lane", Required: true},
	},
	Map: func(_ *mr.Task, p *dealParams, in mr.Split[*graph.Block], emit func(string, *graph.Block)) error {
		for b := range in.All() {
			for lane := range p.Lanes {
				emit(mr.IndexKey(lane), p.rowsIn(b, int32(lane)))
			}
		}
		return nil
	},
	Reducers:  func(p *dealParams) int { return p.Lanes },
	Partition: mr.ByIndex[dealParams],
	Reduce: func(_ *mr.Task, _ *dealParams, _ string, blocks iter.Seq[*graph.Block], emit func(*graph.Block)) error {
		for b := range blocks {
			emit(b)
		}
		return nil
	},
})

func (p *dealParams) rowsIn(b *graph.Block, lane int32) *graph.Block {
	kept := &graph.Block{First: b.First, Offsets: make([]uint32, b.Len()+1)}
	for row, part := range p.Parts[b.First:][:b.Len()] {
		if kept.Offsets[row+1] = kept.Offsets[row]; p.LaneOf[part] == lane {
			kept.Offsets[row+1] += b.Offsets[row+1] - b.Offsets[row]
		}
	}
	kept.Targets = make([]uint32, kept.Offsets[b.Len()])
	for row := range b.Len() {
		copy(kept.Targets[kept.Offsets[row]:kept.Offsets[row+1]], b.Targets[b.Offsets[row]:])
	}
	return kept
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
