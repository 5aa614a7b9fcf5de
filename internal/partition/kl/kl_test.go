package kl

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

func halves(g graphtest.Graph) *bisection {
	half := int64(g.N+1) / 2
	return newBisection(piece{flatten(g.Assembled()), graph.Unweighted(g.N)}, bounds{[]int64{half, half}, []int64{half, half}, []float64{1}})
}

// The best of several starts would hide a style that does not work.
func TestEachStyleGrowsAlongEdges(t *testing.T) {
	g := graphtest.Grid(20, 20)
	for style := range growStyles {
		b, random := halves(g), hash.Stream(style)
		b.grow(&random, style)
		if cut := graphtest.Cut(g, b.sides); cut != b.cut || cut > 80 || b.loads[0] != 200 { // a random half cuts 380
			t.Errorf("style %d: cut %d, said to be %d, loads %v", style, cut, b.cut, b.loads)
		}
	}
}

func TestPassesKeepBalanceAndNeverLose(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g := graphtest.Draw(r, 2, 100)
		b := halves(g)
		b.start(graphtest.DealParts(1, b.vertices, 2))
		before := graphtest.Cut(g, b.sides)
		b.improve()
		if cut := graphtest.Cut(g, b.sides); cut > before || cut != b.cut || slices.Max(b.vertices.Loads(b.sides, 2)) > b.max[0] {
			r.Fatalf("cut went from %d to %d, said to be %d, loads %v", before, cut, b.cut, b.loads)
		}
	})
}

func TestFindsTheCliquesForAnyK(t *testing.T) {
	for _, k := range []int{2, 3, 5, 7, 12} {
		for _, multilevel := range []bool{false, true} {
			g := graphtest.CliqueRing(k, 16)
			vertices := graph.Unweighted(g.N)
			limits := graph.NewLimits(vertices.Totals(), k, 0.03, nil)
			parts, err := Partition(t.Context(), g.Assembled(), &vertices, &limits, nil, Options{Starts: 6, Multilevel: multilevel}, 1, 2)
			if err == nil {
				err = graphtest.CheckParts(vertices, limits, parts)
			}
			if cut := graphtest.Cut(g, parts); err != nil || cut != int64(k) {
				t.Errorf("k %d, multilevel %v: cut %d, error %v", k, multilevel, cut, err)
			}
		}
	}
}
