package frequency_test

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
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/runenv"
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
func newEnv(t *testing.T, workers int, kept int64) *runenv.Env {
	local := mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: kept, SpillDir: t.TempDir()})
	t.Cleanup(func() { _ = local.Close() })
	return jobs.NewEnv(local, workers, 1<<30)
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

func newTable(t *testing.T, env *runenv.Env, g *ingest.Graph) *frequency.Table {
	table := must(jobs.NewFrequencies(t.Context(), env, &g.Level, g.EdgeUnit))
	t.Cleanup(table.Release)
	return table
}

func valuesOf(t *testing.T, table *frequency.Table, w frequency.Weighing) map[[2]int]float64 {
	values := map[[2]int]float64{}
	if err := table.Each(w, func(tail, head uint32, value float64) error {
		values[[2]int{int(tail), int(head)}] = value
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return values
}

// way is a model, and whether its cascades are sampled a block at a time.
type way struct {
	jobs.CascadeOptions
	streamed bool
}

func eachWay(t *testing.T, test func(t *testing.T, s way)) {
	for _, threshold := range []bool{false, true} {
		for _, streamed := range []bool{false, true} {
			t.Run(fmt.Sprintf("threshold=%v,streamed=%v", threshold, streamed), func(t *testing.T) {
				test(t, way{jobs.CascadeOptions{Threshold: threshold, MinSources: 1, MaxSources: 3, Seed: 1}, streamed})
			})
		}
	}
}

func (w way) model() spread.Model {
	return spread.Model{Threshold: w.Threshold, LeastSources: w.MinSources, MostSources: w.MaxSources}
}

// sample returns the reported error. It streams by leaving too little memory for the graph.
func (w way) sample(t *testing.T, env *jobs.Env, table *frequency.Table, samples int64) float64 {
	tight := *env
	w.Samples = samples
	if w.streamed {
		tight.Memory = memory.Least/2 + memory.Budget(50*table.Shape.N+10*int(table.Shape.Arcs))
	}
	watcher := &jobWatcher{Engine: env.Engine(0)}
	tight.Engine = func(int64) mr.Engine { return watcher }
	reported := must(jobs.CountCascades(t.Context(), &tight, table, w.CascadeOptions))
	if watcher.streamed != w.streamed {
		t.Fatalf("streaming is %v, want %v", watcher.streamed, w.streamed)
	}
	return reported
}

type jobWatcher struct {
	mr.Engine
	streamed bool
	jobs     int
}

func (w *jobWatcher) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	w.streamed, w.jobs = w.streamed || plan.Job.Name == "reverse-arcs", w.jobs+1
	return w.Engine.Run(ctx, plan)
}

func TestHitsDoNotDependOnWorkersRoundsOrSpills(t *testing.T) {
	eachWay(t, func(t *testing.T, s way) {
		g, spilling, plain := newGraph(1000, randomArcs(2, 1000, 1200, s.Threshold), 8), newEnv(t, 3, 1), newEnv(t, 1, 0)
		inRounds, atOnce, rounds := newTable(t, spilling, g), newTable(t, plain, g), 0
		spilling.Stage = func(string) { rounds++ }
		s.sample(t, spilling, inRounds, 0)
		s.sample(t, plain, atOnce, inRounds.Count())
		if rounds < 2 || !maps.Equal(valuesOf(t, inRounds, inRounds.Pooled()), valuesOf(t, atOnce, atOnce.Pooled())) {
			t.Errorf("the frequencies of %d rounds differ from those of one", rounds)
		}
	})
}

func TestFrequenciesMatchEnumeration(t *testing.T) {
	eachWay(t, func(t *testing.T, s way) {
		const n, samples = 6, 80_001
		for seed, sources := range [][2]int{{1, 3}, {1, 1}, {2, 2}, {2, 5}} {
			if (testing.Short() || s.streamed) && seed > 0 {
				break
			}
			s.MinSources, s.MaxSources = sources[0], sources[1]
			env, arcs := newEnv(t, 2, 0), randomArcs(uint64(seed), n, 11, s.Threshold)
			table := newTable(t, env, newGraph(n, arcs, 1))
			reported := s.sample(t, env, table, samples)
			got, off, total := valuesOf(t, table, table.Pooled()), 0.0, 0.0
			for i, want := range exactFrequencies(n, arcs, s.model()) {
				miss := math.Abs(got[[2]int{arcs[i].tail, arcs[i].head}] - want)
				off, total = off+miss, total+want
				if miss > 0.008 {
					t.Errorf("sources %v: arc %v is %v off its frequency of %v", sources, arcs[i], miss, want)
				}
			}
			if table.Count() != samples || off/total > 5*reported || off/total < reported/5 {
				t.Errorf("sources %v: %d samples are %v off, but report %v", sources, table.Count(), off/total, reported)
			}
		}
	})
}

// Cascades run down a path for up to a hundred steps. With the clique, they start as waves.
func TestDeepCascadesAreStreamedInFewJobs(t *testing.T) {
	const n, samples = 400, 1024
	for _, clique := range []int{1, 120} {
		var arcs []arc
		for tail := range n {
			for head := range n {
				if tail != head && max(tail, head) < clique {
					arcs = append(arcs, arc{tail, head, 0.2})
				} else if head == tail+1 && max(tail, head) >= clique {
					arcs = append(arcs, arc{tail, head, 0.99})
				}
			}
		}
		env, g := newEnv(t, 2, 0), newGraph(n, arcs, 5)
		options := jobs.CascadeOptions{MinSources: 20, MaxSources: 30, Samples: samples}
		truth := newTable(t, env, g)
		way{options, false}.sample(t, env, truth, 4*samples)
		stream := func(room int) (map[[2]int]float64, int) {
			watcher, table := &jobWatcher{Engine: env.Engine(0)}, newTable(t, env, g)
			must(jobs.CountCascades(t.Context(), jobs.NewEnv(watcher, 2, memory.Least/2+int64(room)), table, options))
			return valuesOf(t, table, table.Pooled()), watcher.jobs
		}
		got, count := stream(40 * n)
		var off, total float64
		for ends, want := range valuesOf(t, truth, truth.Pooled()) {
			off, total = off+math.Abs(got[ends]-want), total+want
		}
		if most := 8 + min(1, clique-1)*12; off/total > 0.08 || count > most {
			t.Errorf("with a clique of %d, the frequencies are %v off, after %d jobs", clique, off/total, count)
		}
		if roomier, _ := stream(50*n + 10*len(arcs)); !maps.Equal(got, roomier) {
			t.Errorf("with a clique of %d, the frequencies depend on the memory", clique)
		}
	}
}

// Two certain parents always tie, which is the worst case for batches that share an order.
func TestTheBoundOnSamplesHolds(t *testing.T) {
	const theta, n = 0.05, 3
	arcs, env := []arc{{0, 2, 1}, {1, 2, 1}}, newEnv(t, 1, 0)
	for seed := range uint64(10) {
		table := newTable(t, env, newGraph(n, arcs, 2))
		must(jobs.CountCascades(t.Context(), env, table, jobs.CascadeOptions{MinSources: 2, MaxSources: 2, Seed: seed, Independent: true, Samples: int64(spread.SamplesFor(theta, 0.05, 2))}))
		if got := valuesOf(t, table, table.Pooled())[[2]int{0, 2}]; math.Abs(got-1.0/6) > theta/2 {
			t.Errorf("seed %d: the frequency is %v, want 1/6", seed, got)
		}
	}
}

func TestSamplingStopsWhenSettled(t *testing.T) {
	eachWay(t, func(t *testing.T, s way) {
		env, arcs := newEnv(t, 2, 0), randomArcs(2, 1000, 1200, s.Threshold)
		env.Warn = func(message string) { t.Error(message) }
		g := newGraph(1000, arcs, 8)
		table, truth := newTable(t, env, g), newTable(t, env, g)
		reported := s.sample(t, env, table, 0)
		s.Seed, s.streamed = 2, false
		s.sample(t, env, truth, 20*table.Count())
		got, off, total := valuesOf(t, table, table.Pooled()), 0.0, 0.0
		for ends, want := range valuesOf(t, truth, truth.Pooled()) {
			off, total = off+math.Abs(got[ends]-want), total+want
		}
		if reported > 0.12 || reported < 0.04 || math.Abs(off/total/reported-1) > 0.3 {
			t.Errorf("%d samples are %v off, and report %v", table.Count(), off/total, reported)
		}
	})
}

func TestALongRunIsAnnounced(t *testing.T) {
	env := newEnv(t, 1, 0)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var warning string
	env.Warn = func(message string) { warning = message; cancel() }
	table := newTable(t, env, newGraph(1000, randomArcs(1, 1000, 5000, false), 8))
	_, err := jobs.CountCascades(ctx, env, table, jobs.CascadeOptions{MinSources: 50, MaxSources: 50, Samples: spread.MaxSamples})
	if !errors.Is(err, context.Canceled) || !strings.Contains(warning, "sampling 2147483648 cascades will take") {
		t.Errorf("warning %q, error %v", warning, err)
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("samples 400 times")
	}
	eachWay(t, func(t *testing.T, s way) {
		const n, trials = 6, 100
		env, arcs, parts := newEnv(t, 1, 0), randomArcs(3, n, 11, s.Threshold), []int32{0, 1, 0, 1, 2, 2}
		var want float64
		for i, share := range exactFrequencies(n, arcs, s.model()) {
			if parts[arcs[i].tail] != parts[arcs[i].head] {
				want += share
			}
		}
		covered, coveredByThird := 0, 0
		for s.Seed = 0; s.Seed < trials; s.Seed++ {
			table := newTable(t, env, newGraph(n, arcs, 2))
			s.Parts = parts
			s.sample(t, env, table, 512)
			got := must(table.Messages(t.Context(), env, 0, parts))[0]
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
