package runner_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/runner"
)

// alignment is a test's networks. Each user is a list of vertices, with -1 for no account.
type alignment struct {
	graphs []graphtest.Graph
	users  [][]int
}

func (a alignment) run(t *testing.T, options runner.AlignOptions) *runner.AlignResult {
	t.Helper()
	var inputs []runner.Input
	for _, g := range a.graphs {
		inputs = append(inputs, runner.Input{Path: g.WriteMETIS(t)})
	}
	var table strings.Builder
	for _, accounts := range a.users {
		cells := make([]string, len(accounts))
		for i, v := range accounts {
			if v >= 0 {
				cells[i] = fmt.Sprint(v + 1)
			}
		}
		fmt.Fprintln(&table, strings.Join(cells, "\t"))
	}
	options.Anchors = tableFile(t, table.String())
	result, err := runner.Align(t.Context(), inputs, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func (a alignment) split(parts [][]int32) (split int) {
	for _, accounts := range a.users {
		used := map[int32]bool{}
		for i, v := range accounts {
			if v >= 0 {
				used[parts[i][v]] = true
			}
		}
		split += min(1, len(used)-1)
	}
	return split
}

// check recomputes the summary, and the balance of all networks from the first on.
func (a alignment) check(result *runner.AlignResult, settings runner.PartitionSettings, first int) error {
	var parts [][]int32
	for i, g := range a.graphs {
		network := result.Networks[i]
		parts = append(parts, network.Parts)
		if cut := graphtest.Cut(g, network.Parts); float64(cut) != network.Cut {
			return fmt.Errorf("network %d has a cut of %d, not %v", i, cut, network.Cut)
		}
		limits := graph.NewLimits([]int64{int64(g.N)}, settings.K, settings.Imbalance, nil)
		if err := graphtest.CheckParts(graph.Unweighted(g.N), limits, network.Parts); err != nil && i >= first {
			return fmt.Errorf("network %d: %w", i, err)
		}
	}
	if split := a.split(parts); result.Anchors.Split != split || result.Anchors.Count != len(a.users) {
		return fmt.Errorf("%d of %d anchors are split, but the summary is %+v", split, len(a.users), result.Anchors)
	}
	return nil
}

func drawAlignment(r *rapid.T) (a alignment) {
	for range rapid.IntRange(2, 3).Draw(r, "networks") {
		a.graphs = append(a.graphs, graphtest.Draw(r, 60, 200))
	}
	random := hash.Stream(rapid.Uint64().Draw(r, "anchor seed"))
	for user := range rapid.IntRange(1, 30).Draw(r, "anchors") {
		accounts := []int{user, 2 * user, 59 - user}[:len(a.graphs)]
		if absent := random.Below(5); len(accounts) == 3 && absent < 3 {
			accounts[absent] = -1
		}
		a.users = append(a.users, accounts)
	}
	return a
}

func TestAlignBalancesEveryNetworkAndKeepsAnchors(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		a, settings := drawAlignment(r), settingsFor(rapid.IntRange(1, 12).Draw(r, "k"))
		options := runner.AlignOptions{PartitionSettings: settings}
		mode := rapid.SampledFrom([]string{"together", "weighted", "paper"}).Draw(r, "mode")
		switch mode {
		case "weighted":
			options.AnchorWeight = new(rapid.Float64Range(0, 5).Draw(r, "anchor weight"))
		case "paper":
			options.Preset = mode
		}
		result := a.run(t, options)
		if err := a.check(result, settings, 0); err != nil {
			r.Fatal(err)
		}
		if mode == "together" && (result.Anchors.Split > 0 || math.Abs(result.Anchors.NMI-1) > 1e-9) {
			r.Fatalf("anchors: %+v", result.Anchors)
		}
	})
}

// Each network has two vertices, so they must part; three users cannot all be apart in two parts.
func TestAlignKeepsBalanceWhereAnchorsCannotStay(t *testing.T) {
	pair := graphtest.Star(1)
	a := alignment{[]graphtest.Graph{pair, pair, pair}, [][]int{{0, 0, -1}, {1, -1, 0}, {-1, 1, 1}}}
	var warnings []string
	options := runner.AlignOptions{PartitionSettings: settingsFor(2), Runtime: runner.Runtime{Warn: func(w string) { warnings = append(warnings, w) }}}
	result := a.run(t, options)
	if err := a.check(result, options.PartitionSettings, 0); err != nil || result.Anchors.Split != 1 || len(warnings) != 1 {
		t.Errorf("anchors %+v, warnings %q, error %v", result.Anchors, warnings, err)
	}
}

// Vertex 0's two accounts are in cliques that the other anchors hold apart.
func crossedAnchor() alignment {
	cliques := graphtest.CliqueRing(2, 8)
	return alignment{[]graphtest.Graph{cliques, cliques}, [][]int{{1, 1}, {2, 2}, {3, 3}, {9, 9}, {10, 10}, {11, 11}, {4, 12}}}
}

func TestAnchorWeightTradesAnchorsForCut(t *testing.T) {
	settings := settingsFor(2)
	settings.Imbalance = 0.2
	datum := tableFile(t, strings.Repeat("1\n", 8)+strings.Repeat("0\n", 8))
	for _, datumParts := range []string{"", datum} {
		for weight, want := range map[float64]int{0.5: 1, 6.5: 1, 7.5: 0, 1e300: 0} { // leaving a clique cuts 7 edges
			result := crossedAnchor().run(t, runner.AlignOptions{PartitionSettings: settings, AnchorWeight: &weight, DatumParts: datumParts})
			if cut := result.Networks[0].Cut + result.Networks[1].Cut; result.Anchors.Split != want || cut != float64(4+7*(1-want)) {
				t.Errorf("weight %v, datum %q: %d anchors split at a cut of %v", weight, datumParts, result.Anchors.Split, cut)
			}
		}
	}
}

func TestDatumStaysAndOnlyBalanceSplitsAnchors(t *testing.T) {
	a := alignment{graphs: []graphtest.Graph{graphtest.Random(1, 3000, 9000, 1), graphtest.Random(2, 2000, 9000, 1)}}
	for v := range 900 {
		a.users = append(a.users, []int{v, 2 * v})
	}
	datum, text := make([]int32, 3000), ""
	for v := range datum {
		datum[v] = int32(max(0, min(3, (v-500)/100))) // 600 anchors are in part 0, where 515 fit
		text += fmt.Sprintln(datum[v])
	}
	options := runner.AlignOptions{PartitionSettings: settingsFor(4), DatumParts: tableFile(t, text)}
	result := a.run(t, options)
	if err := a.check(result, options.PartitionSettings, 1); err != nil || result.Anchors.Split != 600-515 || !slices.Equal(result.Networks[0].Parts, datum) {
		t.Errorf("anchors %+v, error %v", result.Anchors, err)
	}
}
