package frequency_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
)

func TestCostsAndLoadsFollowTheArcs(t *testing.T) {
	env := newEnv(t, 2, 0)
	seeded.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(2, 20).Draw(rt, "n")
		arcs := randomArcs(rapid.Uint64().Draw(rt, "seed"), n, rapid.IntRange(1, n*(n-1)/2).Draw(rt, "arcs"), false)
		table, base := newTable(t, env, newGraph(n, arcs, 2)), rapid.SampledFrom([]float64{0, 0.5}).Draw(rt, "base")
		if rapid.Bool().Draw(rt, "reversed") && table.Reverse(t.Context(), env) != nil {
			rt.Fatal("cannot reverse")
		}
		costs, inflow := map[[2]int]float64{}, make([]float64, n)
		for _, a := range arcs {
			costs[[2]int{a.tail, a.head}] += a.p
			costs[[2]int{a.head, a.tail}] += a.p
			inflow[a.head] += a.p
		}
		shape, blocks, err := table.Costs(t.Context(), env, frequency.Weighing{Probability: 1}, base)
		if err != nil {
			rt.Fatal(err)
		}
		level := jobs.Level{Shape: shape, Blocks: blocks}
		g, scale := must(level.Load()), must(table.ScaleFor(t.Context(), env, frequency.Weighing{Probability: 1}, base*float64(len(arcs))))
		loads, unit, err := table.Loads(t.Context(), env, frequency.Weighing{Probability: 1})
		if err != nil || level.Shape.Arcs != int64(len(costs)) {
			rt.Fatalf("%d arcs, want %d: %v", level.Shape.Arcs, len(costs), err)
		}
		for v := range n {
			neighbors, weights := g.Edges(uint32(v))
			for i, u := range neighbors {
				if want, found := costs[[2]int{v, int(u)}]; !found || math.Abs(float64(weights[i])/scale-base-want) > 1e-6 {
					rt.Fatalf("edge %d-%d costs %v, want %v", v, u, float64(weights[i])/scale, base+want)
				}
			}
			if math.Abs(float64(loads[v])*unit-inflow[v]) > 1e-6 {
				rt.Fatalf("vertex %d has load %v, want %v", v, float64(loads[v])*unit, inflow[v])
			}
		}
	})
}

func TestChances(t *testing.T) {
	env, arcs := newEnv(t, 2, 0), randomArcs(1, 100, 2000, false)
	probabilities := func(rule frequency.ProbabilityRule) map[[2]int]float64 {
		g := newGraph(100, arcs, 4)
		return valuesOf(t, must(frequency.NewTable(t.Context(), env, g.Shape, g.Blocks, rule)), frequency.Weighing{Probability: 1})
	}
	degrees, quarters := map[int]float64{}, [4]int{}
	for _, a := range arcs {
		degrees[a.head]++
	}
	constant, uniform := probabilities(frequency.ProbabilityRule{Origin: frequency.Constant, Value: 0.25}), probabilities(frequency.ProbabilityRule{Origin: frequency.Uniform})
	for ends, probability := range probabilities(frequency.ProbabilityRule{Origin: frequency.InDegree}) {
		quarters[int(4*uniform[ends])]++
		if math.Abs(probability*degrees[ends[1]]-1) > 1e-6 || constant[ends] != 0.25 {
			t.Fatalf("arc %v has probabilities %v and %v", ends, probability, constant[ends])
		}
	}
	for _, count := range quarters {
		if count < 430 || count > 570 {
			t.Errorf("uniform probabilities fall into quarters as %v", quarters)
		}
	}
}

// update returns the frequencies of all arcs, from the exact ones of the first old arcs.
func update(t *testing.T, n int, arcs []arc, old int, model spread.Model, literal bool) map[[2]int]float64 {
	var earlier []arc
	for i, share := range exactFrequencies(n, arcs[:old], model) {
		earlier = append(earlier, arc{arcs[i].tail, arcs[i].head, share})
	}
	env, g := newEnv(t, 2, 1), newGraph(n, arcs, 1)
	table := newTable(t, env, g)
	before := newGraph(n, earlier, 2)
	if added := must(table.Update(t.Context(), env, frequency.Earlier{Blocks: before.Blocks, Unit: before.EdgeUnit, Numbers: lists.Identity[uint32](n)}, spread.Update{SourceRate: model.SourceRate(n), Literal: literal})); int(added) != len(arcs)-old {
		t.Errorf("%d arcs are new, want %d", added, len(arcs)-old)
	}
	return valuesOf(t, table, table.Pooled())
}

func TestUpdateIsExactOnATree(t *testing.T) {
	// The new arcs join two trees, and hang a new path on a vertex that nothing leads to.
	arcs := []arc{{0, 1, 0.5}, {2, 3, 0.7}, {3, 4, 0.4}, {1, 2, 0.9}, {0, 5, 0.3}, {5, 6, 0.8}}
	model := spread.Model{LeastSources: 1, MostSources: 1}
	got := update(t, 7, arcs, 3, model, false)
	for i, want := range exactFrequencies(7, arcs, model) {
		if share := got[[2]int{arcs[i].tail, arcs[i].head}]; math.Abs(share-want) > 1e-6 {
			t.Errorf("arc %v has frequency %v, want %v", arcs[i], share, want)
		}
	}
}

func TestLiteralUpdateIsEquation24(t *testing.T) {
	arcs := []arc{{0, 2, 0.5}, {1, 2, 0.8}, {2, 3, 0.6}}
	got := update(t, 4, arcs, 2, spread.Model{LeastSources: 1, MostSources: 1}, true)[[2]int{2, 3}]
	if want := 0.6 * (1 - (1-0.25)*(1-0.5/4)*(1-0.8/4)); math.Abs(got-want) > 1e-6 {
		t.Errorf("the new arc has frequency %v, want %v", got, want)
	}
}

func TestUpdateIsNearerThanTheLiteralOneWhereArcsCompete(t *testing.T) {
	model := spread.Model{LeastSources: 1, MostSources: 2}
	var mended, literal float64
	for seed := range uint64(5) {
		arcs := randomArcs(seed, 5, 12, false)
		ours, papers := update(t, 5, arcs, 10, model, false), update(t, 5, arcs, 10, model, true)
		for i, want := range exactFrequencies(5, arcs, model) {
			ends := [2]int{arcs[i].tail, arcs[i].head}
			mended, literal = mended+math.Abs(ours[ends]-want), literal+math.Abs(papers[ends]-want)
		}
	}
	if mended >= literal {
		t.Errorf("the errors sum to %v, and the literal ones to %v", mended, literal)
	}
}
