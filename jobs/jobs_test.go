package jobs

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/mr"
)

// testEnv runs jobs in memory, or if engineMemory is 1, through files.
func testEnv(t *testing.T, engineMemory int64) *Env {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 2, Memory: engineMemory})
	t.Cleanup(func() {
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	})
	return NewEnv(engine, 2, 1<<30)
}

func drawLaneEdges(r *rapid.T) int64 {
	return rapid.SampledFrom([]int64{lane.DefaultEdges, 100}).Draw(r, "lane edges")
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func arcsOf(level *Level) map[[2]uint32]int64 {
	g, arcs := must(level.Load()), map[[2]uint32]int64{}
	for v := range uint32(g.N()) {
		neighbors, weights := g.Edges(v)
		for i, u := range neighbors {
			arcs[[2]uint32{v, u}] = weights[i]
		}
	}
	return arcs
}

func checkMerging(r *rapid.T, rules coarsen.Rules, renaming *coarsen.Renaming, most int) {
	members := make([][]int, renaming.N)
	for v, coarse := range renaming.Coarse {
		members[coarse] = append(members[coarse], v)
	}
	for coarse, merged := range members {
		size := int64(len(merged))
		for _, v := range merged {
			if rules.Sizes != nil {
				size += rules.Sizes[v] - 1
			}
			if rules.Groups != nil && rules.Groups[v] != rules.Groups[merged[0]] {
				r.Fatalf("coarse vertex %d mixes groups", coarse)
			}
		}
		if len(merged) == 0 || len(merged) > most || len(merged) > 1 && size > rules.MaxSize {
			r.Fatalf("coarse vertex %d has members %v and size %d of %d", coarse, merged, size, rules.MaxSize)
		}
	}
}

func TestCoarseningKeepsWeightAndCuts(t *testing.T) {
	envs := []*Env{testEnv(t, 0), testEnv(t, 1)}
	seeded.Check(t, func(r *rapid.T) {
		env, g := envs[rapid.IntRange(0, 1).Draw(r, "spilled")], graphtest.Draw(r, 1, 300)
		fine := NewLevel(g.Block(), graphtest.DrawVertices(r, g.N, 3), 5)
		sizes, total := coarsen.Sizes(&fine.Vertices)
		merging := coarsen.Options{
			Rules:  coarsen.Rules{N: g.N, Sizes: sizes, MaxSize: total / rapid.Int64Range(1, 60).Draw(r, "least clusters"), Groups: fine.Vertices.Fixed},
			Sweeps: 2, TwoHopAbove: rapid.IntRange(0, g.N).Draw(r, "two-hop above"), TwoHopMost: 2,
		}
		merge, most := Cluster, g.N
		if rapid.Bool().Draw(r, "matching") {
			merge, most = Match, 2
		}
		renaming := must(merge(t.Context(), env, fine, CoarsenOptions{merging, drawLaneEdges(r)}))
		checkMerging(r, merging.Rules, renaming, most)

		coarse := must(Contract(t.Context(), env, fine, renaming))
		defer coarse.Blocks.Release()
		want := map[[2]uint32]int64{} // exactly the edges that were not merged away
		for _, e := range g.Edges {
			if u, v := renaming.Coarse[e.U], renaming.Coarse[e.V]; u != v {
				want[[2]uint32{u, v}] += e.Weight
				want[[2]uint32{v, u}] += e.Weight
			}
		}
		if got := arcsOf(coarse); !maps.Equal(got, want) || coarse.Shape.Arcs != int64(len(want)) {
			r.Fatalf("%d coarse arcs %v, want %v", coarse.Shape.Arcs, got, want)
		}

		parts := graphtest.DealParts(1, coarse.Vertices, 3)
		projected := renaming.Project(parts)
		if got, want := must(Measure(t.Context(), env, coarse, parts, 3)).Cut, graphtest.Cut(g, projected); got != want {
			r.Fatalf("the coarse cut is %d and the projected one %d", got, want)
		}
		if got, want := coarse.Vertices.Loads(parts, 3), fine.Vertices.Loads(projected, 3); !slices.Equal(got, want) {
			r.Fatalf("the coarse parts weigh %v and the projected ones %v", got, want)
		}
	})
}

func TestContractionAcrossManyBlocks(t *testing.T) {
	g, env := graphtest.Random(1, 20000, 80000, 5), testEnv(t, 1)
	renaming := &coarsen.Renaming{N: 7000, Coarse: make([]uint32, g.N)}
	for v := range renaming.Coarse {
		renaming.Coarse[v] = uint32(v * 31 % renaming.N)
	}
	coarse := must(Contract(t.Context(), env, NewLevel(g.Block(), graph.Unweighted(g.N), 11), renaming))
	parts := graphtest.DealParts(1, coarse.Vertices, 5)
	got, want := must(Measure(t.Context(), env, coarse, parts, 5)), graphtest.Cut(g, renaming.Project(parts))
	if coarse.Blocks.Len() < 3 || got.Cut != want || got.Total != graphtest.Cut(g, renaming.Coarse) {
		t.Errorf("%d blocks, traffic %+v, want a cut of %d", coarse.Blocks.Len(), got, want)
	}
}

func TestMatchingTakesTheHeaviestEdge(t *testing.T) {
	g := graphtest.Graph{N: 64} // a ring whose heavy edges, some between lanes, are a perfect matching
	for v := range uint32(g.N) {
		next := (v + 1) % uint32(g.N)
		g.Edges = append(g.Edges, graphtest.Edge{U: min(v, next), V: max(v, next), Weight: 1 + 9*int64(v%2)})
	}
	merging := coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 2}, Sweeps: 1, TwoHopAbove: g.N}
	renaming := must(Match(t.Context(), testEnv(t, 0), NewLevel(g.Block(), graph.Unweighted(g.N), 3), CoarsenOptions{merging, lane.DefaultEdges}))
	if left := graphtest.Cut(g, renaming.Coarse); renaming.N != 32 || left != 32 {
		t.Errorf("%d coarse vertices and an edge weight of %d are left, want 32 and 32", renaming.N, left)
	}
}

