package multilevel

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// The memory of one try on the coarsest level: the level, a flat copy, and its pieces.
const initialBytesPerArc, initialBytesPerVertex = 64, 160

func initialBytes(shape graph.Shape) int64 {
	return initialBytesPerArc*shape.Arcs + initialBytesPerVertex*int64(shape.N)
}

// CoarsestBytes is the least memory in which the driver can find k first parts:
// a few vertices for each, with a few edges each.
func CoarsestBytes(k int) int64 { return initialBytes(graph.Shape{N: 8 * k, Arcs: 32 * int64(k)}) }

// loadedLevel is a level that the driver holds, both as jobs take it and as a graph.
type loadedLevel struct {
	*jobs.Level
	graph *graph.Graph
}

func (d *driver) load(level *jobs.Level) (loadedLevel, error) {
	d.reads.Note(level.Shape.Arcs)
	blocks, err := level.Blocks.Collect()
	if err != nil {
		return loadedLevel{}, err
	}
	return loadedLevel{&jobs.Level{Shape: level.Shape, Blocks: mr.FromValues(blocks...), Vertices: level.Vertices}, graph.Assemble(level.Shape, blocks)}, nil
}

// loadCoarsest brings a level into the driver: whole, or if it has too many edges for
// the memory or for two lanes, with a sample of them.
func (d *driver) loadCoarsest(ctx context.Context, level *jobs.Level, laneEdges int64) (loadedLevel, error) {
	n := int64(level.Shape.N)
	arcs := min(2*lane.Arcs(laneEdges), max(4*n, (d.env.Room()-initialBytesPerVertex*n)/initialBytesPerArc))
	if level.Shape.Arcs > arcs {
		return d.loadSample(ctx, level, arcs)
	}
	return d.load(level)
}

func (d *driver) loadSample(ctx context.Context, level *jobs.Level, arcs int64) (loadedLevel, error) {
	sample, err := sampleEdges(ctx, d.env, level, arcs)
	if err != nil {
		return loadedLevel{}, err
	}
	defer sample.Blocks.Release()
	return d.load(sample)
}

// leastSketchArcs is where a sample would save little, and its noise begins to matter.
const leastSketchArcs = 1 << 16

// sketch returns the level for KL: the loaded level, or if that is dense and the input is large, a sample of its edges.
func (d *driver) sketch(ctx context.Context, level *jobs.Level, loaded loadedLevel) (loadedLevel, error) {
	arcs := max(leastSketchArcs, int64(d.method.SketchDegree)*int64(level.Shape.N))
	if d.method.SketchDegree == 0 || work(d.input.Shape) <= largeWork || loaded.Shape.Arcs < 2*arcs {
		return loaded, nil
	}
	return d.loadSample(ctx, level, arcs)
}

// classShift leaves of a float its logarithm, in quarters of a doubling.
const classShift = 50

var rateEdgesJob = mr.Register(mr.MapReduce[struct{}, *graph.Block, int64, [2]int64]{
	Name:        "rate-edges",
	Description: "count the list entries in each class of priority, for a sample of the edges",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(string, int64)) error {
		counts := make([]int64, 1<<(63-classShift))
		for b := range in.All() {
			eachArc(b, func(_ int, _ uint32, _ int64, priority float64) { counts[math.Float64bits(priority)>>classShift]++ })
		}
		for class, count := range counts {
			if count > 0 {
				emit(mr.IndexKey(class), count)
			}
		}
		return nil
	},
	Reduce: func(_ *mr.Task, _ *struct{}, class string, counts iter.Seq[int64], emit func([2]int64)) error {
		var sum int64
		for count := range counts {
			sum += count
		}
		emit([2]int64{int64(mr.KeyIndex(class)), sum})
		return nil
	},
})

type sampleParams struct{ Threshold float64 }

var sampleEdgesJob = mr.RegisterMap(mr.MapOnly[sampleParams, *graph.Block, *graph.Block]{
	Name:        "sample-edges",
	Description: "keep the heavy edges, and a sample of the light ones",
	Params:      []mr.Param{{Name: "threshold", Usage: "the weight from which an edge is always kept", Required: true}},
	Map: func(_ *mr.Task, p *sampleParams, in mr.Split[*graph.Block], emit func(*graph.Block)) error {
		for b := range in.All() {
			sample := &graph.Block{First: b.First, Offsets: make([]uint32, len(b.Offsets)), Weights: []int64{}}
			eachArc(b, func(row int, v uint32, weight int64, priority float64) {
				if priority >= p.Threshold {
					sample.Targets, sample.Weights = append(sample.Targets, v), append(sample.Weights, max(weight, int64(math.Round(p.Threshold))))
					sample.Offsets[row+1]++
				}
			})
			for row := range b.Len() {
				sample.Offsets[row+1] += sample.Offsets[row]
			}
			emit(sample)
		}
		return nil
	},
})

// sampleEdges keeps at most that many arcs, by the priority sampling of Duffield,
// Lund and Thorup: heavy edges stay, and each light one that stays stands for
// those that go, so every cut keeps its expected weight.
func sampleEdges(ctx context.Context, env *jobs.Env, level *jobs.Level, arcs int64) (*jobs.Level, error) {
	classes, err := rateEdgesJob.Collect(ctx, env.Engine(level.Edges()), nil, level.Blocks)
	if err != nil {
		return nil, err
	}
	sample, params := &jobs.Level{Shape: level.Shape, Vertices: level.Vertices}, new(sampleParams)
	sample.Shape.Arcs, sample.Shape.Weighted = 0, true
	for _, class := range slices.Backward(classes) {
		if sample.Shape.Arcs+class[1] > arcs {
			params.Threshold = math.Float64frombits(uint64(class[0]+1) << classShift)
			break
		}
		sample.Shape.Arcs += class[1]
	}
	sample.Blocks, _, err = sampleEdgesJob.Run(ctx, env.Engine(level.Edges()), params, level.Blocks)
	return sample, err
}

// eachArc gives each arc a priority, which is the same at both ends of an edge.
func eachArc(b *graph.Block, visit func(row int, v uint32, weight int64, priority float64)) {
	for row := range b.Len() {
		u := b.First + uint32(row)
		neighbors, weights := b.Row(row)
		for i, v := range neighbors {
			weight := int64(1)
			if weights != nil {
				weight = weights[i]
			}
			random := hash.Stream(hash.Mix(uint64(min(u, v)), uint64(max(u, v))))
			visit(row, v, weight, float64(weight)/(1-random.Float()))
		}
	}
}
