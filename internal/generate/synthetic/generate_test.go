package synthetic

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

// survey returns each vertex's degree, and the numbers of edges and of distinct ones.
func survey(t rapid.TB, n int, edges Edges) (degrees []int, listed, distinct int) {
	degrees = make([]int, n)
	seen := map[[2]int]bool{}
	for u, v := range edges {
		if u == v {
			t.Fatalf("a self-loop at %d", u)
		}
		degrees[u]++
		degrees[v]++
		listed++
		seen[[2]int{min(u, v), max(u, v)}] = true
	}
	return degrees, listed, len(seen)
}

func TestSocialTouchesEveryVertexWithoutRepeats(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 200).Draw(t, "n")
		m := rapid.IntRange(n-1, min(20*n, n*(n-1)/2)).Draw(t, "m")
		degrees, listed, distinct := survey(t, n, Social(n, int64(m), rapid.Float64Range(0, 1).Draw(t, "mixing"), rapid.Uint64().Draw(t, "seed")))
		if slices.Contains(degrees, 0) || listed != distinct {
			t.Fatalf("%d edges, %d distinct, degrees %v", listed, distinct, degrees)
		}
	})
}

func TestSizesAndHubs(t *testing.T) {
	const n, m = 10_000, 80_000
	for name, edges := range map[string]Edges{"social": Social(n, m, 0.15, 1), "rmat": RMAT(n, m, 1)} {
		degrees, listed, _ := survey(t, n, edges)
		if hub := slices.Max(degrees); listed < m*99/100 || listed > m*101/100 || hub < 10*2*m/n {
			t.Errorf("%s has %d edges, and its largest degree is %d", name, listed, hub)
		}
	}
}

func TestGrid(t *testing.T) {
	if degrees, _, distinct := survey(t, 6, Grid(3, 2)); distinct != 7 || !slices.Equal(degrees, []int{2, 3, 2, 2, 3, 2}) {
		t.Errorf("%d edges, degrees %v", distinct, degrees)
	}
}
