package lpa

import (
	"math"
	"slices"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
)

func TestBeliefsFollowEquation8(t *testing.T) {
	g := graphtest.Star(3)
	g.Edges[0].Weight, g.Edges[1].Weight, g.Edges[2].Weight = 8, 3, 2
	got := propagate(t.Context(), g.Assembled(), []int32{-1, 0, 1, 1}, []float64{0, 0.25, 1, 0.5}, 2)[0]
	// The heavy edge leads to an impure vertex: 8*0.25 against 3*1 + 2*0.5.
	if len(got) != 2 || got[0].Part != 1 || math.Abs(got[0].Probability-4.0/6) > 1e-12 || math.Abs(got[1].Probability-2.0/6) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestLabelsTravelManyHopsAndPartsFillByWeight(t *testing.T) {
	g := graphtest.Grid(8, 1)
	g.N++ // no label reaches this one
	labels, purity := []int32{0, -1, -1, -1, -1, -1, -1, 1, -1}, []float64{1, 0, 0, 0, 0, 0, 0, 1, 0}
	vertices := graph.Vertices{N: g.N, Constraints: 1, Weights: []int64{4, 1, 1, 1, 1, 1, 1, 1, 1}}
	limits := graph.NewLimits(vertices.Totals(), 2, 0, nil)
	got := collect(propagate(t.Context(), g.Assembled(), labels, purity, 2), purity, &vertices, &limits)
	if want := []int32{0, 0, 0, 1, 1, 1, 1, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
