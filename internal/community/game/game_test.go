package game

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/internal/sets"
)

// position is a game in any state, not only in one that play would reach.
type position struct {
	graphtest.Graph
	players Players
	profile Profile
	rules   Rules
	out     []float64 // in a directed graph, the weight of the arcs from each vertex
}

func drawPosition(t *rapid.T) *position {
	p := &position{Graph: graphtest.Draw(t, 2, 20), profile: Profile{Count: rapid.IntRange(1, 9).Draw(t, "labels")}}
	strengths := make([]int64, p.N)
	for _, e := range p.Edges {
		strengths[e.U] += e.Weight
		strengths[e.V] += e.Weight
	}
	p.players, _ = Start(strengths, sets.List{})
	if rapid.Bool().Draw(t, "directed") {
		p.players.Surpluses, p.out = make([]int64, p.N), make([]float64, p.N)
		for _, e := range p.Edges {
			forward := rapid.Int64Range(0, e.Weight).Draw(t, "forward")
			p.out[e.U] += float64(forward)
			p.out[e.V] += float64(e.Weight - forward)
			p.players.Surpluses[e.U] += 2*forward - e.Weight
			p.players.Surpluses[e.V] -= 2*forward - e.Weight
		}
	}
	for range p.N {
		labels := rapid.Permutation(lists.Identity[uint32](p.profile.Count)).Draw(t, "order")
		p.profile.Labels.Append(labels[:rapid.IntRange(1, min(len(labels), inlineLabels+2)).Draw(t, "memberships")])
	}
	p.rules = rapid.SampledFrom([]Rules{{Loss: 2}, {}, {Loss: 0.5, Spread: 0.1}, {Density: 0.2, Loss: 0.85}}).Draw(t, "rules")
	return p
}

func common(a, b []uint32) []uint32 {
	return slices.DeleteFunc(slices.Clone(a), func(label uint32) bool { return !slices.Contains(b, label) })
}

// utility is what v would have with those labels, by the definition.
func (p *position) utility(v uint32, own []uint32) (utility float64) {
	for _, e := range p.Edges {
		if (e.U == v || e.V == v) && len(common(own, p.profile.Labels.At(int(e.U+e.V-v)))) > 0 {
			utility += float64(e.Weight)
		}
	}
	strength := float64(p.players.Strengths[v])
	for u, other := range p.players.Strengths {
		shared, expected := len(common(own, p.profile.Labels.At(u))), p.rules.Density
		if u == int(v) {
			shared = len(own)
		}
		if arcs := float64(max(1, p.players.Total)) / 2; expected == 0 && p.out != nil {
			expected = (p.out[v]*(float64(other)-p.out[u]) + (strength-p.out[v])*p.out[u]) / arcs
		} else if expected == 0 {
			expected = strength * float64(other) / float64(max(1, p.players.Total))
		}
		utility -= expected * float64(shared)
	}
	for k := 2; k <= len(own); k++ {
		utility -= p.rules.Loss + p.rules.Spread*strength/(float64(k)-0.5)
	}
	return utility
}

func (p *position) gain(v, drop, add uint32) float64 {
	own := p.profile.Labels.At(int(v))
	after := slices.DeleteFunc(append(slices.Clone(own), add), func(label uint32) bool { return label == drop || label == none })
	if len(after) == 0 || slices.Contains(own, add) {
		return math.Inf(-1)
	}
	return p.utility(v, after) - p.utility(v, own)
}

func TestAResponseIsTheBestOfAllMoves(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		p := drawPosition(t)
		g, edges := NewGame(&p.players, &p.profile, p.rules, 1, 0, p.N, 1), p.Assembled()
		for v := range uint32(p.N) {
			best, rounding := 0.0, 1e-12*float64(1+p.players.Strengths[v])
			for _, drop := range append([]uint32{none}, p.profile.Labels.At(int(v))...) {
				for _, add := range append(lists.Identity[uint32](p.profile.Count), none, fresh) {
					best = max(best, p.gain(v, drop, add))
				}
			}
			neighbors, weights := edges.Edges(v)
			m, _ := g.responders[0].respond(g, v, neighbors, weights, 0)
			if got := p.gain(v, m.drop, m.add); math.Abs(got-best) > rounding {
				t.Fatalf("vertex %d gains %v by %+v, but could gain %v", v, got, m, best)
			}
			if m != stay && math.Abs(g.gain(v, m)-best) > rounding {
				t.Fatalf("%+v gains vertex %d %v, not %v", m, v, best, g.gain(v, m))
			}
		}
	})
}

func TestTheCensusAgreesWithAPlainCount(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		p := drawPosition(t)
		params := CensusParams{Players: &p.players, Profile: &p.profile, Rules: p.rules, Volumes: p.profile.Volumes(&p.players), Shift: rapid.Uint8Range(0, 4).Draw(t, "shift")}
		groups, covered := params.Count(p.Block())
		got, want := Census{Covered: covered}, Census{Inner: make([]int64, p.profile.Count)}
		for group, ties := range groups {
			census, err := params.Sum(group, []arcs.Batch{ties})
			if err != nil {
				t.Fatal(err)
			}
			got.Append(census)
		}
		for _, e := range p.Edges {
			shared := common(p.profile.Labels.At(int(e.U)), p.profile.Labels.At(int(e.V)))
			want.Covered += 2 * e.Weight * int64(min(1, len(shared)))
			for _, label := range shared {
				want.Inner[label] += 2 * e.Weight
			}
		}
		if got.Covered != want.Covered || !slices.Equal(got.Inner, want.Inner) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
