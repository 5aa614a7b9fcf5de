package mincut

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/seeded"
)

func TestSolveAgreesWithEveryCut(t *testing.T) {
	var n Network // reused, as callers do
	seeded.Check(t, func(t *rapid.T) {
		g := graphtest.Draw(t, 2, 11)
		supply := rapid.SliceOfN(rapid.Int64Range(-20, 20), g.N, g.N).Draw(t, "supply")
		gain := func(onSourceSide func(v int) bool) (sum int64) {
			sides := make([]bool, g.N)
			for v := range sides {
				if sides[v] = onSourceSide(v); sides[v] {
					sum += supply[v]
				}
			}
			return sum - graphtest.Cut(g, sides)
		}
		var best int64
		for set := range 1 << g.N {
			best = max(best, gain(func(v int) bool { return set>>v&1 == 1 }))
		}
		degrees := make([]int32, g.N)
		for _, e := range g.Edges {
			degrees[e.U]++
			degrees[e.V]++
		}
		n.Reset(degrees)
		for _, e := range g.Edges {
			n.Link(int32(e.U), int32(e.V), e.Weight)
		}
		copy(n.Supply, supply)
		if got := n.Solve(); got != best || gain(n.OnSourceSide) != best {
			t.Fatalf("Solve says %d, its cut gains %d, and the best gains %d", got, gain(n.OnSourceSide), best)
		}
	})
}
