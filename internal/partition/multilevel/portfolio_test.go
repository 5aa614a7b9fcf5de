package multilevel

import (
	"testing"

	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/graphtest"
)

func TestATinyInputGainsFromSeveralDescents(t *testing.T) {
	g := graphtest.Graph{N: 3000}
	for u, v := range synthetic.Social(g.N, 20000, 0.3, 1) {
		g.Edges = append(g.Edges, graphtest.Edge{U: uint32(min(u, v)), V: uint32(max(u, v)), Weight: 1})
	}
	env, options := testEnv(t, 2, 0), equalParts(g, 24, 0.03)
	once := options
	once.Preset.Social.PortfolioWork = 0
	var gain int64
	for seed := range uint64(3) {
		options.Seed, once.Seed = seed, seed
		several, one := graphtest.Cut(g, partitionOrFail(t, env, g, options).Parts), graphtest.Cut(g, partitionOrFail(t, env, g, once).Parts)
		if gain += one - several; several > one {
			t.Errorf("with seed %d, several descents cut %d and one cuts %d", seed, several, one)
		}
	}
	if gain == 0 {
		t.Error("several descents never cut less than one")
	}
}
