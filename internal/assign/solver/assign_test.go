package solver_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

var (
	roomy   = solver.Resources{Workers: 1, TableBytes: 1 << 30}
	cramped = solver.Resources{Workers: 3}
	shares  = map[solver.Method]float64{solver.Game: 0.5, solver.Local: 1, solver.Best: 1}
	kinds   = map[string]func(*world, *rapid.T){
		"free":              func(*world, *rapid.T) {},
		"limits":            (*world).drawLimits,
		"groups":            (*world).drawGroups,
		"limits and groups": func(w *world, t *rapid.T) { w.drawLimits(t); w.drawGroups(t) },
	}
)

func drawClasses(t *rapid.T, w *world, lowest int32) []int32 {
	return rapid.SliceOfN(rapid.Int32Range(lowest, int32(w.k)-1), w.N, w.N).Draw(t, "classes")
}

func TestNobodyWouldMoveOrSwap(t *testing.T) {
	for kind, constrain := range kinds {
		for method, share := range shares {
			t.Run(kind+"/"+string(method), func(t *testing.T) {
				seeded.Check(t, func(t *rapid.T) {
					w := drawWorld(t, 30, 9)
					constrain(w, t)
					var earlier []int32
					if rapid.Bool().Draw(t, "warm") {
						earlier = drawClasses(t, w, solver.None)
					}
					s := w.solve(t, method, earlier, roomy)
					checkSettled(t, w, s, share)
					if other := w.solve(t, method, earlier, cramped); !slices.Equal(s.Classes, other.Classes) {
						t.Fatalf("with the table %v, without it %v", s.Classes, other.Classes)
					}
				})
			})
		}
	}
}

func checkSettled(t *rapid.T, w *world, s *solver.Solution, share float64) {
	if !w.legal(s.Classes, s.Closed) {
		t.Fatalf("%+v breaks the limits %v to %v", s, w.min, w.max)
	}
	for _, party := range w.parties() {
		if !slices.Equal(s.Classes, moved(s.Classes, party, s.Classes[party[0]])) {
			t.Fatalf("%v splits the group %v", s.Classes, party)
		}
	}
	if users := w.movers(s.Classes, s.Closed, share); users > 0 {
		t.Fatalf("%d users would leave %v", users, s.Classes)
	}
	if pair := w.swappers(s.Classes, s.Closed, share); pair != nil {
		t.Fatalf("%v would swap in %v", pair, s.Classes)
	}
}

// Few classes and many users make the lists of offers longer than is kept of them.
func TestCrowdsSettle(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := drawWorld(t, 70, 4)
		for p := range w.k {
			w.min[p], w.max[p] = int64(w.N/w.k), int64(w.N/w.k+1)
		}
		method := rapid.SampledFrom([]solver.Method{solver.Game, solver.Local}).Draw(t, "method")
		checkSettled(t, w, w.solve(t, method, drawClasses(t, w, 0), roomy), shares[method])
	})
}

func TestSwapsLookPastFriends(t *testing.T) {
	// Users 0 and 1 want each other's class most, but only in order to be together.
	w := &world{
		Graph: graphtest.Graph{N: 4, Edges: []graphtest.Edge{{U: 0, V: 1, Weight: 10}}}, k: 2, alpha: 0.5,
		costs: []float64{0, 1, 1, 0, 1, 0, 0, 1}, min: []int64{2, 2}, max: []int64{2, 2},
	}
	s, err := solver.Solve(context.Background(), w.problem(), solver.Game, []int32{0, 1, 0, 1}, 1, roomy)
	if err != nil || s.Classes[0] != s.Classes[1] {
		t.Fatalf("the friends are apart in %v, %v", s.Classes, err)
	}
}

func TestAssignsAsManyAsAnyChoiceOfClasses(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := drawWorld(t, 20, 7)
		w.drawLimits(t)
		if rapid.Bool().Draw(t, "exact sizes") {
			w.min = slices.Clone(w.max)
		}
		var most int64
		for open := range 1 << w.k {
			var needed, capacity int64
			for p := range w.k {
				needed, capacity = needed+w.min[p]*int64(open>>p&1), capacity+w.max[p]*int64(open>>p&1)
			}
			if needed <= int64(w.N) {
				most = max(most, min(capacity, int64(w.N)))
			}
		}
		s := w.solve(t, solver.Game, nil, roomy)
		if assigned := len(slices.DeleteFunc(s.Classes, func(p int32) bool { return p == solver.None })); int64(assigned) != most {
			t.Fatalf("%d are assigned, but %d could be", assigned, most)
		}
	})
}

func TestAuditAgreesWithBruteForce(t *testing.T) {
	for kind, constrain := range kinds {
		t.Run(kind, func(t *testing.T) {
			seeded.Check(t, func(t *rapid.T) {
				w := drawWorld(t, 25, 5)
				constrain(w, t)
				// A result for one alpha is legal, and seldom stable, for another.
				s := w.solve(t, solver.Local, nil, roomy)
				w.alpha = float64(rapid.IntRange(0, 4).Draw(t, "other alpha")) / 4
				got := solver.Audit(w.problem(), s.Classes, s.Closed, cramped)
				want := solver.Stability{WouldMove: w.movers(s.Classes, s.Closed, 0.5), WouldSwap: w.swappers(s.Classes, s.Closed, 0.5) != nil}
				if got != want {
					t.Fatalf("got %+v for %v, want %+v", got, s.Classes, want)
				}
			})
		})
	}
}

