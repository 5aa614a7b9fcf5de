package multilevel

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/jobs"
)

// The memory of one try on the coarsest level: the level, a flat copy, and its pieces.
const initialBytesPerArc, initialBytesPerVertex = 64, 160

func initialBytes(shape graph.Shape) int64 {
	return initialBytesPerArc*shape.Arcs + initialBytesPerVertex*int64(shape.N)
}

// CoarsestBytes is the least memory in which the driver can find k first parts:
// a few vertices for each, with a few edges each.
func CoarsestBytes(k int) int64 { return initialBytes(graph.Shape{N: 8 * k, Arcs: 32 * int64(k)}) }

// loadCoarsest brings a level into the driver: whole, or if it does not fit, with a sample of its edges.
func (d *driver) loadCoarsest(level *jobs.Level) (g *graph.Graph, sampled bool, err error) {
	if initialBytes(level.Shape) <= d.env.Room() {
		g, err = level.Load()
		return g, false, err
	}
	arcs := (d.env.Room() - initialBytesPerVertex*int64(level.Shape.N)) / initialBytesPerArc
	g, err = sampleEdges(level, max(arcs, 4*int64(level.Shape.N)))
	return g, true, err
}

// sampleEdges keeps about that many arcs, by the priority sampling of Duffield,
// Lund and Thorup: heavy edges stay, and each light one that stays stands for
// those that go, so every cut keeps its expected weight.
func sampleEdges(level *jobs.Level, arcs int64) (*graph.Graph, error) {
	const classShift = 50 // a float's leading bits are its logarithm, in quarters of a doubling
	counts := make([]int64, 1<<(63-classShift))
	if err := eachArc(level, func(u, v uint32, weight int64) { counts[math.Float64bits(priority(u, v, weight))>>classShift]++ }); err != nil {
		return nil, err
	}
	lowest, kept := len(counts), int64(0)
	for lowest > 0 && kept+counts[lowest-1] <= arcs {
		lowest--
		kept += counts[lowest]
	}
	threshold := math.Float64frombits(uint64(lowest) << classShift)
	b := &graph.Block{Offsets: make([]uint32, level.Shape.N+1), Targets: make([]uint32, 0, kept), Weights: make([]int64, 0, kept)}
	err := eachArc(level, func(u, v uint32, weight int64) {
		if priority(u, v, weight) >= threshold {
			b.Targets, b.Weights = append(b.Targets, v), append(b.Weights, max(weight, int64(math.Round(threshold))))
			b.Offsets[u+1]++
		}
	})
	for v := range level.Shape.N {
		b.Offsets[v+1] += b.Offsets[v]
	}
	return graph.FromBlock(b), err
}

// priority is the same at both ends of an edge.
func priority(u, v uint32, weight int64) float64 {
	random := hash.Stream(hash.Mix(uint64(min(u, v)), uint64(max(u, v))))
	return float64(weight) / (1 - random.Float())
}

func eachArc(level *jobs.Level, visit func(u, v uint32, weight int64)) error {
	for i := range level.Blocks.Len() {
		b, err := level.Blocks.At(i)
		if err != nil {
			return err
		}
		for row := range b.Len() {
			neighbors, weights := b.Row(row)
			for j, v := range neighbors {
				weight := int64(1)
				if weights != nil {
					weight = weights[j]
				}
				visit(b.First+uint32(row), v, weight)
			}
		}
	}
	return nil
}
