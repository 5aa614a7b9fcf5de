package runner_test

import (
	"strconv"
	"testing"

	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/runner"
)

func listOf(edges synthetic.Edges) (in runner.Input) {
	for u, v := range edges {
		in.Edges = append(in.Edges, [2]string{strconv.Itoa(u), strconv.Itoa(v)})
	}
	return in
}

// The cuts are what kerf reached when they were recorded, summed over the part
// counts and seeds so that luck evens out. Lower them when it does better.
func TestCutsDoNotGrow(t *testing.T) {
	if testing.Short() {
		t.Skip("partitions 48 times")
	}
	planted, _ := synthetic.LFR{Vertices: 8000, MeanDegree: 12, MaxDegree: 60, Mixing: 0.3, Memberships: 2, MinSize: 20, MaxSize: 200, Seed: 1}.Plant()
	for _, c := range []struct {
		name     string
		edges    synthetic.Edges
		recorded map[string]int
	}{
		{"social", synthetic.Social(20_000, 120_000, 0.15, 1), map[string]int{"default": 124538, "fast": 125322}},
		{"rmat", synthetic.RMAT(1<<13, 60_000, 1), map[string]int{"default": 190472, "fast": 198087}},
		{"lfr", planted, map[string]int{"default": 81254, "fast": 81582}},
		{"grid", synthetic.Grid(150, 100), map[string]int{"default": 5927, "fast": 6229}},
	} {
		in := listOf(c.edges)
		for preset, recorded := range c.recorded {
			cut := 0
			for seed, k := range []int{4, 4, 16, 16, 64, 64} {
				settings := runner.PartitionSettings{K: k, Imbalance: runner.DefaultImbalance, Preset: preset, Seed: uint64(seed)}
				result, err := runner.Partition(t.Context(), in, runner.PartitionOptions{PartitionSettings: settings})
				if err != nil {
					t.Fatal(err)
				}
				for _, ends := range in.Edges {
					a, _ := result.Part(ends[0])
					if b, _ := result.Part(ends[1]); a != b {
						cut++
					}
				}
			}
			if float64(cut) > 1.02*float64(recorded) {
				t.Errorf("%s, preset %s: the cuts sum to %d, more than 2%% above the recorded %d", c.name, preset, cut, recorded)
			}
		}
	}
}
