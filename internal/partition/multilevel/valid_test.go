package multilevel

import (
	"strings"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
)

// Only one division of these weights is even, and it parts both heavy edges.
func TestALastResortThatCostsMuchWarns(t *testing.T) {
	g := graphtest.Graph{N: 6, Edges: []graphtest.Edge{{U: 0, V: 2, Weight: 90}, {U: 1, V: 3, Weight: 90}, {U: 4, V: 5, Weight: 1}}}
	vertices := graph.Vertices{N: 6, Constraints: 1, Weights: []int64{1000, 1013, 503, 501, 504, 505}}
	for imbalance, want := range map[float64]int64{0: 180, 0.01: 1} {
		options := Options{Limits: graph.NewLimits(vertices.Totals(), 2, imbalance, nil), Preset: defaultPreset()}
		d, err := newDriver(t.Context(), testEnv(t, 1, 0), levelOf(g, vertices), options)
		if err != nil {
			t.Fatal(err)
		}
		parts, err := d.makeValid(t.Context(), []int32{0, 1, 0, 1, 0, 1})
		if err != nil || graphtest.Cut(g, parts) != want || strings.Contains(d.warning, "a higher --imbalance") != (want > 1) {
			t.Errorf("at %v: parts %v, warning %q, error %v", imbalance, parts, d.warning, err)
		}
	}
}
