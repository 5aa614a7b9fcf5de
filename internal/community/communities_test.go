package community

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// machine says how a test's jobs run.
type machine struct {
	workers      int
	engineMemory int64 // at 1, all data passes through files
	budget       memory.Budget
	shift        uint8
}

var roomy = machine{workers: 2, engineMemory: 1 << 30, budget: 1 << 30, shift: 3}

func (m machine) find(t testing.TB, g graphtest.Graph, preset string, options searchOptions) *Equilibrium {
	t.Helper()
	engine := mr.NewLocal(mr.LocalOptions{Workers: m.workers, Memory: m.engineMemory})
	defer func() {
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	}()
	var err error
	if options.Preset, err = presetNamed(preset); err != nil {
		t.Fatal(err)
	}
	result, err := findEquilibrium(t.Context(), jobs.NewEnv(engine, m.workers, int64(m.budget)), jobs.NewLevel(g.Block(), graph.Unweighted(g.N), m.shift), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// referee works out utilities from the adjacency matrix, as the paper defines them.
type referee struct {
	weights     [][]float64
	strengths   []float64
	total, edge float64
	rules       game.Rules
	labels      sets.List
}

func newReferee(g graphtest.Graph, result *Equilibrium) *referee {
	r := &referee{strengths: make([]float64, g.N), rules: result.Rules, labels: result.Cover.Invert(g.N)}
	for range g.N {
		r.weights = append(r.weights, make([]float64, g.N))
	}
	for _, e := range g.Edges {
		weight := float64(e.Weight)
		r.weights[e.U][e.V], r.weights[e.V][e.U] = weight, weight
		r.strengths[e.U] += weight
		r.strengths[e.V] += weight
		r.total += 2 * weight
	}
	r.edge = r.total / float64(2*max(1, len(g.Edges)))
	return r
}

// utility is the total strength times what the paper calls so.
func (r *referee) utility(i int, own []uint32) (utility float64) {
	for j, weight := range r.weights[i] {
		theirs, shared := r.labels.At(j), 0.0
		if j == i {
			theirs = own
		}
		for _, label := range own {
			if slices.Contains(theirs, label) {
				shared++
			}
		}
		expected := r.strengths[i] * r.strengths[j] / max(1, r.total)
		if r.rules.Density > 0 {
			expected = r.rules.Density * r.edge
		}
		utility += weight*min(1, shared) - expected*shared
	}
	for k := 2; k <= len(own); k++ {
		utility -= r.rules.Loss*r.edge + r.rules.Spread*r.strengths[i]/(float64(k)-0.5)
	}
	return utility
}

// checkEquilibrium tries every join, leave and switch, into an empty community
// too. A vertex in stuck may have to keep its communities, so it only tries joins.
func checkEquilibrium(t rapid.TB, g graphtest.Graph, result *Equilibrium, stuck map[uint32]bool) {
	r := newReferee(g, result)
	for v := range g.N {
		own := r.labels.At(v)
		if len(own) == 0 {
			t.Fatalf("vertex %d is in no community", v)
		}
		kept := [][]uint32{own}
		for i := 0; i < len(own) && !stuck[uint32(v)]; i++ {
			kept = append(kept, slices.Delete(slices.Clone(own), i, i+1))
		}
		strategies := slices.Clone(kept)
		for label := range uint32(result.Cover.Len() + 1) {
			for i := 0; i < len(kept) && !slices.Contains(own, label); i++ {
				strategies = append(strategies, append(slices.Clone(kept[i]), label))
			}
		}
		now := r.utility(v, own)
		for _, strategy := range strategies {
			if gain := r.utility(v, strategy) - now; len(strategy) > 0 && gain > 1e-9*(r.edge+r.strengths[v]) {
				t.Fatalf("under %+v, vertex %d gains %v by going from %v to %v", result.Rules, v, gain, own, strategy)
			}
		}
	}
	seen := map[string]bool{}
	for i := range result.Cover.Len() {
		members := fmt.Sprint(result.Cover.At(i))
		if seen[members] || members == "[]" {
			t.Fatalf("community %s is empty or repeated", members)
		}
		seen[members] = true
	}
}

func drawOptions(r *rapid.T) searchOptions {
	return searchOptions{Seed: rapid.Uint64().Draw(r, "seed"), LaneEdges: rapid.SampledFrom([]int64{0, 20}).Draw(r, "lane edges")}
}

func TestNoVertexGainsUnderThePapersRules(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, options := graphtest.Draw(r, 1, 60), drawOptions(r)
		options.Loss = rapid.Ptr(rapid.SampledFrom([]float64{0, 0.3, 1}), true).Draw(r, "loss")
		result, want := roomy.find(t, g, "paper", options), game.Rules{Loss: 2}
		if options.Loss != nil {
			want.Loss = *options.Loss
		}
		if result.Rules != want {
			r.Fatalf("the rules are %+v, want %+v", result.Rules, want)
		}
		checkEquilibrium(r, g, result, nil)

		plain, modularity := newReferee(g, result), 0.0
		plain.rules.Loss = 0
		for v := range g.N {
			modularity += plain.utility(v, plain.labels.At(v)) / max(1, plain.total)
		}
		if math.Abs(modularity-result.Modularity) > 1e-9 {
			r.Fatalf("the modularity is %v, want %v", result.Modularity, modularity)
		}
	})
}

