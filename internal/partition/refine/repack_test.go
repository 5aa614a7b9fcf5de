package refine

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/seeded"
)

// Whatever the packing, no two vertices of equal weight need trade places.
func TestRepackingMakesNoNeedlessMoves(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		k, weights := rapid.IntRange(2, 4).Draw(r, "k"), rapid.SliceOfN(rapid.Int64Range(1, 3), 40, 40).Draw(r, "weights")
		vertices := graph.Vertices{N: 20, Constraints: 2, Weights: weights}
		limits := graph.NewLimits(vertices.Totals(), k, 0.1, nil)
		start := rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), 20, 20).Draw(r, "start")
		packed := Repack(&vertices, &limits, start)
		if packed == nil {
			r.Skip("no packing was found")
		}
		if err := graphtest.CheckParts(vertices, limits, packed); err != nil {
			r.Fatal(err)
		}
		for u := range uint32(vertices.N) {
			for v := range uint32(vertices.N) {
				if packed[u] != start[u] && packed[v] != start[v] && packed[v] == start[u] && slices.Equal(vertices.Weight(u), vertices.Weight(v)) {
					r.Fatalf("%d left the part that its equal %d came to: %v to %v", u, v, start, packed)
				}
			}
		}
	})
}