func TestLanesSettleProposalsForOneVertex(t *testing.T) {
	g := graphtest.Star(63)
	merging := coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 2}, Sweeps: 1, TwoHopAbove: g.N}
	if renaming := must(Match(t.Context(), testEnv(t, 0), NewLevel(g.Block(), graph.Unweighted(g.N), 3), CoarsenOptions{merging, 8})); renaming.N != 63 {
		t.Errorf("%d coarse vertices, want 63: the hub has one partner", renaming.N)
	}
}

func TestTwoHopShrinksAStar(t *testing.T) {
	g := graphtest.Star(1000)
	merging := coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 20}, Sweeps: 2, TwoHopAbove: g.N / 2, TwoHopMost: 8}
	if renaming := must(Cluster(t.Context(), testEnv(t, 0), NewLevel(g.Block(), graph.Unweighted(g.N), 7), CoarsenOptions{merging, lane.DefaultEdges})); renaming.N > g.N/7 {
		t.Errorf("%d of %d vertices are left", renaming.N, g.N)
	}
}

var testEffort = refine.Effort{Temperatures: []float64{0.25}, Patience: 4, MaxSteps: 20}

func TestRefiningInLanesNeverEndsWorse(t *testing.T) {
	env := testEnv(t, 0)
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 40, 300), rapid.IntRange(2, 6).Draw(r, "k")
		level := NewLevel(g.Block(), graphtest.DrawVertices(r, g.N, k), 5)
		parts := graphtest.DealParts(1, level.Vertices, k)
		limits := graph.NewLimits(level.Vertices.Totals(), k, 0.03, nil)
		for i, load := range level.Vertices.Loads(parts, k) {
			limits.Max[i] = max(limits.Max[i], load)
		}
		for round := range 2 {
			before := graphtest.Cut(g, parts)
			parts = must(Refine(t.Context(), env, level, parts, RefineOptions{Limits: limits, Effort: &testEffort, Seed: hash.Mix(1, uint64(round)), LaneEdges: drawLaneEdges(r)}))
			if err := graphtest.CheckParts(level.Vertices, limits, parts); err != nil || graphtest.Cut(g, parts) > before {
				r.Fatalf("cut went from %d to %d, error %v", before, graphtest.Cut(g, parts), err)
			}
		}
	})
}

func TestRefiningWindowByWindow(t *testing.T) {
	g := graphtest.CliqueRing(32, 16)
	level, start := NewLevel(g.Block(), graph.Unweighted(g.N), 4), make([]int32, g.N)
	for v := range start {
		start[v] = int32((v + 3) % g.N / 16)
	}
	params := &refineParams{
		Parts: start, Limits: graph.NewLimits([]int64{int64(g.N)}, 32, 0.25, nil), Effort: testEffort,
		Vertices: level.Vertices,
		Lanes:    lane.Plan{Shape: level.Shape, BlocksPerLane: 32, WindowBytes: 1}, // a block at a time
	}
	if cut := graphtest.Cut(g, must(refineJob.Collect(t.Context(), testEnv(t, 0).Engine(0), params, level.Blocks))[0]); cut != 32 {
		t.Errorf("cut %d, want 32", cut)
	}
}

func TestMeasureAgreesWithACount(t *testing.T) {
	env := testEnv(t, 0)
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 1, 200)
		level := NewLevel(g.Block(), graph.Unweighted(g.N), 5)
		parts, copies := graphtest.DealParts(1, level.Vertices, 4), map[[2]int]bool{}
		for _, e := range g.Edges {
			if parts[e.U] != parts[e.V] {
				copies[[2]int{int(e.U), int(parts[e.V])}], copies[[2]int{int(e.V), int(parts[e.U])}] = true, true
			}
		}
		if got := must(Measure(t.Context(), env, level, parts, 4)); got.Cut != graphtest.Cut(g, parts) || got.Volume != int64(len(copies)) {
			r.Fatalf("got %+v, want a cut of %d and a volume of %d", got, graphtest.Cut(g, parts), len(copies))
		}
	})
}
