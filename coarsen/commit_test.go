package coarsen_test

import (
	"slices"
	"testing"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
)

// manyVertices makes batches large enough for four owners.
const manyVertices = 200 << 10

func clusterWith(t *testing.T, workers int, g *graph.Graph, options coarsen.Options) *coarsen.Renaming {
	t.Helper()
	lane := coarsen.Lane{Hi: g.N(), Workers: workers, Windows: func(visit func(*graph.Graph)) error {
		visit(g)
		return nil
	}}
	proposals, err := lane.Cluster(t.Context(), options, nil)
	if err != nil {
		t.Fatal(err)
	}
	return coarsen.Rename(options, nil, proposals)
}

func TestOwnersKeepTheSizeAndAgree(t *testing.T) {
	g := graphtest.CliqueRing(manyVertices/8, 8).Assembled()
	rules := coarsen.Rules{N: manyVertices, Sizes: make([]int64, manyVertices), MaxSize: 7}
	for v := range rules.Sizes {
		rules.Sizes[v] = int64(1 + v%3)
	}
	options := coarsen.Options{Rules: rules, Sweeps: 3, TwoHopAbove: manyVertices}
	alone := clusterWith(t, 1, g, options)
	if largest := slices.Max(alone.Sum(rules.Sizes)); largest > rules.MaxSize || alone.N > manyVertices/2 {
		t.Errorf("%d clusters, of sizes up to %d", alone.N, largest)
	}
	for _, workers := range []int{2, 7} {
		if !slices.Equal(clusterWith(t, workers, g, options).Coarse, alone.Coarse) {
			t.Errorf("%d workers find other clusters than one", workers)
		}
	}
}

func TestTwoThatChooseEachOtherMeet(t *testing.T) {
	pairs := &graph.Block{Offsets: []uint32{0}}
	for v := range uint32(manyVertices) {
		pairs.Targets, pairs.Offsets = append(pairs.Targets, v^64), append(pairs.Offsets, v+1) // often of another owner
	}
	options := coarsen.Options{Rules: coarsen.Rules{N: manyVertices, MaxSize: 2}, TwoHopAbove: manyVertices}
	if got := clusterWith(t, 3, graph.FromBlock(pairs), options).N; got != manyVertices/2 {
		t.Errorf("%d pairs make %d clusters", manyVertices/2, got)
	}
}
