package assign

import (
	"slices"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// town has groups of friends who live near each other, and events at random places.
func town(users, events int) (g graphtest.Graph, costs *cost.Model) {
	edges, communities := synthetic.LFR{Vertices: users, MeanDegree: 16, MaxDegree: 60, MinSize: 20, MaxSize: 100, Mixing: 0.3, Memberships: 1}.Plant()
	for u, v := range edges {
		g.Edges = append(g.Edges, graphtest.Edge{U: uint32(u), V: uint32(v), Weight: 1})
	}
	g.N = users
	random, places := hash.Stream(1), &cost.Places{Weight: 1, Users: make([]cost.Point, users)}
	for _, members := range communities {
		x, y := random.Float(), random.Float()
		for _, v := range members {
			places.Users[v] = cost.Point{X: x + random.Float()/3, Y: y + random.Float()/3}
		}
	}
	for range events {
		places.Classes = append(places.Classes, cost.Point{X: random.Float(), Y: random.Float()})
	}
	return g, &cost.Model{Users: users, Classes: events, Places: places}
}

func TestJobsWithCapacitiesCostAsLittleAsMemory(t *testing.T) {
	const users, events, perCost = 3000, 10, 12
	g, costs := town(users, events)
	survey, _ := costs.Survey(t.Context(), 1)
	level := jobs.NewLevel(g.Block(), graph.Unweighted(users), 8)
	blocks, _ := level.Blocks.Collect()
	net := solver.NewNetwork(level.Shape, blocks, users)
	objective := func(classes []int32) float64 {
		return perCost*totalCost(costs, classes) + float64(graphtest.Cut(g, classes))
	}
	for name, limits := range map[string][2]int64{"tight": {0, 305}, "minimums": {250, 600}, "closing": {700, users}} {
		whole := solver.Problem{
			Network: net, Costs: costs, Closest: survey.Closest, Scale: solver.NewScale(users, perCost, survey.Most, 1, net.MostDegree),
			Min: slices.Repeat(limits[:1], events), Max: slices.Repeat(limits[1:], events),
		}
		edgeless := whole
		edgeless.Network = solver.Friendless(users)
		for _, method := range []solver.Method{solver.Local, solver.Game} {
			resources := solver.Resources{Workers: 2, TableBytes: 1 << 20}
			remote, passes := remoteOn(t, level, 2, 1<<30)
			found, settled, err := remote.Solve(t.Context(), &edgeless, method, nil, 1, resources)
			if err != nil || !settled || *passes >= 100 {
				t.Fatalf("%s, %s: settled %v after %d jobs, with error %v", name, method, settled, *passes, err)
			}
			sizes := make([]int64, events)
			for _, p := range found.Classes {
				sizes[p]++
			}
			for p, size := range sizes {
				if !found.Closed[p] && (size < limits[0] || size > limits[1]) {
					t.Errorf("%s, %s: class %d has %d users", name, method, p, size)
				}
			}
			inMemory, _ := solver.Solve(t.Context(), &whole, method, nil, 1, resources)
			if got, want := objective(found.Classes), objective(inMemory.Classes); got > 1.02*want {
				t.Errorf("%s, %s: the objective is %.0f as jobs, and %.0f in memory", name, method, got, want)
			}
			want := solver.Audit(&whole, found.Classes, found.Closed, resources)
			if got, err := remote.Audit(t.Context(), &edgeless, found.Classes, found.Closed, resources); err != nil || got != want || method == solver.Game && got != (solver.Stability{}) {
				t.Errorf("%s, %s: the jobs find %+v, and memory %+v; error %v", name, method, got, want, err)
			}
			if name == "tight" {
				spilling, _ := remoteOn(t, level, 1, 1)
				if again, _, err := spilling.Solve(t.Context(), &edgeless, method, nil, 1, solver.Resources{Workers: 1}); err != nil || !slices.Equal(again.Classes, found.Classes) {
					t.Errorf("%s: the workers or the memory change the result; error %v", method, err)
				}
			}
		}
	}
}

// remoteOn returns a network that fetches as few edges for each user as a large one does, and a count of its jobs.
func remoteOn(t *testing.T, level *jobs.Level, workers int, engineMemory int64) (*solver.Remote, *int) {
	engine, passes := mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: engineMemory}), new(int)
	t.Cleanup(func() { _ = engine.Close() })
	env := jobs.NewEnv(engine, workers, 1<<30)
	env.Engine = func(int64) mr.Engine {
		*passes++
		return engine
	}
	remote := newRemote(env, level, level.Shape.N, nil)
	remote.BlockEntries = entriesPerUser << level.Shape.Shift
	return remote, passes
}
