package volume

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/seeded"
)

func problemOf(g graphtest.Graph, k int, imbalance float64) Problem {
	whole, vertices := g.Assembled(), graph.Unweighted(g.N)
	return Problem{
		Group: lists.Identity[int32](k), Vertices: &vertices, Limits: new(graph.NewLimits([]int64{int64(g.N)}, k, imbalance, nil)),
		Effort: DefaultEffort, Room: mostRoom, Workers: 1,
		Rows: func(visit func(uint32, []uint32)) error {
			for v := range uint32(g.N) {
				neighbors, _ := whole.Edges(v)
				visit(v, neighbors)
			}
			return nil
		},
	}
}

func dealt(n, k int, random *hash.Stream) []int32 {
	parts := lists.Map(lists.Identity[int32](n), func(v int32) int32 { return v % int32(k) })
	hash.Shuffle(random, parts)
	return parts
}

// drawProblem returns a graph with a hub, and a random partition that the limits only just allow.
func drawProblem(r *rapid.T) (graphtest.Graph, Problem, []int32) {
	g, random := graphtest.Draw(r, 40, 400), hash.Stream(rapid.Uint64().Draw(r, "seed"))
	for v := range uint32(g.N) {
		g.Edges = append(g.Edges, graphtest.Edge{U: v, V: uint32(g.N), Weight: 1})
	}
	g.N++
	k := rapid.SampledFrom([]int{2, 3, 9, 40}).Draw(r, "k")
	p, parts := problemOf(g, k, 0), dealt(g.N, k, &random)
	draw := func(name string, count, below int) (values []int64) {
		for wanted := rapid.Bool().Draw(r, name); wanted && len(values) < count; {
			values = append(values, int64(random.Below(below)))
		}
		return values
	}
	p.Seed, p.Objective.Sizes = random.Uint64(), draw("sizes", g.N, 50)
	if p.Vertices.Weights = draw("weights", 2*g.N, 9); p.Vertices.Weights != nil {
		p.Vertices.Constraints = 2
	}
	for v, lot := range draw("pins", g.N, 8) {
		p.Vertices.Fixed = append(p.Vertices.Fixed, max(graph.Free, parts[v]-int32(lot)*int32(k)))
	}
	for _, part := range draw("deployed", g.N, k+1) {
		p.Objective.Deployed, p.Objective.MoveCost = append(p.Objective.Deployed, int32(part-1)), 0.75
	}
	loads, slack := p.Vertices.Loads(parts, k), rapid.Int64Range(0, 3).Draw(r, "slack")
	p.Limits = &graph.Limits{K: k, Constraints: p.Vertices.Constraints, Target: loads, Max: lists.Map(loads, func(load int64) int64 { return load + slack })}
	if rapid.Bool().Draw(r, "minimums") {
		p.Limits.Min = lists.Map(loads, func(load int64) int64 { return load - slack })
	}
	return g, p, parts
}

func TestGainsMatchARecount(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, p, parts := drawProblem(r)
		w, random := newRefiner(t.Context(), p, parts).newWindow(p.Group), hash.Stream(p.Seed)
		if err := w.eachRow(w.add); err != nil {
			r.Fatal(err)
		}
		levelParts := w.complete()
		s, h, renaming := w.newSearch(w.h, w.limits), w.h, lists.Identity[uint32](g.N)
		for range rapid.IntRange(0, 2).Draw(r, "levels") {
			clusters := h.cluster(levelParts, w.means, 6, random.Uint64())
			h, levelParts = h.contract(clusters), clusters.Lift(levelParts)
			renaming = lists.Map(renaming, func(v uint32) uint32 { return clusters.Coarse[v] })
		}
		s.balance = newBalance(w.limits, &h.vertices, 1, w.means)
		level := s.newState(h, levelParts)
		level.smooth(0)
		recount := func() int64 {
			return graphtest.Volume(g, lists.Map(renaming, func(v uint32) int32 { return levelParts[v] }), p.Objective.Sizes)
		}
		for range 30 {
			v, to := uint32(random.Below(len(levelParts))), int32(random.Below(p.Limits.K))
			from := levelParts[v]
			if to == from || h.vertices.IsFixed(v) {
				continue
			}
			scratch := &s.scratch[0]
			level.listCandidates(scratch, v, &random)
			listed := scratch.covered[to] - scratch.covered[from] + level.gain(scratch.wide, from, to)
			clear(scratch.covered)
			gain, touched, before := level.gain(h.row(v), from, to), level.counts.touched, recount()
			level.move(v, to)
			if want := before - recount(); gain != float64(want) || math.Abs(listed-gain) > 1e-9 || touched-level.counts.touched != want {
				r.Fatalf("the volume falls by %d, but the gain is %v, listed as %v and counted as %d", want, gain, listed, touched-level.counts.touched)
			}
		}
	})
}

