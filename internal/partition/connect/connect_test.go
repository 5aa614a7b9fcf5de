package connect

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func join(t *testing.T, g graphtest.Graph, vertices graph.Vertices, limits graph.Limits, parts []int32, shift uint8) Result {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 2})
	result, err := Join(t.Context(), jobs.NewEnv(engine, 2, 1<<30), jobs.NewLevel(g.Block(), vertices, shift), parts, jobs.RefineOptions{Limits: limits})
	if err != nil || engine.Close() != nil {
		t.Fatal(err)
	}
	return result
}

func TestJoinKeepsTheLimitsAndCountsTruly(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 40, 200), rapid.IntRange(1, 6).Draw(r, "k")
		vertices := graphtest.DrawVertices(r, g.N, k)
		parts, limits := graphtest.DealParts(1, vertices, k), graph.NewLimits(vertices.Totals(), k, 0, nil)
		slack, hasMinimums := rapid.Int64Range(0, 9).Draw(r, "slack"), rapid.Bool().Draw(r, "minimums")
		for i, load := range vertices.Loads(parts, k) {
			if limits.Target[i], limits.Max[i] = load, load+slack; hasMinimums {
				limits.Min = append(limits.Min, max(0, load-slack))
			}
		}
		if graphtest.CheckParts(vertices, limits, parts) != nil {
			r.Skip("a part is empty")
		}
		result := join(t, g, vertices, limits, parts, 4)
		if err := graphtest.CheckParts(vertices, limits, result.Parts); err != nil {
			r.Fatal(err)
		}
		if pieces := graphtest.Pieces(g, result.Parts); pieces != k+result.Strays.Count || pieces > graphtest.Pieces(g, parts) {
			r.Fatalf("%d pieces, from %d; said to have %+v", pieces, graphtest.Pieces(g, parts), result.Strays)
		}
		if result.Cut != graphtest.Cut(g, result.Parts) || result.CutBefore != graphtest.Cut(g, parts) {
			r.Fatalf("the cut is said to go from %d to %d", result.CutBefore, result.Cut)
		}
		if !slices.Equal(join(t, g, vertices, limits, parts, 8).Parts, result.Parts) {
			r.Fatal("other blocks give other parts")
		}
	})
}

// A leaf that is a part by itself cannot grow, since its hub has too many others.
func TestSmallPartsAreStartedAnew(t *testing.T) {
	const stars, size, n = 30, 8, 30 * 8
	var g graphtest.Graph
	parts := make([]int32, n)
	for g.N = 0; g.N < n; g.N++ {
		edge := graphtest.Star(1).Edges[0]
		if edge.U, edge.V = uint32(g.N/size*size), uint32(g.N); edge.U == edge.V {
			edge.U = 0
		}
		if parts[g.N] = int32(g.N * 7 % stars); g.N > 0 {
			g.Edges = append(g.Edges, edge)
		}
	}
	if result := join(t, g, graph.Unweighted(n), graph.NewLimits([]int64{n}, stars, 0, nil), parts, 8); result.Strays.Count > 0 {
		t.Errorf("%d strays, where each star could be a part", result.Strays.Count)
	}
}

// The leaves start apart from the hubs, as a small cut would have them.
func TestHubsMoveWithTheirLeaves(t *testing.T) {
	const hubs, n, k = 400, 2000, 4
	g, parts, random := graphtest.Random(1, hubs, 4000, 1), make([]int32, n), hash.Stream(1)
	for g.N = hubs; g.N < n; g.N++ {
		leaf := g.Edges[0]
		leaf.U, leaf.V = uint32(random.Below(hubs)), uint32(g.N)
		g.Edges, parts[g.N] = append(g.Edges, leaf), int32(g.N*k/n)
	}
	for name, minimums := range map[string][]int64{"no minimums": nil, "minimums": slices.Repeat([]int64{n / k * 0.98}, k)} {
		limits := graph.NewLimits([]int64{n}, k, 0.02, nil)
		limits.Min = minimums
		result := join(t, g, graph.Unweighted(n), limits, parts, 8)
		if pieces, err := graphtest.Pieces(g, result.Parts), graphtest.CheckParts(graph.Unweighted(n), limits, result.Parts); pieces != k || err != nil {
			t.Errorf("%s: %d pieces; %v", name, pieces, err)
		}
	}
}
