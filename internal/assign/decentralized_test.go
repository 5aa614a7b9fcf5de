package assign

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func TestDecentralizedGameEndsInAnEquilibrium(t *testing.T) {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 2, Memory: 1 << 30})
	t.Cleanup(func() { _ = engine.Close() })
	env := jobs.NewEnv(engine, 2, 1<<30)
	seeded.Check(t, func(t *rapid.T) {
		g, k := graphtest.Draw(t, 2, 150), rapid.IntRange(1, 6).Draw(t, "k")
		players := drawPlayers(t, g.N+rapid.IntRange(0, 3).Draw(t, "friendless"), k)
		play := func(shift uint8) (outcome *gameOutcome, weight int64) {
			outcome, err := playInJobs(context.Background(), env, jobs.NewLevel(g.Block(), graph.Unweighted(g.N), shift), players, func(w int64) solver.Scale {
				weight = w
				return solver.Scale{PerCost: 2, Multiple: 1}
			}, 1)
			if err != nil {
				t.Fatal(err)
			}
			return outcome, weight
		}
		outcome, weight := play(3)
		if whole, _ := play(10); !slices.Equal(whole.Classes, outcome.Classes) {
			t.Fatalf("in blocks %v, in one %v", outcome.Classes, whole.Classes)
		}
		classes, paid := outcome.Classes, slices.Clone(players.Costs.Table.Costs)
		g.Edges = slices.DeleteFunc(g.Edges, func(e graphtest.Edge) bool { return min(classes[e.U], classes[e.V]) == solver.None })
		for _, e := range g.Edges {
			paid[int(e.U)*k+int(classes[e.V])] -= float64(e.Weight) / 2
			paid[int(e.V)*k+int(classes[e.U])] -= float64(e.Weight) / 2
			weight -= e.Weight
		}
		if cut := graphtest.Cut(g, classes); cut != outcome.Cut || weight != 0 {
			t.Fatalf("the cut is %d, not %d, and the weight is off by %d", cut, outcome.Cut, weight)
		}
		for v, class := range classes {
			if row := paid[v*k:][:k]; (class == solver.None) != (players.Start[v] == solver.None) || class != solver.None && row[class] > slices.Min(row) {
				t.Fatalf("user %d is in class %d, and pays %v", v, class, row)
			}
		}
	})
}

func drawPlayers(t *rapid.T, n, k int) *playerTable {
	random := hash.Stream(rapid.Uint64().Draw(t, "players"))
	p := &playerTable{Costs: &cost.Model{Users: n, Classes: k, Table: &cost.Table{Weight: 1}}}
	for range n * k {
		p.Costs.Table.Costs = append(p.Costs.Table.Costs, float64(random.Below(6)))
	}
	for range n {
		p.Start = append(p.Start, int32(random.Below(k+1)-1))
	}
	survey, _ := p.Costs.Survey(context.Background(), 1)
	p.Closest = survey.Closest
	return p
}
