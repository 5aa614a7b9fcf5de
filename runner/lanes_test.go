package runner

import (
	"bufio"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/hash"
)

// writeHubsFirst writes a graph of groups of 40 users, each of whom also follows a
// popular user or two. Those have the lowest ids, and the groups' members are scattered.
func writeHubsFirst(t *testing.T, n int) (name string, edges int64) {
	name, random := filepath.Join(t.TempDir(), "g.txt"), hash.Stream(1)
	groups := n / 40
	err := hdfsio.WriteFile(hdfsio.Local(), name, func(w *bufio.Writer) error {
		for v := range n {
			for range 4 {
				fmt.Fprintln(w, v, v%groups+groups*random.Below(40))
			}
			fmt.Fprintln(w, v, random.Below(1+random.Below(1+random.Below(n/4))))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return name, 5 * int64(n)
}

func TestOptionsKeepEveryTaskWithinTwoLanes(t *testing.T) {
	name, edges := writeHubsFirst(t, 12_000)
	deployed := filepath.Join(t.TempDir(), "parts.tsv")
	for _, options := range []PartitionOptions{
		{Output: deployed},
		{Repartition: Repartition{Initial: deployed, MoveCost: 0.3}},
		{Placement: Placement{Connected: true}},
		{Objective: "volume"},
		{Objective: "volume", Placement: Placement{Connected: true}},
	} {
		options.PartitionSettings = PartitionSettings{K: 3, Imbalance: DefaultImbalance, Preset: "fast", LaneEdges: edges / 16}
		result, err := Partition(t.Context(), Input{Path: name}, options)
		if err != nil {
			t.Fatal(err)
		}
		if most := result.Levels[0].MostTaskEdges; most > 2*options.LaneEdges || options.Placement.Connected && *result.StrayPieces > 0 {
			t.Errorf("%+v: a task read %d edges, and there are %v strays", options, most, result.StrayPieces)
		}
	}
}

func TestLanesKeepTheCutAndBoundEveryTask(t *testing.T) {
	name, edges := writeHubsFirst(t, 40_000)
	for _, k := range []int{16, 200} {
		run := func(laneEdges int64, workers int) (*PartitionResult, int) {
			options, jobs := PartitionOptions{PartitionSettings: PartitionSettings{K: k, Imbalance: DefaultImbalance, Seed: 1}}, 0
			options.LaneEdges, options.Runtime.Workers = laneEdges, workers
			options.Runtime.Progress = func(p Progress) {
				if p.Counters != nil {
					jobs++
				}
			}
			result, err := Partition(t.Context(), Input{Path: name}, options)
			if err != nil {
				t.Fatal(err)
			}
			return result, jobs
		}
		alone, _ := run(0, 2)
		lanes, jobs := run(edges/32, 2)
		if first := alone.Levels[0]; first.MostTaskEdges != first.Edges {
			t.Errorf("one task read %d of %d edges", first.MostTaskEdges, first.Edges)
		}
		if lanes.Cut > 1.05*alone.Cut || jobs > 70 {
			t.Errorf("k = %d: 32 lanes cut %v in %d jobs, and one lane %v", k, lanes.Cut, jobs, alone.Cut)
		}
		for _, level := range lanes.Levels {
			if level.Vertices > 5000 && (level.MostTaskEdges > 2*edges/32 || level.MostTaskEdges < min(level.Edges, edges/64)) {
				t.Errorf("k = %d: in lanes of %d edges, a level is %+v", k, edges/32, level)
			}
		}
		if serial, _ := run(edges/32, 1); !slices.Equal(serial.Parts, lanes.Parts) {
			t.Errorf("k = %d: one worker gives other parts", k)
		}
	}
}
