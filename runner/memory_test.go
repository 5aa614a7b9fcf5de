package runner_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/runner"
)

// Text ids, which must be held before the graph is, make the first refusal come early.
func TestTheBudgetThatIsNamedIsEnough(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 300,000 vertices a dozen times")
	}
	const n = 300_000
	var edges, users, anchors strings.Builder
	users.WriteString("id,x,y\n")
	for v := range n {
		const id = "a-user-with-rather-a-long-name-%d"
		fmt.Fprintf(&edges, id+","+id+"\n", v, v/3)
		fmt.Fprintf(&users, id+",%d,0\n", v, v%100)
		fmt.Fprintf(&anchors, id+","+id+"\n", v, v)
	}
	ctx, in, store := t.Context(), runner.Input{Path: tableFile(t, edges.String())}, filepath.Join(t.TempDir(), "g.kerf")
	if _, err := runner.Convert(ctx, in, runner.ConvertOptions{Output: store}); err != nil {
		t.Fatal(err)
	}
	settings := runner.PartitionSettings{K: 4, Imbalance: 0.1, Preset: "fast"}
	both := runner.Placement{Balance: []string{"vertices", "edges"}}
	for name, run := range map[string]func(runner.Runtime) error{
		"partition": func(r runner.Runtime) error {
			return errorOf(runner.Partition(ctx, in, runner.PartitionOptions{PartitionSettings: settings, Placement: both, Runtime: r}))
		},
		"partition of a store": func(r runner.Runtime) error {
			return errorOf(runner.Partition(ctx, runner.Input{Path: store}, runner.PartitionOptions{PartitionSettings: settings, Placement: runner.Placement{Connected: true}, Runtime: r}))
		},
		"align": func(r runner.Runtime) error {
			return errorOf(runner.Align(ctx, []runner.Input{in, {Path: store}}, runner.AlignOptions{PartitionSettings: settings, Anchors: tableFile(t, anchors.String()), Runtime: r}))
		},
		"cascade": func(r runner.Runtime) error {
			return errorOf(runner.Cascade(ctx, in, runner.CascadeOptions{PartitionSettings: settings, Workload: runner.Workload{Samples: 64}, Runtime: r}))
		},
		"communities": func(r runner.Runtime) error {
			return errorOf(runner.Communities(ctx, in, runner.CommunitiesOptions{Preset: "paper", Runtime: r}))
		},
		"assign": func(r runner.Runtime) error {
			options := runner.AssignOptions{UserFile: tableFile(t, users.String()), Runtime: r}
			options.Method, options.Alpha, options.Classes = "game", 0.5, []runner.Class{{ID: "west"}, {ID: "east", Location: runner.Location{99, 0}}}
			return errorOf(runner.Assign(ctx, in, options))
		},
	} {
		refusal := run(runner.Runtime{Memory: 64 << 20})
		named := regexp.MustCompile(`--memory (\d+)MiB or more`).FindStringSubmatch(fmt.Sprint(refusal))
		if named == nil || !errors.Is(refusal, runner.ErrInput) {
			t.Errorf("%s in 64 MiB: %v", name, refusal)
			continue
		}
		mebibytes, _ := strconv.ParseInt(named[1], 10, 64)
		if err := run(runner.Runtime{Memory: mebibytes << 20}); err != nil {
			t.Errorf("%s: %v, after %v", name, err, refusal)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
