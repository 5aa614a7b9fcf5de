package partition

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// What Placement.Balance can name beside the columns of a table.
const (
	byVertices = "vertices"
	byEdges    = "edges"
	byWeight   = "weight"
)

func (p Placement) balanced() []string {
	if len(p.Balance) == 0 {
		return []string{byWeight}
	}
	return p.Balance
}

// tableColumns returns what is to be read from VertexWeights.
func (p Placement) tableColumns() []string {
	return slices.DeleteFunc(slices.Clone(p.balanced()), func(name string) bool {
		return name == byVertices || name == byEdges || name == byWeight && p.VertexWeights == ""
	})
}

func (p Placement) validateBalance() error {
	columns := p.tableColumns()
	switch {
	case p.VertexWeights == "" && len(columns) > 0:
		return fault.Inputf("--balance has %q: use vertices, edges or weight, or a column of a --vertex-weights table", columns[0])
	case p.VertexWeights != "" && len(columns) == 0:
		return fault.Inputf("--balance uses nothing from %s: add weight, or the name of a column", p.VertexWeights)
	}
	for i, name := range p.Balance {
		if slices.Index(p.Balance, name) < i {
			return fault.Inputf("--balance has %q twice", name)
		}
	}
	return nil
}

// constraint is one weight of every vertex, in fixed point.
type constraint struct {
	weight func(v uint32) int64
	unit   float64
}

// Weigh replaces g's vertex weights with those that are to be balanced.
func (p Placement) Weigh(ctx context.Context, env *jobs.Env, g *ingest.Graph) error {
	if p.VertexWeights == "" && len(p.Balance) == 0 {
		return nil
	}
	constraints, err := p.constraints(ctx, env, g)
	if err != nil {
		return err
	}
	vertices := graph.Vertices{N: g.Shape.N, Constraints: len(constraints), Weights: make([]int64, g.Shape.N*len(constraints))}
	units := make([]float64, len(constraints))
	for c, constraint := range constraints {
		units[c] = constraint.unit
		for v := range vertices.N {
			vertices.Weights[v*len(constraints)+c] = constraint.weight(uint32(v))
		}
	}
	var names []string
	for _, name := range p.balanced() {
		if name == byWeight && p.VertexWeights == "" {
			names = append(names, g.WeightNames()...)
		} else {
			names = append(names, name)
		}
	}
	g.Vertices, g.VertexUnits, g.VertexNames = vertices, units, names
	return nil
}

func (p Placement) constraints(ctx context.Context, env *jobs.Env, g *ingest.Graph) (constraints []constraint, err error) {
	var table [][]float64
	if p.VertexWeights != "" {
		var unknown ingest.Unknown
		if table, unknown, err = g.ReadVertexWeights(ctx, env, p.VertexWeights, p.tableColumns()); err != nil {
			return nil, err
		}
		unknown.Warn(env, p.VertexWeights)
	}
	for _, name := range p.balanced() {
		switch {
		case name == byVertices:
			constraints = append(constraints, constraint{func(uint32) int64 { return 1 }, 1})
		case name == byEdges:
			degrees, err := countNeighbors(ctx, env, &g.Level)
			if err != nil {
				return nil, err
			}
			constraints = append(constraints, constraint{func(v uint32) int64 { return int64(degrees[v]) }, 1})
		case p.VertexWeights != "":
			constraints, table = append(constraints, fixedPoint(table[0])), table[1:]
		default:
			for c, unit := range g.VertexUnits {
				constraints = append(constraints, constraint{func(v uint32) int64 { return g.Vertices.Weight(v)[c] }, unit})
			}
		}
	}
	return constraints, nil
}

// fixedPoint keeps whole weights as they are if their sum allows, and otherwise
// counts in the power of ten that gives the sum about fifteen digits.
func fixedPoint(weights []float64) constraint {
	mean, whole := 0.0, true
	for _, weight := range weights {
		mean, whole = mean+weight/float64(len(weights)), whole && weight == math.Floor(weight)
	}
	digits := math.Log10(mean) + math.Log10(float64(len(weights)))
	unit := 1.0
	if !whole || digits > 18 {
		unit = math.Pow10(int(max(-300, math.Ceil(digits)-15)))
	}
	return constraint{func(v uint32) int64 { return int64(math.Round(weights[v] / unit)) }, unit}
}

// WithConstraint returns the vertices with one more weight each.
func WithConstraint(vertices graph.Vertices, weights []int64) graph.Vertices {
	wider := graph.Vertices{N: vertices.N, Constraints: vertices.Constraints + 1}
	for v, weight := range weights {
		wider.Weights = append(append(wider.Weights, vertices.Weight(uint32(v))...), weight)
	}
	return wider
}