func TestNoVertexGainsUnderTheRulesThatAreReported(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, options := graphtest.Draw(r, 1, 60), drawOptions(r)
		options.Density = rapid.Ptr(rapid.SampledFrom([]float64{0, 0.05, 0.5}), true).Draw(r, "density")
		checkEquilibrium(r, g, roomy.find(t, g, rapid.SampledFrom([]string{"fast", "default", "strong"}).Draw(r, "preset"), options), nil)
	})
}

func TestKnownMembershipsAreKept(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, options, pinned := graphtest.Draw(r, 4, 40), drawOptions(r), map[uint32]bool{}
		for range rapid.IntRange(1, 5).Draw(r, "known communities") {
			members := rapid.SliceOfNDistinct(rapid.Uint32Range(0, uint32(g.N-1)), 1, 4, rapid.ID).Draw(r, "members")
			slices.Sort(members)
			options.Known.Append(members)
			for _, v := range members {
				pinned[v] = true
			}
		}
		options.Known = options.Known.Canonical()
		result := roomy.find(t, g, rapid.SampledFrom([]string{"paper", "default"}).Draw(r, "preset"), options)
		checkEquilibrium(r, g, result, pinned)
		for i := range options.Known.Len() {
			counts := make([]int, result.Cover.Len())
			labels := result.Cover.Invert(g.N)
			for _, v := range options.Known.At(i) {
				for _, label := range labels.At(int(v)) {
					counts[label]++
				}
			}
			if slices.Max(counts) < len(options.Known.At(i)) {
				r.Fatalf("no community of %v has all of %v", result.Cover, options.Known.At(i))
			}
		}
	})
}

// cliques returns the union of cliques, with shuffled vertices, and the cliques as a cover.
func cliques(seed uint64, n int, ranges ...[2]int) (g graphtest.Graph, cover sets.List) {
	names := rand.New(rand.NewPCG(seed, 0)).Perm(n)
	for _, r := range ranges {
		var members []uint32
		for _, v := range names[r[0]:r[1]] {
			members = append(members, uint32(v))
		}
		slices.Sort(members)
		for i, v := range members {
			for _, u := range members[:i] {
				g.Edges = append(g.Edges, graphtest.Edge{U: u, V: v, Weight: 1})
			}
		}
		cover.Append(members)
	}
	g.N = n
	return g, cover.Canonical()
}

func TestCliquesAreCommunities(t *testing.T) {
	check := func(preset string, seed uint64, n int, ranges ...[2]int) {
		g, want := cliques(seed, n, ranges...)
		if got := roomy.find(t, g, preset, searchOptions{Seed: seed}).Cover; !reflect.DeepEqual(got, want) {
			t.Errorf("%s, seed %d: the cliques %v give %v, want %v", preset, seed, ranges, got, want)
		}
	}
	for seed := range uint64(20) {
		check("paper", seed, 4, [2]int{0, 3}, [2]int{3, 4})
		for _, a := range []int{2, 3, 4, 5, 8, 30} {
			check("default", seed, a+1, [2]int{0, a}, [2]int{a, a + 1})
			for _, b := range []int{3, 4, 5, 8, 30} {
				if a >= b {
					check("default", seed, a+b-1, [2]int{0, a}, [2]int{a - 1, a + b - 1})
				}
			}
		}
	}
}

func TestCliquesThatShareAVertexStayTwoInASparseGraph(t *testing.T) {
	for _, size := range []int{3, 4, 5, 8} {
		g, _ := planted(sparse)
		pair, want := cliques(1, 2*size-1, [2]int{0, size}, [2]int{size - 1, 2*size - 1})
		first := uint32(g.N)
		for _, e := range pair.Edges {
			g.Edges = append(g.Edges, graphtest.Edge{U: first + e.U, V: first + e.V, Weight: 1})
		}
		g.N += pair.N
		result := machine{2, 1 << 30, 1 << 30, 9}.find(t, g, "default", searchOptions{Seed: 1})
		var got sets.List
		for i := range result.Cover.Len() {
			if members := result.Cover.At(i); members[0] >= first {
				got.Append(members)
			}
		}
		for i := range want.Items {
			want.Items[i] += first
		}
		if result.Mergers == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("after %d mergers the cliques are %v, want %v", result.Mergers, got, want)
		}
	}
}

