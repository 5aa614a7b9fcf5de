package runner_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/runner"
)

func tableFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func settingsFor(k int) runner.PartitionSettings {
	return runner.PartitionSettings{K: k, Imbalance: runner.DefaultImbalance, Seed: 1}
}

func partitionOf(t *testing.T, g graphtest.Graph, options runner.PartitionOptions) *runner.PartitionResult {
	t.Helper()
	result, err := runner.Partition(t.Context(), runner.Input{Path: g.WriteMETIS(t)}, options)
	if err != nil {
		t.Fatal(err)
	}
	if cut := graphtest.Cut(g, result.Parts); float64(cut) != result.Cut {
		t.Fatalf("the cut is %d, but is said to be %v", cut, result.Cut)
	}
	return result
}

func TestRepartitioningMovesFewVertices(t *testing.T) {
	grown, deployed := graphtest.Random(1, 8000, 40000, 1), filepath.Join(t.TempDir(), "deployed.tsv")
	old := graphtest.Graph{N: grown.N, Edges: grown.Edges[:len(grown.Edges)*99/100]}
	before := partitionOf(t, old, runner.PartitionOptions{PartitionSettings: settingsFor(8), Output: deployed})
	for k, most := range map[int]struct{ moved, cut float64 }{8: {0.02, 1.04}, 9: {0.15, 1.1}, 7: {0.15, 1.1}} {
		options := runner.PartitionOptions{PartitionSettings: settingsFor(k)}
		fresh := partitionOf(t, grown, options)
		options.Repartition = runner.Repartition{Initial: deployed, MoveCost: runner.DefaultMoveCost, Moves: deployed + ".moves"}
		after := partitionOf(t, grown, options)
		want := "id\tfrom\tto\n"
		for v, part := range after.Parts {
			if part != before.Parts[v] {
				want += fmt.Sprintf("%d\t%d\t%d\n", v+1, before.Parts[v], part)
			}
		}
		if got, err := os.ReadFile(options.Repartition.Moves); err != nil || string(got) != want || after.Moves.Moved != strings.Count(want, "\n")-1 {
			t.Errorf("k %d: the list of moves is wrong, or error %v", k, err)
		}
		if float64(after.Moves.Moved) > most.moved*float64(grown.N) || after.Cut > most.cut*fresh.Cut {
			t.Errorf("k %d: %d vertices moved for a cut of %v; a fresh run cuts %v", k, after.Moves.Moved, after.Cut, fresh.Cut)
		}
	}
}

func TestPlacementHoldsAllAtOnce(t *testing.T) {
	g, shares := graphtest.Random(2, 3000, 12000, 1), []float64{0.5, 0.25, 0.25}
	weights := [][]float64{make([]float64, g.N), make([]float64, g.N)} // degrees, and a column
	for _, e := range g.Edges {
		weights[0][e.U]++
		weights[0][e.V]++
	}
	table := "ID;disk;CPU\n"
	for v := range g.N {
		weights[1][v] = float64(v%7) + 0.5
		table += fmt.Sprintf("%d;1;%d,5\n", v+1, v%7)
	}
	result := partitionOf(t, g, runner.PartitionOptions{PartitionSettings: settingsFor(3), Placement: runner.Placement{
		VertexWeights: tableFile(t, table), Balance: []string{"edges", "cpu"}, Shares: shares, MinFill: 0.98, Pinned: tableFile(t, "10 0\n11 1\n12 2\n"),
	}})
	if pinned := result.Parts[9:12]; !slices.Equal(pinned, []int32{0, 1, 2}) {
		t.Errorf("the pinned vertices are in %v", pinned)
	}
	for c, column := range weights {
		loads, total := make([]float64, 3), 0.0
		for v, weight := range column {
			loads[result.Parts[v]] += weight
			total += weight
		}
		for part, load := range loads {
			if fill := load / total / shares[part]; fill < 0.9798 || fill > 1.0302 || fill > result.Balance[c]+1e-9 {
				t.Errorf("part %d has %.4f of its share of weight %d; the balance is said to be %v", part, fill, c, result.Balance)
			}
		}
	}
}

