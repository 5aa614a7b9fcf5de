package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
)

// The sample is a work folder of the release, with a job for each type of record that has a name.
func TestReleasedRecordsOpen(t *testing.T) {
	dir := filepath.Join(checkout, "testdata/work-v1-records")
	journal, err := checkpoint.Status(hdfsio.Local(), dir)
	if err != nil || len(journal.Stages) == 0 {
		t.Fatal(err)
	}
	for _, stage := range journal.Stages {
		stored, err := dataset.Open(hdfsio.Local(), filepath.Join(dir, stage.Dataset))
		if err != nil {
			t.Fatal(err)
		}
		job := engine.Lookup(stage.Job)
		if job == nil || !stored.Holds(job.Out) {
			t.Errorf("the %s of job %s are no longer recognised: see renamedLayouts in package dataset", stored.Type, stage.Job)
			continue
		}
		for _, record := range stored.Data(job.Out).Records {
			if _, err := record.Load(job.Out); err != nil {
				t.Errorf("job %s: %v", stage.Job, err)
			}
		}
	}
}

func TestReleasedChainRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("partitions with the strong preset")
	}
	t.Chdir(folderWith(t, "testdata/social.txt", "testdata/chain-v1.yaml"))
	runInProcess(t, "run", "testdata/chain-v1.yaml", "--quiet")
	if stored, err := dataset.Open(hdfsio.Local(), "out/coarse"); err != nil || stored.Counters["arcs"] == 0 {
		t.Errorf("the last step left %+v, error %v", stored, err)
	}
}

func TestRenamedParamsKeepTheirNames(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("path.txt", []byte("0 1\n1 2\n2 3\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	runInProcess(t, "job", "refine", "path.txt", "--quiet", "-o", "parts.json", "-p", "parts=[0, 0, 1, 1]", "-p", "vertices=!graph vertices",
		"-p", "limits={k: 2, constraints: 1, target: [2, 2], max: [3, 3]}", "-p", "effort={temperatures: [0], patience: 2, max_steps: 5}",
		"-p", "lanes={shape: !graph shape, blocks_per_lane: 1, window_bytes: 1000000}", "-p", "homes={part: [-1, 1, -1, -1], pull: [0, 9, 0, 0]}")
	if text, _ := os.ReadFile("parts.json"); !strings.Contains(string(text), "[0, 1, 1, 1]") {
		t.Errorf("vertex 1 did not go to the part that it prefers: %s", text)
	}
}