func TestBestIsOptimalForTwoFreeClasses(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := drawWorld(t, 10, 2)
		if got, want := w.objective(w.solve(t, solver.Best, nil, roomy).Classes), w.optimum(); got != want {
			t.Fatalf("the objective is %v, but can be %v", got, want)
		}
	})
}

func TestBestIsNoWorseThanLocalAndNearTheOptimum(t *testing.T) {
	var bests, locals, optima float64
	seeded.Check(t, func(t *rapid.T) {
		w := drawWorld(t, 7, 3)
		for p := range w.k {
			w.min[p], w.max[p] = int64(w.N/w.k/2), int64(w.N/w.k+1)
		}
		best, local := w.objective(w.solve(t, solver.Best, nil, roomy).Classes), w.objective(w.solve(t, solver.Local, nil, roomy).Classes)
		if bests, locals, optima = bests+best, locals+local, optima+w.optimum(); best > local {
			t.Fatalf("best costs %v, and local %v", best, local)
		}
	})
	if bests > 1.005*optima || bests >= locals {
		t.Errorf("in all best costs %v, local %v and the optima %v", bests, locals, optima)
	}
}

// Each clique is nearest to a class of its own, but it takes two to fill one.
func TestClosingKeepsTheClassesBetweenPairsOfCliques(t *testing.T) {
	const cliques, size, k = 24, 10, 48
	w := &world{Graph: graphtest.CliqueRing(cliques, size), k: k, alpha: 0.5}
	w.min, w.max = slices.Repeat([]int64{2 * size}, k), slices.Repeat([]int64{2 * size}, k)
	planted := make([]int32, w.N)
	for v := range w.N {
		planted[v] = int32(v/(2*size)*4 + 1)
		for p := range k {
			w.costs = append(w.costs, math.Abs(float64(v/size*2-p)))
		}
	}
	s, err := solver.Solve(context.Background(), w.problem(), solver.Best, nil, 1, roomy)
	if got, want := w.objective(s.Classes), w.objective(planted); err != nil || got > 1.05*want {
		t.Errorf("the objective is %v, and that of the planted choice %v, %v", got, want, err)
	}
}

func TestAGroupThatFitsNoClassClosesAll(t *testing.T) {
	w := &world{Graph: graphtest.Star(4), k: 2, alpha: 0.5, costs: make([]float64, 10), min: []int64{3, 4}, max: []int64{3, 4}, groups: make([]int32, 5)}
	s, err := solver.Solve(context.Background(), w.problem(), solver.Best, nil, 1, roomy)
	if err != nil || slices.Max(s.Classes) != solver.None || slices.Contains(s.Closed, false) {
		t.Fatalf("got %+v, %v", s, err)
	}
}

func TestBestKeepsCliquesWhole(t *testing.T) {
	const cliques, size = 12, 6
	w := &world{Graph: graphtest.CliqueRing(cliques, size), k: 4, alpha: 0.5, costs: make([]float64, cliques*size*4)}
	w.min, w.max = slices.Repeat([]int64{18}, 4), slices.Repeat([]int64{18}, 4)
	s, err := solver.Solve(context.Background(), w.problem(), solver.Best, nil, 1, roomy)
	if cut := graphtest.Cut(w.Graph, s.Classes); err != nil || cut > 6 {
		t.Fatalf("the cut is %d, where 4 is the least, %v", cut, err)
	}
}

func TestAnEquilibriumIsItsOwnWarmStart(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := drawWorld(t, 40, 5)
		for p := range w.k {
			w.max[p] = int64(w.N/w.k + rapid.IntRange(1, w.N).Draw(t, "spare"))
		}
		first := w.solve(t, solver.Game, nil, roomy)
		if again := w.solve(t, solver.Game, first.Classes, roomy); !slices.Equal(first.Classes, again.Classes) {
			t.Fatalf("%v became %v", first.Classes, again.Classes)
		}
	})
}

func TestScaleKeepsProportionsAndDoesNotOverflow(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		random := hash.Stream(rapid.Uint64().Draw(t, "seed"))
		users, degree := 1+random.Below(1<<random.Below(31)), int64(1+random.Below(1<<random.Below(60)))
		perWeight := math.Pow(10, 12*random.Float()-9)
		mostCost := float64(degree) * perWeight * (0.1 + random.Float())
		s := solver.NewScale(users, 1, mostCost, perWeight, degree)
		ratio := 2 * float64(s.Half(degree)) / float64(s.Cost(mostCost))
		if want := perWeight * float64(degree) / mostCost; math.Abs(ratio/want-1) > 1e-5 || s.Ceiling <= s.Cost(mostCost)+2*s.Half(degree) || s.Ceiling > 1<<57/int64(users) {
			t.Fatalf("%+v gives edges %v of the costs, want %v", s, ratio, want)
		}
	})
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for method := range shares {
		for _, most := range []int64{3000, 5000} {
			w := &world{Graph: graphtest.Grid(50, 100), k: 2, costs: make([]float64, 10000), min: []int64{0, 0}, max: []int64{most, most}}
			if _, err := solver.Solve(ctx, w.problem(), method, nil, 1, roomy); !errors.Is(err, context.Canceled) {
				t.Errorf("%s ended with %v", method, err)
			}
		}
	}
}
