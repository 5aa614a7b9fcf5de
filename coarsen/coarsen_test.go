package coarsen_test

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

func drawOptions(r *rapid.T, n int) coarsen.Options {
	random := hash.Stream(rapid.Uint64().Draw(r, "rules seed"))
	rules := coarsen.Rules{N: n, MaxSize: rapid.Int64Range(1, 20).Draw(r, "max size"), Seed: random.Uint64()}
	for range n {
		rules.Sizes, rules.Groups = append(rules.Sizes, int64(1+random.Below(4))), append(rules.Groups, int32(random.Below(3)-1))
	}
	if rapid.Bool().Draw(r, "one group") {
		rules.Groups = nil
	}
	return coarsen.Options{Rules: rules, Sweeps: rapid.IntRange(0, 3).Draw(r, "sweeps"), TwoHopMost: 2 * rapid.IntRange(0, 1).Draw(r, "two-hop")}
}

func membersOf(renaming *coarsen.Renaming) [][]int {
	members := make([][]int, renaming.N)
	for v, coarse := range renaming.Coarse {
		members[coarse] = append(members[coarse], v)
	}
	return members
}

func checkRules(r *rapid.T, rules coarsen.Rules, renaming *coarsen.Renaming, most int) {
	for _, merged := range membersOf(renaming) {
		size, label := int64(0), int32(coarsen.Unlabelled)
		for _, v := range merged {
			size += rules.Sizes[v]
			if rules.Groups != nil && rules.Groups[v] != rules.Groups[merged[0]] {
				r.Fatalf("%v are of several groups", merged)
			}
			if rules.Labels != nil && rules.Labels[v] != coarsen.Unlabelled {
				if label != coarsen.Unlabelled && label != rules.Labels[v] {
					r.Fatalf("%v have several labels", merged)
				}
				label = rules.Labels[v]
			}
		}
		if len(merged) == 0 || len(merged) > most || len(merged) > 1 && size > rules.MaxSize {
			r.Fatalf("%v have the size %d of %d", merged, size, rules.MaxSize)
		}
	}
}

func TestLanesKeepTheRulesWithAnyWorkers(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 3, 200)
		options, whole := drawOptions(r, g.N), g.Assembled()
		method, border := rapid.SampledFrom([]string{"cluster", "ewm", "modified"}).Draw(r, "method"), rapid.IntRange(1, g.N-1).Draw(r, "border")
		for v := 0; method == "modified" && v < g.N; v++ {
			options.Rules.Labels = append(options.Rules.Labels, int32(max(-1, int(hash.Mix(1, uint64(v))%6)-3)))
		}
		rename := func(workers int) *coarsen.Renaming {
			var all []coarsen.Proposals
			for _, bounds := range [][2]int{{0, border}, {border, g.N}} {
				block := *g.Block()
				block.First, block.Offsets = uint32(bounds[0]), block.Offsets[bounds[0]:bounds[1]+1]
				lane := coarsen.Lane{Lo: bounds[0], Hi: bounds[1], Workers: workers, Windows: func(visit func(*graph.Graph)) error {
					visit(graph.Assemble(whole.Shape(), []*graph.Block{&block}))
					return nil
				}}
				proposals, err := lane.Match(t.Context(), options)
				if method == "cluster" {
					proposals, err = lane.Cluster(t.Context(), options, nil)
				}
				if err != nil {
					r.Fatal(err)
				}
				all = append(all, proposals)
			}
			return coarsen.Rename(options, nil, all...)
		}
		renaming, most := rename(1), 2
		if method == "cluster" {
			most = g.N
		}
		checkRules(r, options.Rules, renaming, most)
		if !slices.Equal(renaming.Coarse, rename(3).Coarse) {
			r.Fatal("three workers give another result")
		}
	})
}

func TestMatchingIsMaximal(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 2, 200)
		renaming, err := coarsen.Match(t.Context(), g.Assembled(), coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 2}})
		if err != nil {
			r.Fatal(err)
		}
		members, pairs := membersOf(renaming), 0
		for _, e := range g.Edges {
			u, v := renaming.Coarse[e.U], renaming.Coarse[e.V]
			if u == v {
				pairs++
			} else if len(members[u]) == 1 && len(members[v]) == 1 {
				r.Fatalf("the neighbours %d and %d are both free", e.U, e.V)
			}
		}
		if pairs != g.N-renaming.N {
			r.Fatalf("%d pairs, of which %d are neighbours", g.N-renaming.N, pairs)
		}
	})
}

// Each of eight hubs has thirty leaves, and the hubs are a clique.
func TestLimitedContrastKeepsLeavesFromHubs(t *testing.T) {
	const hubs, leaves = 8, 30
	g := graphtest.Graph{N: hubs * (1 + leaves)}
	for v := range uint32(g.N) {
		for hub := range min(v, hubs) {
			if v < hubs || hub == v%hubs {
				g.Edges = append(g.Edges, graphtest.Edge{U: hub, V: v, Weight: 1})
			}
		}
	}
	for _, c := range []struct {
		contrast, leastSparse float64
		wantMixed             bool
	}{{0, 0, true}, {2, 0, false}, {2, 0.1, true}} { // the leaves are near the mean density
		renaming, err := coarsen.Cluster(t.Context(), g.Assembled(), coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 16}, TwoHopMost: 8, MostContrast: c.contrast, LeastSparse: c.leastSparse})
		if err != nil {
			t.Fatal(err)
		}
		mixed := slices.ContainsFunc(renaming.Coarse[hubs:], func(c uint32) bool { return slices.Contains(renaming.Coarse[:hubs], c) })
		if mixed != c.wantMixed || renaming.N > g.N/4 {
			t.Errorf("%+v: %d clusters, and leaves are with hubs: %v", c, renaming.N, mixed)
		}
	}
}

func TestClusteringFindsCliques(t *testing.T) {
	g := graphtest.CliqueRing(20, 8)
	renaming, err := coarsen.Cluster(t.Context(), g.Assembled(), coarsen.Options{Rules: coarsen.Rules{N: g.N, MaxSize: 8}, Sweeps: 5})
	if err != nil || renaming.N != 20 || graphtest.Cut(g, renaming.Coarse) != 20 {
		t.Errorf("got %+v, error %v", renaming, err)
	}
}

func TestContractionAddsParallelEdges(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 1, 200)
		renaming := &coarsen.Renaming{N: rapid.IntRange(1, g.N).Draw(r, "coarse vertices")}
		for v := range g.N {
			renaming.Coarse = append(renaming.Coarse, uint32(v*7%renaming.N))
		}
		want, got := map[[2]uint32]int64{}, map[[2]uint32]int64{}
		for _, e := range g.Edges {
			if u, v := renaming.Coarse[e.U], renaming.Coarse[e.V]; u != v {
				want[[2]uint32{u, v}] += e.Weight
				want[[2]uint32{v, u}] += e.Weight
			}
		}
		coarse, err := coarsen.Contract(g.Block(), renaming)
		if err != nil {
			r.Fatal(err)
		}
		for v := range coarse.Len() {
			neighbors, weights := coarse.Row(v)
			for i, u := range neighbors {
				got[[2]uint32{uint32(v), u}] = weights[i]
			}
		}
		if !maps.Equal(got, want) || len(coarse.Targets) != len(want) {
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}