func TestAHubStopsJoining(t *testing.T) {
	var g graphtest.Graph
	for g.N = 1; g.N < 2*game.MostMemberships+20; g.N += 2 {
		v := uint32(g.N)
		g.Edges = append(g.Edges, graphtest.Edge{V: v, Weight: 1}, graphtest.Edge{V: v + 1, Weight: 1}, graphtest.Edge{U: v, V: v + 1, Weight: 1})
	}
	density := 0.2
	labels := machine{2, 1 << 30, 1 << 30, 9}.find(t, g, "default", searchOptions{Density: &density}).Cover.Invert(g.N)
	if got := len(labels.At(0)); got != game.MostMemberships {
		t.Errorf("the hub of %d triangles is in %d communities", g.N/2, got)
	}
}

func TestWeightsAloneCanShowCommunities(t *testing.T) {
	g, _ := cliques(1, 24, [2]int{0, 24})
	for i, e := range g.Edges {
		g.Edges[i].Weight = 4
		if e.U/6 == e.V/6 {
			g.Edges[i].Weight = 10
		}
	}
	for _, preset := range []string{"paper", "default"} {
		cover := roomy.find(t, g, preset, searchOptions{Seed: 1}).Cover
		if !slices.Equal(cover.Ends, []int64{6, 12, 18, 24}) || !slices.IsSorted(cover.Items) {
			t.Errorf("%s gives %v, want four runs of six", preset, cover)
		}
	}
}

func planted(model synthetic.LFR) (g graphtest.Graph, truth sets.List) {
	edges, communities := model.Plant()
	for u, v := range edges {
		g.Edges = append(g.Edges, graphtest.Edge{U: uint32(u), V: uint32(v), Weight: 1})
	}
	for _, members := range communities {
		truth.Append(members)
	}
	g.N = model.Vertices
	return g, truth
}

var sparse = synthetic.LFR{Vertices: 2000, MeanDegree: 10, MaxDegree: 50, MinSize: 10, MaxSize: 50, Mixing: 0.2, Overlap: 0.3, Memberships: 2}

func TestTheDefaultBeatsThePaperOnPlantedCommunities(t *testing.T) {
	mixed, threefold := sparse, sparse
	mixed.MeanDegree, mixed.Mixing, mixed.Overlap = 20, 0.5, 0.2
	threefold.MeanDegree, threefold.Memberships = 20, 3
	m := roomy
	m.shift = 8
	for name, model := range map[string]synthetic.LFR{"sparse": sparse, "mixed": mixed, "three memberships": threefold} {
		g, truth := planted(model)
		nmi := func(preset string, laneEdges int64) float64 {
			return metrics.CompareCovers(&m.find(t, g, preset, searchOptions{Seed: 1, LaneEdges: laneEdges}).Cover, &truth, g.N).NMI
		}
		paper, whole, inLanes := nmi("paper", 0), nmi("default", 0), nmi("default", 3000)
		if paper < 0.7 || min(whole, inLanes) < max(0.87, paper+0.01) {
			t.Errorf("%s: the NMI is %.3f, %.3f in lanes, and %.3f for the paper", name, whole, inLanes, paper)
		}
	}
}

// blocks returns random blocks of those sizes, with a mean degree of 8 inside them and 1 outside.
func blocks(sizes ...int) (g graphtest.Graph, truth sets.List) {
	for _, size := range sizes {
		g.N += size
	}
	random, seen := rand.New(rand.NewPCG(1, 0)), map[graphtest.Edge]bool{}
	names := lists.Map(random.Perm(g.N), func(v int) uint32 { return uint32(v) })
	link := func(among []uint32, edges int) {
		for range edges {
			u, v := among[random.IntN(len(among))], among[random.IntN(len(among))]
			if e := (graphtest.Edge{U: min(u, v), V: max(u, v), Weight: 1}); u != v && !seen[e] {
				g.Edges, seen[e] = append(g.Edges, e), true
			}
		}
	}
	link(names, g.N/2)
	for _, size := range sizes {
		link(names[:size], 4*size)
		truth.Append(slices.Sorted(slices.Values(names[:size])))
		names = names[size:]
	}
	return g, truth
}