func TestImproveKeepsItsPromises(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, p, start := drawProblem(r)
		p.Room = rapid.SampledFrom([]int64{mostRoom, 100_000, 40_000, 3000}).Draw(r, "room")
		p.Group, p.Connected = p.Group[rapid.IntRange(0, 1).Draw(r, "parts left out"):], rapid.Bool().Draw(r, "connected")
		p.Effort = Effort{Cycles: 1, Sweeps: 4}
		parts, again := slices.Clone(start), slices.Clone(start)
		saved, err := Improve(t.Context(), p, parts)
		p.Workers = 3
		if _, otherErr := Improve(t.Context(), p, again); err != nil || otherErr != nil || !slices.Equal(parts, again) {
			r.Fatalf("the workers change the result; errors %v and %v", err, otherErr)
		}
		fall := float64(graphtest.Volume(g, start, p.Objective.Sizes) - graphtest.Volume(g, parts, p.Objective.Sizes))
		if p.Objective.Deployed != nil {
			moves := graph.NewMovePenalties(p.Objective.Deployed, 1)
			fall -= p.Objective.MoveCost * float64(moves.Cost(parts)-moves.Cost(start))
		}
		if saved != fall || fall < 0 {
			r.Fatalf("the objective falls by %v, reported as %v", fall, saved)
		}
		for v, part := range parts {
			if part != start[v] && (p.Vertices.IsFixed(uint32(v)) || !slices.Contains(p.Group, part) || !slices.Contains(p.Group, start[v])) {
				r.Fatalf("vertex %d must not go from part %d to %d", v, start[v], part)
			}
		}
		if !refine.Rate(p.Vertices, p.Limits, parts, 0).Valid() {
			r.Fatalf("the loads %v break the limits %+v", p.Vertices.Loads(parts, p.Limits.K), p.Limits)
		}
		if before, after := graphtest.Pieces(g, start), graphtest.Pieces(g, parts); p.Connected && after > before {
			r.Fatalf("%d pieces become %d", before, after)
		}
	})
}

// No single move gains here: a clique's nets keep a part until its last vertex has left it.
func TestCrossesPlateausInAnyRoom(t *testing.T) {
	const cliques, size, k = 24, 10, 4
	g := graphtest.CliqueRing(cliques, size)
	for name, room := range map[string]int64{"whole": mostRoom, "windows": 30_000} {
		p, parts := problemOf(g, k, 0.2), make([]int32, g.N)
		for v := range parts {
			parts[v] = int32((v + 3) / size % k)
		}
		p.Room = room
		before := graphtest.Volume(g, parts, nil)
		if _, err := Improve(t.Context(), p, parts); err != nil || graphtest.Volume(g, parts, nil) > 2*cliques {
			t.Errorf("%s: the volume goes from %d to %d, though whole cliques have %d; error %v", name, before, graphtest.Volume(g, parts, nil), 2*cliques, err)
		}
	}
}

func TestOrderPairsThePartsThatBorder(t *testing.T) {
	order := Order(7, []Border{{0, 5}, {3, 1}, {6, 2}}, 1)
	for _, pair := range [][2]int32{{0, 5}, {3, 1}, {6, 2}} {
		if slices.Index(order, pair[1]) != slices.Index(order, pair[0])+1 || len(order) != 7 || !slices.Contains(order, 4) {
			t.Errorf("the order is %v", order)
		}
	}
}
