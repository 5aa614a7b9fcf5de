package refine

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/seeded"
)

func TestASubgraphsGainIsTheWholeGraphs(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 8, 150), rapid.IntRange(2, 6).Draw(r, "k")
		vertices := graphtest.DrawVertices(r, g.N, k)
		limits, parts := graph.NewLimits(vertices.Totals(), k, 0.2, nil), graphtest.DealParts(1, vertices, k)
		whole := Problem{Vertices: &vertices, Limits: &limits, Effort: DefaultEffort, Workers: 1}
		if rapid.Bool().Draw(r, "penalties") {
			whole.Penalties = graph.NewMovePenalties(graphtest.DealParts(2, graph.Unweighted(g.N), k), 2)
		}
		inside, b := rapid.SliceOfN(rapid.Uint16Range(0, 1), g.N, g.N).Draw(r, "inside"), g.Block()
		folder, halves := NewFolder(parts, k, whole.Penalties), []*Rows{{}, {}}
		var cutArcs int64
		for v := range uint32(g.N) {
			neighbors, weights := b.Row(int(v))
			_, _, cut := folder.Ties(v, neighbors, weights)
			if cutArcs += cut; inside[v] == 1 {
				folder.Fold(halves[2*int(v)/g.N], inside, v, neighbors, weights)
			}
		}
		s := NewSubgraph(whole, parts, JoinRows(halves...))
		gain, after := s.Improve(t.Context()), slices.Clone(parts)
		for i, v := range s.Names {
			after[v] = s.Parts[i]
		}
		score := func(parts []int32) Score {
			return Rate(&vertices, &limits, parts, graphtest.Cut(g, parts)+whole.Penalties.Cost(parts))
		}
		if was, is := score(parts), score(after); was.Cut-is.Cut != gain || was.Beats(is) || cutArcs != 2*graphtest.Cut(g, parts) {
			r.Fatalf("from %+v to %+v, but the gain is %d and the cut arcs were %d", was, is, gain, cutArcs)
		}
	})
}
