package multilevel

import (
	"slices"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
)

// oddParts is enough for groups, and does not divide evenly into them.
const oddParts = leastGroupedParts + 11

func TestGroupsKeepTheirLimitsAndPins(t *testing.T) {
	g := graphtest.Grid(100, 100)
	vertices := graph.Unweighted(g.N)
	vertices.Fixed = slices.Repeat([]int32{graph.Free}, g.N)
	for part := range int32(oddParts) {
		vertices.Fixed[19*part] = part
	}
	level := levelOf(g, vertices)
	d, err := newDriver(t.Context(), testEnv(t, 2, 0), level, equalParts(g, oddParts, 0.2))
	if err != nil {
		t.Fatal(err)
	}
	groups, err := d.findGroups(t.Context(), level, 0, 0)
	if err != nil || groups == nil {
		t.Fatalf("no groups: %v", err)
	}
	firsts := groups.FirstParts
	if firsts[0] != 0 || firsts[len(firsts)-1] != oddParts {
		t.Fatalf("the groups start at %v", firsts)
	}
	for group, load := range vertices.Loads(groups.Of, len(firsts)-1) {
		if parts := firsts[group+1] - firsts[group]; load > int64(parts)*d.Limits.Max[0] {
			t.Errorf("a group of %d parts has %d vertices", parts, load)
		}
	}
	for v, part := range vertices.Fixed {
		if group := groups.Of[v]; part != graph.Free && (int(part) < firsts[group] || int(part) >= firsts[group+1]) {
			t.Errorf("a vertex that is fixed to part %d is in the group from part %d", part, firsts[group])
		}
	}
}

func TestManyCliquesAreFoundThroughGroups(t *testing.T) {
	const size = 16
	g := graphtest.CliqueRing(oddParts, size)
	options := equalParts(g, oddParts, 0.1)
	parts := partitionOrFail(t, testEnv(t, 1, 0), g, options).Parts
	if cut := graphtest.Cut(g, parts); cut > 2*oddParts {
		t.Errorf("the cut is %d, where %d is the least", cut, oddParts)
	}
	if !slices.Equal(partitionOrFail(t, testEnv(t, 3, 1), g, options).Parts, parts) {
		t.Error("three workers that spill find other parts than one")
	}
}

func TestManyPartsKeepSharesMinimumsAndTwoConstraints(t *testing.T) {
	g := graphtest.Grid(160, 160)
	vertices, shares := graph.Vertices{N: g.N, Constraints: 2}, make([]float64, oddParts)
	for v := range g.N {
		vertices.Weights = append(vertices.Weights, 1, int64(1+v%3))
	}
	for part := range shares {
		shares[part] = float64(1 + 2*part/oddParts)
	}
	options := Options{Limits: graph.NewLimits(vertices.Totals(), oddParts, 0.1, shares), Preset: defaultPreset()}
	for _, target := range options.Limits.Target {
		options.Limits.Min = append(options.Limits.Min, target*8/10)
	}
	result, err := Partition(t.Context(), testEnv(t, 2, 0), levelOf(g, vertices), options)
	if err == nil {
		err = graphtest.CheckParts(vertices, options.Limits, result.Parts)
	}
	if err != nil {
		t.Fatal(err)
	}
	// Squares of 33 and of 65 vertices would cut about 6,900 edges.
	if cut := graphtest.Cut(g, result.Parts); cut > 9000 {
		t.Errorf("the cut is %d", cut)
	}
}
