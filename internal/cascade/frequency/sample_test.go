package frequency

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newEnv returns an Env whose engine keeps that many bytes in memory, or all for 0.
func newEnv(t *testing.T, workers int, kept int64) *jobs.Env {
	engine := mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: kept, SpillDir: t.TempDir()})
	t.Cleanup(func() { _ = engine.Close() })
	return jobs.LocalEnv(engine, workers, 1<<30)
}

// newGraph returns a directed graph with 1<<shift vertices in a block.
func newGraph(n int, arcs []arc, shift uint8) *ingest.Graph {
	const unit = 1e-9
	arcs = slices.SortedFunc(slices.Values(arcs), func(a, b arc) int { return (a.tail-b.tail)*n + a.head - b.head })
	b := &graph.Block{Offsets: make([]uint32, n+1), Weights: []int64{}}
	for _, a := range arcs {
		b.Offsets[a.tail+1]++
		b.Targets, b.Weights = append(b.Targets, uint32(a.head)), append(b.Weights, int64(math.Round(a.p/unit)))
	}
	for v := range n {
		b.Offsets[v+1] += b.Offsets[v]
	}
	return &ingest.Graph{Level: *jobs.NewLevel(b, graph.Unweighted(n), shift), IDs: ingest.Consecutive(0, n), Directed: true, EdgeUnit: unit}
}

// randomArcs returns m distinct arcs. For Linear Threshold, those to a head sum to at most 1.
func randomArcs(seed uint64, n, m int, threshold bool) (arcs []arc) {
	random, seen, sums := hash.Stream(hash.Mix(seed, 0)), map[[2]int]bool{}, make([]float64, n)
	for len(arcs) < m {
		if a := (arc{random.Below(n), random.Below(n), min(1, 1.2*random.Float())}); a.tail != a.head && !seen[[2]int{a.tail, a.head}] {
			arcs, seen[[2]int{a.tail, a.head}] = append(arcs, a), true
			sums[a.head] += a.p
		}
	}
	for i := 0; threshold && i < m; i++ {
		arcs[i].p /= max(1, sums[arcs[i].head])
	}
	return arcs
}

func newTraffic(t *testing.T, env *jobs.Env, g *ingest.Graph) *Traffic {
	tr := must(NewTraffic(t.Context(), env, g, Chances{}, false))
	t.Cleanup(tr.Release)
	return tr
}

