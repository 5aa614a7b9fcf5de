package refine

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

var testEffort = Effort{Temperatures: []float64{0.5, 0}, Patience: 6, MaxSteps: 40, Tolerance: 0.001}

// windowOf returns the vertices [16*first, 16*last) of g as a window.
func windowOf(g graphtest.Graph, first, last int) *graph.Graph {
	whole, shape := g.Assembled(), graph.Shape{N: g.N, Shift: 4, Weighted: true}
	var blocks []*graph.Block
	for i := first; i < last; i++ {
		lo, hi := shape.BlockRange(i)
		b := &graph.Block{First: uint32(lo), Offsets: []uint32{0}, Weights: []int64{}}
		for v := lo; v < hi; v++ {
			neighbors, weights := whole.Edges(uint32(v))
			b.Targets, b.Weights = append(b.Targets, neighbors...), append(b.Weights, weights...)
			b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
		}
		blocks = append(blocks, b)
	}
	return graph.Assemble(shape, blocks)
}

func TestNeverEndsWorse(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 40, 400), rapid.IntRange(2, 9).Draw(r, "k")
		vertices := graphtest.DrawVertices(r, g.N, k)
		parts := graphtest.DealParts(1, vertices, k)
		limits := graph.NewLimits(vertices.Totals(), k, rapid.SampledFrom([]float64{0, 0.03, 0.5}).Draw(r, "imbalance"), nil)
		for i, load := range vertices.Loads(parts, k) { // the start is valid, perhaps only just
			limits.Max[i] = max(limits.Max[i], load)
		}
		problem := Problem{Graph: g.Assembled(), Vertices: &vertices, Limits: &limits, Effort: testEffort, Workers: 2}
		problem.Effort.Annealing = rapid.SampledFrom([]int{0, 20}).Draw(r, "annealing")
		if rapid.Bool().Draw(r, "penalties") {
			problem.Penalties = graph.NewMovePenalties(graphtest.DealParts(2, vertices, k+1), 2)
			for v, preferred := range problem.Penalties.Preferred {
				if int(preferred) == k {
					problem.Penalties.Preferred[v], problem.Penalties.Penalty[v] = -1, 0
				}
			}
		}
		cost := func(parts []int32) int64 {
			cost := graphtest.Cut(g, parts)
			for v := 0; problem.Penalties != nil && v < g.N; v++ {
				if preferred := problem.Penalties.Preferred[v]; preferred >= 0 && preferred != parts[v] {
					cost += 2
				}
			}
			return cost
		}
		windowed := rapid.Bool().Draw(r, "window")
		if windowed {
			problem.Graph = windowOf(g, 1, (g.N+15)/16)
		}
		for pass := range 2 { // the second starts from a local optimum, where only harm is easy
			before := slices.Clone(parts)
			score := Improve(t.Context(), problem, parts)
			if err := graphtest.CheckParts(vertices, limits, parts); err != nil {
				r.Fatal(err)
			}
			cut := cost(parts)
			if cut > cost(before) || !windowed && cut != score.Cut {
				r.Fatalf("pass %d: cut went from %d to %d, and is said to be %d", pass, cost(before), cut, score.Cut)
			}
			if windowed && !slices.Equal(parts[:16], before[:16]) {
				r.Fatal("a vertex outside the window moved")
			}
		}
	})
}

