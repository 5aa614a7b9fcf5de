package align

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// mergeRows joins any two rows that share an account until none do. It reports
// false if that gives a user two accounts in one network.
func mergeRows(rows [][]int32) (anchorList, bool) {
	for i, a := range rows {
		for _, b := range rows[:i] {
			shared, clash := false, false
			for network := range a {
				both := a[network] != absent && b[network] != absent
				shared, clash = shared || both && a[network] == b[network], clash || both && a[network] != b[network]
			}
			if shared && clash {
				return nil, false
			} else if shared {
				for network := range a {
					b[network] = max(a[network], b[network])
				}
				return mergeRows(slices.Delete(rows, i, i+1))
			}
		}
	}
	slices.SortFunc(rows, slices.Compare)
	return rows, true
}

func TestRowsThatShareAnAccountAreOneUser(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		l, consistent := newLinker([]int{100, 100, 100, 100}), true
		var rows [][]int32
		for line := range rapid.Int64Range(1, 8).Draw(t, "rows") {
			row := slices.Repeat([]int32{absent}, 4)
			for _, network := range rapid.Permutation(lists.Identity[int](4)).Draw(t, "networks")[:2] {
				row[network] = rapid.Int32Range(0, 5).Draw(t, "account")
			}
			rows = append(rows, slices.Clone(row))
			consistent = consistent && l.Add(row, line) == nil
		}
		want, ok := mergeRows(rows)
		if ok != consistent || ok && !reflect.DeepEqual(l.Anchors(), want) {
			t.Fatalf("got %v, %v; want %v, %v", l.Anchors(), consistent, want, ok)
		}
	})
}

func TestAgreementFollowsItsDefinition(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		const k = 4
		n := rapid.IntRange(1, 40).Draw(t, "anchors")
		draw := rapid.SliceOfN(rapid.Int32Range(0, k-1), n+1, n+1)
		parts := [][]int32{draw.Draw(t, "first"), draw.Draw(t, "second")}
		var anchors anchorList
		var joint [k][k]float64
		var inA, inB [k]float64
		together := 0
		for v := range int32(n) {
			anchors = append(anchors, []int32{v, v + 1})
			a, b := parts[0][v], parts[1][v+1]
			joint[a][b]++
			inA[a]++
			inB[b]++
			if a == b {
				together++
			}
		}
		var information, entropies float64
		for a := range k {
			for b, count := range joint[a] {
				if total := float64(n); count > 0 {
					information += count * math.Log(count*total/inA[a]/inB[b])
					entropies -= count * (math.Log(inA[a]/total) + math.Log(inB[b]/total))
				}
			}
		}
		want := 1.0
		if entropies > 0 {
			want = 2 * information / entropies
		}
		if got := anchors.NMI(parts); !(math.Abs(got-want) < 1e-9) || anchors.Together(parts) != together {
			t.Fatalf("NMI %v and %d together, want %v and %d", got, anchors.Together(parts), want, together)
		}
	})
}

// newProblem returns three unrelated networks, in which every fifth vertex of the first is an anchor.
func newProblem(t *testing.T, seed uint64, k int, anchorWeight float64) *problem {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 2, Memory: 1 << 30})
	t.Cleanup(func() { _ = engine.Close() })
	options, err := partition.Settings{Preset: "fast", Seed: seed}.Multilevel(graph.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	p := &problem{Env: jobs.NewEnv(engine, 2, 1<<30), AnchorWeight: anchorWeight, Options: options}
	for i, n := range []int{200, 260, 150} {
		level := jobs.NewLevel(graphtest.Random(3*seed+uint64(i), n, 4*n, 1).Block(), graph.Unweighted(n), 6)
		p.Networks = append(p.Networks, member{Level: level, EdgeUnit: 1, Limits: graph.NewLimits(level.Vertices.Totals(), k, 0.1, nil)})
	}
	for v := range int32(40) {
		accounts := []int32{5 * v, 37 * v % 260, 7 * v % 150}
		if v%4 < 3 {
			accounts[v%4] = absent
		}
		p.Anchors = append(p.Anchors, accounts)
	}
	return p
}

func checkBalance(t *testing.T, p *problem, parts [][]int32, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	for i, network := range p.Networks {
		if err := graphtest.CheckParts(network.Level.Vertices, network.Limits, parts[i]); err != nil {
			t.Errorf("network %d: %v", i, err)
		}
	}
}

func TestTogetherBalancesEachNetworkAndKeepsAnchors(t *testing.T) {
	for seed := range uint64(3) {
		var together []int
		for _, weight := range []float64{0, 3, unbreakable} {
			p := newProblem(t, seed, 3+int(seed), weight)
			parts, err := p.Together(t.Context())
			checkBalance(t, p, parts, err)
			together = append(together, p.Anchors.Together(parts))
		}
		if together[0] >= together[1] || together[2] != 40 {
			t.Errorf("seed %d: at rising weights, %v of 40 anchors are together", seed, together)
		}
	}
}

func TestInSequenceKeepsTheDatumAndFollowsIt(t *testing.T) {
	for seed := range uint64(3) {
		var together []int
		for _, weight := range []float64{0, unbreakable} {
			p := newProblem(t, seed, 3+int(seed), weight)
			datum := graphtest.DealParts(seed, p.Networks[0].Level.Vertices, 3+int(seed))
			parts, err := p.InSequence(t.Context(), slices.Clone(datum))
			checkBalance(t, p, parts, err)
			if !slices.Equal(parts[0], datum) {
				t.Errorf("seed %d: the first network's parts changed", seed)
			}
			together = append(together, p.Anchors.Together(parts))
		}
		if together[0] >= together[1] || together[1] != 40 {
			t.Errorf("seed %d: at rising weights, %v of 40 anchors are together", seed, together)
		}
	}
}
