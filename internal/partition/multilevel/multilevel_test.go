package multilevel

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func testEnv(t testing.TB, workers int, engineMemory int64) *jobs.Env {
	engine := mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: engineMemory})
	t.Cleanup(func() {
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	})
	return jobs.NewEnv(engine, workers, 1<<30)
}

func levelOf(g graphtest.Graph, vertices graph.Vertices) *jobs.Level {
	return jobs.NewLevel(g.Block(), vertices, uint8(max(3, bits.Len(uint(g.N))-3)))
}

// deepPreset coarsens even a test's small graphs.
func deepPreset(name string) Preset {
	preset, err := PresetNamed(name)
	if err != nil {
		panic(err)
	}
	for _, m := range []*Method{&preset.Social, &preset.Mesh} {
		m.Coarsest, m.CoarsestPerPart, m.SizeShare, m.MaxTries = 20, 8, 0.2, min(2, m.MaxTries)
	}
	return preset
}

var presetNames = []string{"default", "fast", "paper", "strong"}

func equalParts(g graphtest.Graph, k int, imbalance float64) Options {
	return Options{Limits: graph.NewLimits([]int64{int64(g.N)}, k, imbalance, nil), Preset: defaultPreset(), Seed: 1}
}

func partitionOrFail(t testing.TB, env *jobs.Env, g graphtest.Graph, options Options) *Result {
	t.Helper()
	result, err := Partition(t.Context(), env, levelOf(g, graph.Unweighted(g.N)), options)
	if err == nil {
		err = graphtest.CheckParts(graph.Unweighted(g.N), options.Limits, result.Parts)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestUnweightedGraphsAreAlwaysBalanced(t *testing.T) {
	env := testEnv(t, 2, 0)
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 1, 300)
		options := equalParts(g, rapid.IntRange(1, g.N).Draw(r, "k"), rapid.SampledFrom([]float64{0, 0.03, 2}).Draw(r, "imbalance"))
		options.Preset = deepPreset(rapid.SampledFrom(presetNames).Draw(r, "preset"))
		options.LaneEdges = rapid.SampledFrom([]int64{0, 150}).Draw(r, "lane edges")
		partitionOrFail(t, env, g, options)
	})
}

func TestConstraintsSharesAndFixedVerticesHold(t *testing.T) {
	env := testEnv(t, 2, 0)
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 300, 600)
		shares := rapid.SliceOfN(rapid.Float64Range(1, 3), 2, 5).Draw(r, "shares")
		vertices := graphtest.DrawVertices(r, g.N, len(shares))
		options := Options{
			Limits:    graph.NewLimits(vertices.Totals(), len(shares), 0.03, shares),
			Preset:    deepPreset(rapid.SampledFrom(presetNames).Draw(r, "preset")),
			LaneEdges: rapid.SampledFrom([]int64{0, 500}).Draw(r, "lane edges"),
		}
		if rapid.Bool().Draw(r, "minimums") {
			for _, target := range options.Limits.Target {
				options.Limits.Min = append(options.Limits.Min, target*95/100)
			}
		}
		options.Connected = rapid.Bool().Draw(r, "connected")
		result, err := Partition(t.Context(), env, levelOf(g, vertices), options)
		if err == nil {
			err = graphtest.CheckParts(vertices, options.Limits, result.Parts)
		}
		if err != nil {
			r.Fatal(err)
		}
	})
}

func TestSmallBisectionsAreNearlyAlwaysOptimal(t *testing.T) {
	env, optimal := testEnv(t, 1, 0), 0
	const graphs, n = 40, 14
	for seed := range uint64(graphs) {
		g, best := graphtest.Random(seed, n, 30, 9), int64(math.MaxInt64)
		for set, sides := 0, make([]int, n); set < 1<<(n-1); set++ {
			if bits.OnesCount(uint(set)) == n/2 {
				for v := range sides {
					sides[v] = set >> v & 1
				}
				best = min(best, graphtest.Cut(g, sides))
			}
		}
		if graphtest.Cut(g, partitionOrFail(t, env, g, equalParts(g, 2, 0)).Parts) == best {
			optimal++
		}
	}
	if optimal < graphs-2 {
		t.Errorf("%d of %d cuts are the smallest possible", optimal, graphs)
	}
}

func TestKnownCuts(t *testing.T) {
	for name, c := range map[string]struct {
		g          graphtest.Graph
		k          int
		most       int64
		coarsening Coarsening
	}{
		"ring of cliques": {graphtest.CliqueRing(320, 10), 8, 8, EWM},
		"grid":            {graphtest.Grid(64, 64), 4, 128 * 115 / 100, EWM},
		"star":            {graphtest.Star(3999), 4, 4000 - 1030, Cluster},
	} {
		result := partitionOrFail(t, testEnv(t, 2, 0), c.g, equalParts(c.g, c.k, 0.03))
		if cut := graphtest.Cut(c.g, result.Parts); cut > c.most || len(result.Levels) < 2 || result.Coarsening != c.coarsening {
			t.Errorf("%s: cut %d, want at most %d; %d levels by %s", name, cut, c.most, len(result.Levels), result.Coarsening)
		}
	}
}

func TestWorkersAndSpillingDoNotChangeTheResult(t *testing.T) {
	g := graphtest.Random(3, 5000, 25000, 3)
	for _, coarsening := range []string{"ewm", "cluster"} {
		for _, laneEdges := range []int64{0, 6000} {
			options := equalParts(g, 6, 0.03)
			options.Preset, _ = options.Preset.WithCoarsening(coarsening)
			options.LaneEdges = laneEdges
			want := partitionOrFail(t, testEnv(t, 1, 0), g, options).Parts
			if !slices.Equal(partitionOrFail(t, testEnv(t, 7, 0), g, options).Parts, want) || !slices.Equal(partitionOrFail(t, testEnv(t, 2, 1), g, options).Parts, want) {
				t.Errorf("%s with lanes of %d: results differ", coarsening, laneEdges)
			}
		}
	}
}

func TestWeightsThatCannotBeBalancedAreRefused(t *testing.T) {
	vertices := graph.Vertices{N: 3, Constraints: 1, Weights: []int64{10, 10, 10}}
	options := Options{Limits: graph.NewLimits(vertices.Totals(), 2, 0.03, nil), Preset: defaultPreset()}
	if _, err := Partition(t.Context(), testEnv(t, 1, 0), levelOf(graphtest.Star(2), vertices), options); !errors.Is(err, ErrNoBalance) {
		t.Errorf("got %v", err)
	}
}

func TestCancellingInAnyStageIsAnError(t *testing.T) {
	g := graphtest.Random(4, 3000, 9000, 1)
	for stopAt, stopped := 0, true; stopped; stopAt++ {
		ctx, cancel := context.WithCancel(t.Context())
		env, stages := testEnv(t, 2, 0), 0
		env.Stage = func(string) {
			if stages++; stages > stopAt {
				cancel()
			}
		}
		_, err := Partition(ctx, env, levelOf(g, graph.Unweighted(g.N)), equalParts(g, 4, 0.03))
		if stopped = stages > stopAt; stopped != errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at stage %d of %d: error %v", stopAt, stages, err)
		}
		cancel()
	}
}

func BenchmarkPartition(b *testing.B) {
	g := graphtest.Random(1, 200000, 2000000, 1)
	level, env := levelOf(g, graph.Unweighted(g.N)), testEnv(b, 2, 0)
	for _, name := range presetNames {
		b.Run(name, func(b *testing.B) {
			options := equalParts(g, 32, 0.03)
			options.Preset, _ = PresetNamed(name)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Partition(b.Context(), env, level, options); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
