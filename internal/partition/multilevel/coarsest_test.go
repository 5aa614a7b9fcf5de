package multilevel

import (
	"math"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
)

func TestASampleOfEdgesKeepsCuts(t *testing.T) {
	g := graphtest.Random(1, 2000, 30000, 50)
	const arcs = 10000
	level, err := sampleEdges(t.Context(), testEnv(t, 2, 0), levelOf(g, graph.Unweighted(g.N)), arcs)
	if err != nil {
		t.Fatal(err)
	}
	sample, err := level.Load()
	if err != nil {
		t.Fatal(err)
	}
	weights, parts, cut := map[[2]uint32]int64{}, graphtest.DealParts(1, graph.Unweighted(g.N), 2), int64(0)
	for u := range uint32(g.N) {
		neighbors, row := sample.Edges(u)
		for i, v := range neighbors {
			weights[[2]uint32{u, v}] = row[i]
			if u < v && parts[u] != parts[v] {
				cut += row[i]
			}
		}
	}
	for ends, weight := range weights {
		if weights[[2]uint32{ends[1], ends[0]}] != weight {
			t.Fatalf("the edge %v is not the same both ways", ends)
		}
	}
	if want := graphtest.Cut(g, parts); len(weights) > arcs || len(weights) < arcs*3/4 || math.Abs(float64(cut)/float64(want)-1) > 0.05 {
		t.Errorf("%d arcs cut %d, where all cut %d", len(weights), cut, want)
	}
}

func TestACoarsestLevelThatDoesNotFitIsSampled(t *testing.T) {
	const k = 50
	g, env := graphtest.CliqueRing(k, 24), testEnv(t, 2, 0)
	options := Options{Limits: graph.NewLimits([]int64{int64(g.N)}, k, 0.1, nil), Preset: defaultPreset()}
	result := partitionOrFail(t, env.Holding(env.Room()-1000), g, options)
	if cut := graphtest.Cut(g, result.Parts); cut > 4*k {
		t.Errorf("the cut is %d, where %d is the least", cut, k)
	}
}
