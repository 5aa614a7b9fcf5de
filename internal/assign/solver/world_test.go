package solver_test

import (
	"context"
	"slices"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
)

// world is a problem in plain form. Its costs are whole numbers and its alpha is
// a number of quarters, so that brute force is exact, and ties are common.
type world struct {
	graphtest.Graph
	k        int
	costs    []float64
	alpha    float64
	min, max []int64
	groups   []int32
}

func drawWorld(t *rapid.T, maxN, maxK int) *world {
	w := &world{Graph: graphtest.Draw(t, 2, maxN), k: rapid.IntRange(1, maxK).Draw(t, "k"), alpha: float64(rapid.SampledFrom([]int{2, 1, 3, 0, 4}).Draw(t, "alpha")) / 4}
	random, spread := hash.Stream(rapid.Uint64().Draw(t, "costs")), rapid.SampledFrom([]int{12, 3, 100}).Draw(t, "spread")
	for range w.N * w.k {
		w.costs = append(w.costs, float64(random.Below(spread)))
	}
	w.min, w.max = make([]int64, w.k), slices.Repeat([]int64{int64(w.N)}, w.k)
	return w
}

// drawLimits may leave too little capacity, or too few users.
func (w *world) drawLimits(t *rapid.T) {
	random, slack := hash.Stream(rapid.Uint64().Draw(t, "limits")), rapid.IntRange(2, 4).Draw(t, "slack")
	for p := range w.k {
		w.max[p] = int64(random.Below(slack*w.N/w.k + 2))
		w.min[p] = int64(random.Below(int(w.max[p]) + 1))
	}
}

func (w *world) drawGroups(t *rapid.T) {
	random := hash.Stream(rapid.Uint64().Draw(t, "groups"))
	for range w.N {
		w.groups = append(w.groups, int32(max(solver.None, random.Below(w.N)-2*w.N/3)))
	}
}

func (w *world) problem() *solver.Problem {
	block := w.Block()
	net := solver.NewNetwork(graph.FromBlock(block).Shape(), []*graph.Block{block}, w.N)
	costs := &cost.Model{Users: w.N, Classes: w.k, Table: &cost.Table{Weight: 1, Costs: w.costs}}
	survey, _ := costs.Survey(context.Background(), 1)
	scale := solver.Scale{PerCost: 8 * w.alpha, Multiple: int64(4 * (1 - w.alpha)), Ceiling: 8 * (int64(survey.Most) + net.MostDegree + 1)}
	return &solver.Problem{Network: net, Costs: costs, Closest: survey.Closest, Scale: scale, Min: w.min, Max: w.max, Groups: w.groups}
}

func (w *world) solve(t *rapid.T, method solver.Method, earlier []int32, resources solver.Resources) *solver.Solution {
	s, err := solver.Solve(context.Background(), w.problem(), method, earlier, 1, resources)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// paid returns what some users pay together, at that share of each edge that they have cut.
func (w *world) paid(classes []int32, share float64, users ...int) (sum float64) {
	for _, v := range users {
		if classes[v] == solver.None {
			continue
		}
		sum += w.alpha * w.costs[v*w.k+int(classes[v])]
		for _, e := range w.Edges {
			if p, q := classes[e.U], classes[e.V]; (int(e.U) == v || int(e.V) == v) && p != q && min(p, q) != solver.None {
				sum += (1 - w.alpha) * share * float64(e.Weight)
			}
		}
	}
	return sum
}

func (w *world) objective(classes []int32) float64 {
	return w.paid(classes, 0.5, slices.Concat(w.parties()...)...)
}

// parties lists the groups, and each user without one.
func (w *world) parties() (parties [][]int) {
	at := map[int32]int{}
	for v := range w.N {
		if w.groups != nil && w.groups[v] != solver.None {
			if i, ok := at[w.groups[v]]; ok {
				parties[i] = append(parties[i], v)
				continue
			}
			at[w.groups[v]] = len(parties)
		}
		parties = append(parties, []int{v})
	}
	return parties
}

func (w *world) legal(classes []int32, closed []bool) bool {
	sizes := make([]int64, w.k)
	for _, p := range classes {
		if p != solver.None {
			sizes[p]++
		}
	}
	for p, size := range sizes {
		if closed[p] && size > 0 || !closed[p] && (size < w.min[p] || size > w.max[p]) {
			return false
		}
	}
	return true
}

func moved(classes []int32, party []int, to int32) []int32 {
	classes = slices.Clone(classes)
	for _, v := range party {
		classes[v] = to
	}
	return classes
}

// movers counts the users who gain by a legal move. Getting a class is always a gain.
func (w *world) movers(classes []int32, closed []bool, share float64) (users int) {
	for _, party := range w.parties() {
		for p := range int32(w.k) {
			after := moved(classes, party, p)
			if w.legal(after, closed) && (classes[party[0]] == solver.None || w.paid(after, share, party...) < w.paid(classes, share, party...)) {
				users += len(party)
				break
			}
		}
	}
	return users
}

// swappers returns two parties who would swap, if there are any.
func (w *world) swappers(classes []int32, closed []bool, share float64) [][]int {
	parties := w.parties()
	for i, one := range parties {
		for _, other := range parties[:i] {
			p, q := classes[one[0]], classes[other[0]]
			after := moved(moved(classes, one, q), other, p)
			if p == q || !w.legal(after, closed) {
				continue
			}
			mine, theirs := w.paid(after, share, one...)-w.paid(classes, share, one...), w.paid(after, share, other...)-w.paid(classes, share, other...)
			assigned := 0
			if p == solver.None {
				assigned = len(one) - len(other)
			} else if q == solver.None {
				assigned = len(other) - len(one)
			}
			selfish := share < 1 && min(p, q) != solver.None
			if assigned > 0 || assigned == 0 && mine+theirs < 0 && (!selfish || max(mine, theirs) <= 0) {
				return [][]int{one, other}
			}
		}
	}
	return nil
}

// optimum tries every assignment that leaves nobody out.
func (w *world) optimum() float64 {
	classes, closed, best := make([]int32, w.N), make([]bool, w.k), 1e18
	for {
		if w.legal(classes, closed) {
			best = min(best, w.objective(classes))
		}
		v := 0
		for ; v < w.N && int(classes[v]) == w.k-1; v++ {
			classes[v] = 0
		}
		if v == w.N {
			return best
		}
		classes[v]++
	}
}
