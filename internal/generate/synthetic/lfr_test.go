package synthetic

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

// plantSimply checks that the graph is simple and that every vertex has an edge
// and a community. It returns each vertex's communities, and the edges.
func plantSimply(t rapid.TB, l LFR) (labels [][]int, edges map[[2]int]bool) {
	stream, truth := l.Plant()
	labels, edges = make([][]int, l.Vertices), map[[2]int]bool{}
	for c, members := range truth {
		if len(members) > l.MaxSize || len(slices.Compact(slices.Clone(members))) < len(members) {
			t.Fatalf("community %v is too large or repeats a member", members)
		}
		for _, v := range members {
			labels[v] = append(labels[v], c)
		}
	}
	touched := make([]bool, l.Vertices)
	for u, v := range stream {
		if u >= v || edges[[2]int{u, v}] {
			t.Fatalf("edge %d-%d is a loop or a repeat", u, v)
		}
		edges[[2]int{u, v}], touched[u], touched[v] = true, true, true
	}
	for v := range labels {
		if len(labels[v]) == 0 || !touched[v] {
			t.Fatalf("vertex %d has no community or no edge", v)
		}
	}
	return labels, edges
}

func TestLFRHasWhatWasAskedFor(t *testing.T) {
	l := LFR{Vertices: 5000, MeanDegree: 20, MaxDegree: 50, MinSize: 20, MaxSize: 100, Mixing: 0.3, Overlap: 0.25, Memberships: 3, Seed: 1}
	labels, edges := plantSimply(t, l)
	var stray, overlapping float64
	for e := range edges {
		if !slices.ContainsFunc(labels[e[0]], func(c int) bool { return slices.Contains(labels[e[1]], c) }) {
			stray++
		}
	}
	for _, own := range labels {
		if len(own) == l.Memberships {
			overlapping++
		}
	}
	m := float64(len(edges))
	for name, ratio := range map[string]float64{"degree": 2 * m / 5000 / l.MeanDegree, "mixing": stray / m / l.Mixing, "overlap": overlapping / 5000 / l.Overlap} {
		if math.Abs(ratio-1) > 0.03 {
			t.Errorf("the %s is %.3f times what was asked for", name, ratio)
		}
	}
}

func TestLFRIsSimpleHoweverCramped(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		l := LFR{Vertices: rapid.IntRange(2, 60).Draw(r, "vertices"), Seed: rapid.Uint64().Draw(r, "seed")}
		l.MaxDegree, l.MaxSize = rapid.IntRange(1, l.Vertices-1).Draw(r, "most degree"), rapid.IntRange(2, l.Vertices).Draw(r, "most size")
		l.MeanDegree = rapid.Float64Range(LeastMeanDegree(l.MaxDegree), float64(l.MaxDegree)).Draw(r, "mean degree")
		l.MinSize, l.Memberships = rapid.IntRange(2, l.MaxSize).Draw(r, "least size"), rapid.IntRange(2, 6).Draw(r, "memberships")
		l.Mixing, l.Overlap = rapid.Float64Range(0, 1).Draw(r, "mixing"), rapid.SampledFrom([]float64{0, 0.5, 1}).Draw(r, "overlap")
		plantSimply(r, l)
	})
}
