package runner_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/runner"
)

var cascadeInput = runner.Input{Path: "../testdata/social.txt"}

func cascadeOptions() runner.CascadeOptions {
	return runner.CascadeOptions{
		PartitionSettings: runner.PartitionSettings{K: 8, Imbalance: 0.05, Seed: 1},
		Workload:          runner.Workload{Undirected: true, Probability: "uniform"},
	}
}

// hubs returns a graph without communities, where only the cascades tell which edges to keep.
func hubs(t *testing.T) runner.Input {
	path := filepath.Join(t.TempDir(), "hubs.txt")
	if _, err := runner.Generate(t.Context(), runner.GenerateOptions{Model: "rmat", Vertices: 2048, Edges: 12_000, Seed: 1, Output: path}); err != nil {
		t.Fatal(err)
	}
	return runner.Input{Path: path}
}

func runCascade(t *testing.T, in runner.Input, options runner.CascadeOptions) *runner.CascadeResult {
	t.Helper()
	result, err := runner.Cascade(t.Context(), in, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// recountMessages reads written frequencies, and returns the messages and each part's load.
func recountMessages(t *testing.T, path string, result *runner.CascadeResult) (messages float64, loads []float64) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	parts, loads := map[string]int32{}, make([]float64, result.K)
	for v, part := range result.Parts {
		parts[result.ID(v)] = part
	}
	for row := range slices.Chunk(strings.Fields(string(text))[3:], 3) {
		frequency, _ := strconv.ParseFloat(row[2], 64)
		if loads[parts[row[1]]] += frequency; parts[row[0]] != parts[row[1]] {
			messages += frequency
		}
	}
	return messages, loads
}

func TestCascadeBeatsItsBaselines(t *testing.T) {
	in, options, dir := hubs(t), cascadeOptions(), t.TempDir()
	options.Compare, options.Output, options.Frequencies = true, filepath.Join(dir, "parts.tsv"), filepath.Join(dir, "used.tsv")
	result := runCascade(t, in, options)
	if messages, _ := recountMessages(t, options.Frequencies, result); math.Abs(messages/result.Messages-1) > 1e-4 {
		t.Errorf("the frequencies give %v messages, and the summary %v", messages, result.Messages)
	}
	if len(result.Trial.Baselines) != 3 {
		t.Fatalf("the trial is %+v", result.Trial)
	}
	for _, baseline := range result.Trial.Baselines {
		if baseline.Messages.Mean <= result.Trial.Messages.Mean {
			t.Errorf("%+v is no worse than %+v", baseline, result.Trial.Messages)
		}
	}
	other, err := runner.EvaluateMessages(t.Context(), in, runner.MessagesOptions{Parts: options.Output, Workload: options.Workload, Seed: 2})
	if err != nil || math.Abs(other.Messages.Mean-result.Trial.Messages.Mean) > other.Messages.Margin+result.Trial.Messages.Margin {
		t.Errorf("evaluated as %+v, but tried as %+v: %v", other, result.Trial.Messages, err)
	}
}

// Here the frequencies are nearly the probabilities, and what is left misleads coarsening.
func TestCascadeKeepsUpWithItsBaselinesOnCommunities(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	path, options := filepath.Join(t.TempDir(), "lfr.txt"), cascadeOptions()
	options.K, options.Compare = 16, true
	for _, mixing := range []float64{0, 0.1} {
		if _, err := runner.Generate(t.Context(), runner.GenerateOptions{Model: "lfr", Vertices: 3000, Mixing: mixing, Seed: 1, Output: path}); err != nil {
			t.Fatal(err)
		}
		for _, options.Workload.Probability = range []string{"in-degree", "uniform"} {
			trial := runCascade(t, runner.Input{Path: path}, options).Trial
			for _, baseline := range trial.Baselines {
				// All are measured on the same samples, so their ratio is far more exact than their margins.
				if trial.Messages.Mean > 1.005*baseline.Messages.Mean {
					t.Errorf("with mixing %v and %s, %+v loses to %+v", mixing, options.Workload.Probability, trial.Messages, baseline)
				}
			}
		}
	}
}

// Each item goes from user 0 to user 1, and its two rows are half of the log apart.
func TestCascadeReadsALargeLogInSplits(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	const rows = 700_000
	dir, log := t.TempDir(), []byte("user,item,time\n")
	for row := range rows {
		log = fmt.Appendf(log, "%d,%d,%d\n", row/(rows/2), row%(rows/2), 1_700_000_000+row)
	}
	in, options := runner.Input{Path: filepath.Join(dir, "ring.txt")}, cascadeOptions()
	options.K, options.Workload, options.Runtime.Memory = 2, runner.Workload{Log: filepath.Join(dir, "log.csv")}, 64<<20
	var warnings string
	options.Runtime.Warn = func(message string) { warnings += message }
	run := func(lastRows string) (*runner.CascadeResult, error) {
		if err := errors.Join(os.WriteFile(in.Path, []byte("0 1\n1 2\n2 3\n3 0\n"), 0o600), os.WriteFile(options.Workload.Log, append(log, lastRows...), 0o600)); err != nil {
			t.Fatal(err)
		}
		return runner.Cascade(t.Context(), in, options)
	}
	result, err := run("zed,\"" + strings.Repeat("a cell that spans splits\n", 50_000) + "\",1\n")
	if err != nil || result.Workload.Cascades != rows/2 || math.Abs(result.Transfers-1) > 1e-9 || !strings.Contains(warnings, `"zed", on line 700002`) {
		t.Errorf("result %+v, warnings %q, error %v", result, warnings, err)
	}
	if _, err := run("1,song,soon\n"); !strings.Contains(fmt.Sprint(err), "log.csv: line 700002") {
		t.Errorf("the error is %v", err)
	}
}

func TestBlendTradesMessagesForCutEdges(t *testing.T) {
	in, options := hubs(t), cascadeOptions()
	pure := runCascade(t, in, options)
	options.Blend = 0.01
	if blended := runCascade(t, in, options); blended.CutEdges >= pure.CutEdges || blended.Messages <= pure.Messages {
		t.Errorf("blended: %d edges and %v messages; pure: %d and %v", blended.CutEdges, blended.Messages, pure.CutEdges, pure.Messages)
	}
}

func TestBalanceLoad(t *testing.T) {
	options := cascadeOptions()
	options.Workload.Probability, options.Workload.Samples, options.Frequencies = "0.08", 2000, filepath.Join(t.TempDir(), "used.tsv")
	for _, options.BalanceLoad = range []bool{false, true} {
		result := runCascade(t, cascadeInput, options)
		_, loads := recountMessages(t, options.Frequencies, result)
		if balance := slices.Max(loads) * 8 / result.Transfers; (balance < 1.06) != options.BalanceLoad || result.Balance[0] > 1.06 {
			t.Errorf("with BalanceLoad %v, the load's balance is %v and the summary's %v", options.BalanceLoad, balance, result.Balance)
		}
	}
}

func TestCascadeRepartitionsWithFewMoves(t *testing.T) {
	text, err := os.ReadFile(cascadeInput.Path)
	if err != nil {
		t.Fatal(err)
	}
	var older []string
	for i, line := range slices.Collect(strings.Lines(string(text))) {
		if i%20 != 19 {
			older = append(older, line)
		}
	}
	dir := t.TempDir()
	first := cascadeOptions()
	first.Workload.Probability, first.Output, first.Frequencies = "0.3", filepath.Join(dir, "parts.tsv"), filepath.Join(dir, "used.tsv.gz")
	if err := os.WriteFile(filepath.Join(dir, "older.txt"), []byte(strings.Join(older, "")), 0o600); err != nil {
		t.Fatal(err)
	}
	before := runCascade(t, runner.Input{Path: filepath.Join(dir, "older.txt")}, first)

	second := cascadeOptions()
	second.Workload, second.Compare = first.Workload, true
	anew := runCascade(t, cascadeInput, second)
	second.Repartition, second.InitialFrequencies = runner.Repartition{Initial: first.Output, MoveCost: 1}, first.Frequencies
	updated := runCascade(t, cascadeInput, second)
	if *updated.NewEdges != 2*(updated.Graph.Edges-before.Graph.Edges) || updated.Moves.Moved > len(updated.Parts)/20 {
		t.Errorf("%d new edges, and %+v", *updated.NewEdges, updated.Moves)
	}
	if truth := updated.Trial.Messages.Mean; truth > 1.05*anew.Trial.Messages.Mean || math.Abs(updated.Messages/truth-1) > 0.05 {
		t.Errorf("%v messages, predicted as %v; sampling anew gives %v", truth, updated.Messages, anew.Trial.Messages.Mean)
	}
}