// piecesOf counts the connected pieces that are left when the cut edges are removed.
func piecesOf(g graphtest.Graph, parts []int32) int {
	parent := slices.Repeat([]int{-1}, g.N)
	root := func(v int) int {
		for parent[v] >= 0 {
			v = parent[v]
		}
		return v
	}
	pieces := g.N
	for _, e := range g.Edges {
		if u, v := root(int(e.U)), root(int(e.V)); u != v && parts[e.U] == parts[e.V] {
			parent[u] = v
			pieces--
		}
	}
	return pieces
}

func TestConnectedPartsOrAReason(t *testing.T) {
	withIsolated := graphtest.Grid(10, 10)
	withIsolated.N += 3
	for name, c := range map[string]struct {
		g      graphtest.Graph
		reason string
	}{
		"grid":              {graphtest.Grid(50, 50), ""},
		"star":              {graphtest.Star(99), "no room"},
		"isolated vertices": {withIsolated, "since the graph is not"},
	} {
		var warnings string
		options := runner.PartitionOptions{PartitionSettings: settingsFor(12), Runtime: runner.Runtime{Warn: func(w string) { warnings += w }}}
		options.Preset = "paper" // whose parts are in many pieces
		if loose := partitionOf(t, c.g, options); piecesOf(c.g, loose.Parts) == 12 {
			t.Errorf("%s: the parts are connected without being asked", name)
		}
		options.Placement.Connected = true
		result := partitionOf(t, c.g, options)
		if strays := piecesOf(c.g, result.Parts) - 12; strays != *result.StrayPieces || (strays > 0) != (c.reason != "") || !strings.Contains(warnings, c.reason) {
			t.Errorf("%s: %d strays, said to be %d; warnings %q", name, strays, *result.StrayPieces, warnings)
		}
	}
}

func hubbedGraph() runner.Input { return listOf(synthetic.Social(4000, 40_000, 0.15, 1)) }

func TestVerticesAndEdgesBalanceExactlyAtLittleCost(t *testing.T) {
	in, cuts := hubbedGraph(), map[float64]float64{}
	for _, imbalance := range []float64{0.03, 0.003, 0} {
		options := runner.PartitionOptions{PartitionSettings: settingsFor(16), Placement: runner.Placement{Balance: []string{"vertices", "edges"}}}
		options.Imbalance, options.Runtime.Warn = imbalance, func(message string) { t.Error(message) }
		result, err := runner.Partition(t.Context(), in, options)
		if err != nil {
			t.Fatal(err)
		}
		degrees := make([]int, options.K)
		for _, ends := range in.Edges {
			for _, id := range ends {
				part, _ := result.Part(id)
				degrees[part]++
			}
		}
		limit := func(total int) int { return int((1 + imbalance) * math.Ceil(float64(total)/16)) }
		cuts[imbalance] = result.Cut
		if slices.Max(degrees) > limit(2*len(in.Edges)) || slices.Max(result.PartSizes) > limit(4000) || result.Cut > 1.3*cuts[0.03] {
			t.Errorf("at %v the parts have %v vertices and %v edges, and the cuts are %v", imbalance, result.PartSizes, degrees, cuts)
		}
	}
}

func TestGrowingWithTwoConstraintsMovesOnlyWhatItMust(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	options := runner.PartitionOptions{PartitionSettings: settingsFor(16), Placement: runner.Placement{Balance: []string{"vertices", "edges"}}, Output: filepath.Join(t.TempDir(), "parts.tsv")}
	if _, err := runner.Partition(t.Context(), hubbedGraph(), options); err != nil {
		t.Fatal(err)
	}
	options.K, options.Repartition, options.Output = 20, runner.Repartition{Initial: options.Output, MoveCost: 1000}, ""
	for _, limits := range [][2]float64{{0.03, 0}, {0.03, 0.9}, {0, 0}} {
		options.Imbalance, options.Placement.MinFill = limits[0], limits[1]
		grown, err := runner.Partition(t.Context(), hubbedGraph(), options)
		if err != nil {
			t.Fatal(err)
		}
		if grown.Moves.Moved > 4000/4 {
			t.Errorf("with the imbalance and minimum %v, %d of 4,000 vertices move, where a fifth must", limits, grown.Moves.Moved)
		}
	}
}
