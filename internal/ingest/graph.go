// Package ingest reads a user's files: graphs, by jobs that make their blocks, and
// tables about vertices, in the driver. It also writes a graph back as text or a store.
package ingest

import (
	"fmt"
	"math"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

// Graph is an input graph. Its rows are sorted. The caller releases its Blocks.
type Graph struct {
	jobs.Level
	IDs IDs
	// Directed says that each arc is listed at its tail only.
	Directed bool
	// EdgeUnit is what a fixed-point edge weight of 1 is in the user's units: a power of ten.
	EdgeUnit float64
	// VertexUnits is the same for each constraint of the vertex weights.
	VertexUnits []float64
	// VertexNames names each constraint, or is nil if the weights are the input's own.
	VertexNames []string
	Stats       Stats
	// ReadAs says in a line how the input was read.
	ReadAs string
	// NeededBytes is the memory of the ids and of what the Options asked for.
	NeededBytes int64
}

// WeightNames returns what a summary calls each constraint of the vertex weights.
func (g *Graph) WeightNames() (names []string) {
	switch {
	case g.VertexNames != nil:
		return g.VertexNames
	case g.Vertices.Weights == nil:
		return []string{"vertices"}
	case g.Vertices.Constraints == 1:
		return []string{"weight"}
	}
	for c := range g.Vertices.Constraints {
		names = append(names, fmt.Sprint("weight ", c+1))
	}
	return names
}

// Stats counts what the input had and the graph has not.
type Stats struct {
	Loops   int64 // self-loops dropped
	Repeats int64 // listings of an edge beyond its first
}

// Amount returns a fixed-point weight in the user's units.
func Amount(fixed int64, unit float64) float64 {
	if unit < 1 { // 3/10 is 0.3, which 3*0.1 is not
		return float64(fixed) / math.Pow10(int(format.ScaleOf(unit)))
	}
	return float64(fixed) * unit
}