func TestLargeSparseCommunitiesAreFoundBesideSmallOnes(t *testing.T) {
	for _, sizes := range [][]int{{2000, 2000, 2000}, append(slices.Repeat([]int{25}, 80), 3000, 1500, 400)} {
		g, truth := blocks(sizes...)
		for _, laneEdges := range []int64{0, 6000} {
			cover := machine{2, 1 << 30, 1 << 30, 9}.find(t, g, "default", searchOptions{Seed: 1, LaneEdges: laneEdges}).Cover
			if nmi := metrics.CompareCovers(&cover, &truth, g.N).NMI; nmi < 0.95 {
				t.Errorf("%d blocks in lanes of %d edges: the NMI is %.3f", len(sizes), laneEdges, nmi)
			}
		}
	}
}

func TestNoTaskReadsMoreThanTwoLanes(t *testing.T) {
	const laneEdges = 1000
	small, _ := planted(sparse)
	large, _ := blocks(1500, 1500, 1500, 1500)
	for name, g := range map[string]graphtest.Graph{"small": small, "large": large} {
		engine := mr.NewLocal(mr.LocalOptions{Workers: 2, Memory: 1 << 30})
		t.Cleanup(func() { _ = engine.Close() })
		reads := runenv.Reads{Most: new(int64)}
		env, level := jobs.NewEnv(engine, 2, 1<<30).Counting(&reads), jobs.NewLevel(g.Block(), graph.Unweighted(g.N), 7)
		result, err := findEquilibrium(t.Context(), env, level, searchOptions{Preset: preset{Fitted: true, Rounds: []int{4}}, Seed: 1, LaneEdges: laneEdges})
		if err != nil {
			t.Fatal(err)
		}
		if edges := *reads.Most / 2; edges < laneEdges/2 || edges > 2*laneEdges || result.Mergers == 0 {
			t.Errorf("%s communities: a task read %d of %d edges, with %d mergers", name, edges, len(g.Edges), result.Mergers)
		}
	}
}

func TestWorkersAndSpillsDoNotChangeTheResult(t *testing.T) {
	g, _ := planted(sparse)
	for _, options := range []searchOptions{{Seed: 1}, {Seed: 1, LaneEdges: 4000}} {
		want := machine{1, 1 << 30, 1 << 30, 9}.find(t, g, "default", options)
		for _, m := range []machine{{5, 1 << 30, 1 << 30, 9}, {2, 1, 1 << 30, 9}} {
			if got := m.find(t, g, "default", options); !reflect.DeepEqual(got, want) {
				t.Errorf("%+v changes the result of %+v", m, options)
			}
		}
	}
}

func TestALaneThatDoesNotFitIsSettledToo(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 20, 60)
		engine := mr.NewLocal(mr.LocalOptions{Workers: 2, Memory: 1 << 30})
		s := &search{env: jobs.NewEnv(engine, 2, 1<<30), level: jobs.NewLevel(g.Block(), graph.Unweighted(g.N), 2)}
		lanes := lane.Divide(s.env.Room(), s.level.Shape, 0, vertexStateBytes)
		lanes.WindowBytes = rapid.Int64Range(1, 500).Draw(r, "window bytes")
		a := &attempt{profile: &s.start, rules: rapid.SampledFrom([]game.Rules{paperRules, looseRules, tightRules}).Draw(r, "rules")}
		for _, err := range []error{s.weigh(t.Context()), s.playLanes(t.Context(), a, lanes, 0), engine.Close()} {
			if err != nil {
				r.Fatal(err)
			}
		}
		checkEquilibrium(r, g, &Equilibrium{Cover: a.profile.Cover(), Rules: a.rules}, nil)
	})
}

// The time for each edge should stay about level.
func BenchmarkFind(b *testing.B) {
	for _, edges := range []int{1e6, 3e6, 10e6} {
		b.Run(fmt.Sprint(edges, " edges"), func(b *testing.B) {
			g, truth := planted(synthetic.LFR{Vertices: edges / 10, MeanDegree: 20, MaxDegree: 50, MinSize: 20, MaxSize: 100, Mixing: 0.3, Overlap: 0.2, Memberships: 2})
			level := jobs.NewLevel(g.Block(), graph.Unweighted(g.N), graph.BlockShift(g.N, 2*int64(edges)))
			workers := runtime.GOMAXPROCS(0)
			env := jobs.NewEnv(mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: 2 << 30}), workers, 4<<30)
			preset, err := presetNamed("default")
			var result *Equilibrium
			for err == nil && b.Loop() {
				result, err = findEquilibrium(b.Context(), env, level, searchOptions{Preset: preset, Seed: 1})
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*edges), "ns/edge")
			b.ReportMetric(metrics.CompareCovers(&result.Cover, &truth, level.Shape.N).NMI, "NMI")
		})
	}
}