func valuesOf(t *testing.T, tr *Traffic, w Weighing) map[[2]int]float64 {
	values := map[[2]int]float64{}
	if err := tr.Each(w, func(tail, head uint32, value float64) error {
		values[[2]int{int(tail), int(head)}] = value
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return values
}

func eachWay(t *testing.T, test func(t *testing.T, s Sampling)) {
	for _, threshold := range []bool{false, true} {
		for _, stream := range []bool{false, true} {
			t.Run(fmt.Sprintf("threshold=%v,stream=%v", threshold, stream), func(t *testing.T) {
				test(t, Sampling{Model: spread.Model{Threshold: threshold, LeastSources: 1, MostSources: 3}, Seed: 1, Stream: stream})
			})
		}
	}
}

func TestFrequenciesMatchEnumeration(t *testing.T) {
	eachWay(t, func(t *testing.T, s Sampling) {
		const n, samples = 6, 80_001
		for seed, sources := range [][2]int{{1, 3}, {1, 1}, {2, 2}, {2, 5}} {
			if testing.Short() && seed > 0 {
				break
			}
			s.Model.LeastSources, s.Model.MostSources = sources[0], sources[1]
			env, arcs := newEnv(t, 2, 0), randomArcs(uint64(seed), n, 11, s.Model.Threshold)
			tr := newTraffic(t, env, newGraph(n, arcs, 1))
			reported := must(tr.Sample(t.Context(), env, s, samples))
			got, off, total := valuesOf(t, tr, tr.Pooled()), 0.0, 0.0
			for i, want := range exactFrequencies(n, arcs, s.Model) {
				miss := math.Abs(got[[2]int{arcs[i].tail, arcs[i].head}] - want)
				if off, total = off+miss, total+want; miss > 0.008 {
					t.Errorf("sources %v: arc %v is %v off its frequency of %v", sources, arcs[i], miss, want)
				}
			}
			if tr.Count() != samples || off/total > 5*reported || off/total < reported/5 {
				t.Errorf("sources %v: %d samples are %v off, but report %v", sources, tr.Count(), off/total, reported)
			}
		}
	})
}

// Two certain parents always tie, which is the worst case for batches that share an order.
func TestEquation19Holds(t *testing.T) {
	const theta, n = 0.05, 3
	arcs, env := []arc{{0, 2, 1}, {1, 2, 1}}, newEnv(t, 1, 0)
	model := spread.Model{LeastSources: 2, MostSources: 2}
	for seed := range uint64(10) {
		tr := newTraffic(t, env, newGraph(n, arcs, 2))
		must(tr.Sample(t.Context(), env, Sampling{Model: model, Seed: seed, Bounded: true}, int64(spread.SamplesFor(theta, 0.05, 2))))
		if got := valuesOf(t, tr, tr.Pooled())[[2]int{0, 2}]; math.Abs(got-1.0/6) > theta/2 {
			t.Errorf("seed %d: the frequency is %v, want 1/6", seed, got)
		}
	}
}

func TestHitsDoNotDependOnWorkersRoundsOrSpills(t *testing.T) {
	eachWay(t, func(t *testing.T, s Sampling) {
		g := newGraph(300, randomArcs(1, 300, 900, s.Model.Threshold), 7)
		sample := func(env *jobs.Env, totals ...int64) map[[2]int]float64 {
			tr := newTraffic(t, env, g)
			sampler := must(newSampler(t.Context(), env, tr, s, 2))
			for _, total := range totals {
				if err := sampler.sampleTo(t.Context(), total); err != nil {
					t.Fatal(err)
				}
			}
			return valuesOf(t, tr, tr.Pooled())
		}
		if !maps.Equal(sample(newEnv(t, 1, 0), 1001), sample(newEnv(t, 3, 1), 128, 1001)) {
			t.Error("the frequencies differ")
		}
	})
}

func TestAGraphThatDoesNotFitIsStreamed(t *testing.T) {
	env, g := newEnv(t, 1, 0), newGraph(300, randomArcs(1, 300, 900, false), 7)
	for budget, wantStreamed := range map[memory.Budget]bool{memory.Least: false, memory.Least/2 + 40_000: true} {
		env.Memory = budget
		if s := must(newSampler(t.Context(), env, newTraffic(t, env, g), Sampling{}, 2)); (s.network == nil) != wantStreamed {
			t.Errorf("with %d bytes to work in, streaming is %v", budget.Working(), !wantStreamed)
		}
	}
}

func TestSamplingStopsWhenSettled(t *testing.T) {
	eachWay(t, func(t *testing.T, s Sampling) {
		env, arcs := newEnv(t, 2, 0), randomArcs(2, 1000, 1200, s.Model.Threshold)
		env.Warn = func(message string) { t.Error(message) }
		g := newGraph(1000, arcs, 8)
		tr, truth := newTraffic(t, env, g), newTraffic(t, env, g)
		reported := must(tr.Sample(t.Context(), env, s, 0))
		must(truth.Sample(t.Context(), env, Sampling{Model: s.Model, Seed: 2}, 20*tr.Count()))
		got, off, total := valuesOf(t, tr, tr.Pooled()), 0.0, 0.0
		for ends, want := range valuesOf(t, truth, truth.Pooled()) {
			off, total = off+math.Abs(got[ends]-want), total+want
		}
		if reported > settledError || reported < settledError/3 || math.Abs(off/total/reported-1) > 0.3 {
			t.Errorf("%d samples are %v off, and report %v", tr.Count(), off/total, reported)
		}
	})
}

func TestALongRunIsAnnounced(t *testing.T) {
	env, model := newEnv(t, 1, 0), spread.Model{LeastSources: 50, MostSources: 50}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var warning string
	env.Warn = func(message string) { warning = message; cancel() }
	tr := newTraffic(t, env, newGraph(1000, randomArcs(1, 1000, 5000, false), 8))
	_, err := tr.Sample(ctx, env, Sampling{Model: model}, MaxSamples)
	if !errors.Is(err, context.Canceled) || !strings.Contains(warning, "sampling 2147483648 cascades will take") {
		t.Errorf("warning %q, error %v", warning, err)
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("samples 400 times")
	}
	eachWay(t, func(t *testing.T, s Sampling) {
		const n, trials = 6, 100
		env, arcs, parts := newEnv(t, 1, 0), randomArcs(3, n, 11, s.Model.Threshold), []int32{0, 1, 0, 1, 2, 2}
		var want float64
		for i, frequency := range exactFrequencies(n, arcs, s.Model) {
			if parts[arcs[i].tail] != parts[arcs[i].head] {
				want += frequency
			}
		}
		covered, coveredByThird := 0, 0
		for s.Seed = 0; s.Seed < trials; s.Seed++ {
			got := must(newTraffic(t, env, newGraph(n, arcs, 2)).Expect(t.Context(), env, s, 512, parts))[0]
			if miss := math.Abs(got.Mean - want); miss <= got.Margin/3 {
				coveredByThird++
			} else if miss <= got.Margin {
				covered++
			}
		}
		if covered += coveredByThird; covered < 88 || coveredByThird > 75 {
			t.Errorf("%d of %d intervals cover the truth, and %d would at a third of the width", covered, trials, coveredByThird)
		}
	})
}