// The batches are large enough for several waves and workers, and many of their vertices are neighbours.
func TestSettlingKeepsTiesExact(t *testing.T) {
	random := hash.Stream(1)
	g := graphtest.Graph{N: 3000}
	for u := range uint32(g.N) {
		for v := range u {
			if random.Below(8+int(v)) < 8 { // the first vertices are hubs
				g.Edges = append(g.Edges, graphtest.Edge{U: v, V: u, Weight: int64(random.Below(9))})
			}
		}
	}
	for _, k := range []int{2, 9, 300} {
		vertices := graph.Unweighted(g.N)
		limits, parts := graph.NewLimits(vertices.Totals(), k, 0.03, nil), graphtest.DealParts(1, vertices, k)
		s := newState(Problem{Graph: g.Assembled(), Vertices: &vertices, Limits: &limits, Workers: 3}, parts)
		for _, oneIn := range []int{1, 3, 100} {
			for v := range uint32(g.N) {
				if random.Below(oneIn) == 0 {
					s.propose(v, (parts[v]+1+int32(random.Below(k-1)))%int32(k))
				}
			}
			s.settle()
			if cut := graphtest.Cut(g, parts); s.cut != cut {
				t.Fatalf("k = %d: the cut is %d, but is said to be %d", k, cut, s.cut)
			}
			ties := make([]int64, g.N*k)
			for _, e := range g.Edges {
				ties[int(e.U)*k+int(parts[e.V])] += e.Weight
				ties[int(e.V)*k+int(parts[e.U])] += e.Weight
			}
			for v, node := range s.nodes {
				want := ties[v*k:][:k]
				wrongRow := node.row != noRow && !slices.Equal(s.table[int(node.row)*k:][:k], want)
				own := want[parts[v]]
				if want[parts[v]] = 0; wrongRow || node.own != own || node.rival < slices.Max(want) {
					t.Fatalf("k = %d: vertex %d is %+v, but its own tie is %d and the others are %v", k, v, node, own, want)
				}
			}
		}
	}
}

func TestAnnealingStraightensABorder(t *testing.T) {
	const side = 40
	g := graphtest.Grid(side, side)
	vertices, parts := graph.Unweighted(g.N), make([]int32, g.N)
	for v := range parts { // a wide step, on which no move gains or loses
		if row, column := v/side, v%side; row < side/2 && column >= side/2-3 || column >= side/2+3 {
			parts[v] = 1
		}
	}
	limits := graph.NewLimits(vertices.Totals(), 2, 0.03, nil)
	Improve(t.Context(), Problem{Graph: g.Assembled(), Vertices: &vertices, Limits: &limits, Effort: Effort{Annealing: 5000}, Workers: 1}, parts)
	if cut := graphtest.Cut(g, parts); cut > side+1 {
		t.Errorf("cut %d, want at most %d", cut, side+1)
	}
}

func TestBalancesFromOnePart(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 2, 200)
		k, vertices := rapid.IntRange(2, g.N).Draw(r, "k"), graph.Unweighted(g.N)
		limits, parts := graph.NewLimits(vertices.Totals(), k, 0, nil), make([]int32, g.N)
		Improve(t.Context(), Problem{Graph: g.Assembled(), Vertices: &vertices, Limits: &limits, Workers: 1}, parts)
		if err := graphtest.CheckParts(vertices, limits, parts); err != nil {
			r.Fatal(err)
		}
	})
}

// With no room to spare, no single move is allowed: only breaking the balance for a moment helps.
func TestSwapsBetweenFullParts(t *testing.T) {
	g := graphtest.CliqueRing(4, 10)
	vertices, parts := graph.Unweighted(g.N), make([]int32, g.N)
	for v := range parts {
		parts[v] = int32((v + 3) % g.N / 10)
	}
	limits := graph.NewLimits(vertices.Totals(), 4, 0, nil)
	Improve(t.Context(), Problem{Graph: g.Assembled(), Vertices: &vertices, Limits: &limits, Effort: testEffort, Workers: 1}, parts)
	if cut := graphtest.Cut(g, parts); cut != 4 {
		t.Errorf("cut %d, want 4", cut)
	}
}

func TestRepackAgreesWithBruteForce(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		weights := rapid.SliceOfN(rapid.Int64Range(1, 30), 3, 8).Draw(r, "weights")
		const k = 3
		vertices := graph.Vertices{N: len(weights), Constraints: 1, Weights: weights}
		limits := graph.NewLimits(vertices.Totals(), k, 0.1, nil)
		var fits func(v int, loads [k]int64) bool
		fits = func(v int, loads [k]int64) bool {
			if v == len(weights) {
				return slices.Max(loads[:]) <= limits.Max[0]
			}
			for part := range k {
				next := loads
				if next[part] += weights[v]; fits(v+1, next) {
					return true
				}
			}
			return false
		}
		packed := Repack(&vertices, &limits, make([]int32, len(weights)))
		if (packed != nil) != fits(0, [k]int64{}) || packed != nil && slices.Max(vertices.Loads(packed, k)) > limits.Max[0] {
			r.Fatalf("packed as %v within %d", packed, limits.Max[0])
		}
	})
}
