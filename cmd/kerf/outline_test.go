package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/engine"
)

func TestEveryCommandHasAnOutline(t *testing.T) {
	for _, command := range newApp().Commands {
		if isStepCommand(command) && outlines[command.Name] == nil {
			t.Errorf("--dry-run has nothing to print for %s: add a line to outlines, in outline.go", command.Name)
		}
		for _, p := range outlines[command.Name] {
			for _, job := range p.Jobs {
				if engine.Lookup(job) == nil {
					t.Errorf("the outline of %s names the job %s, which does not exist", command.Name, job)
				}
			}
		}
	}
}

func runInProcess(t *testing.T, args ...string) string {
	t.Helper()
	var printed strings.Builder
	app := newApp()
	app.Writer = &printed
	if err := app.RunContext(t.Context(), flagsFirst(app, append([]string{"kerf"}, args...))); err != nil {
		t.Fatal(err)
	}
	return printed.String()
}

func TestExampleChainRunsTheOutlinedJobs(t *testing.T) {
	top, _ := filepath.Abs("../..")
	t.Chdir(t.TempDir())
	text, err := os.ReadFile(filepath.Join(top, "testdata/social.txt"))
	if err != nil || os.Mkdir("testdata", 0o777) != nil || os.WriteFile("testdata/social.txt", text, 0o666) != nil {
		t.Fatal("cannot copy the graph", err)
	}
	if testing.Short() {
		t.Skip("partitions with the strong preset")
	}
	var result struct {
		Steps []struct {
			Summary struct{ Cut int64 }
			Records int
		}
	}
	var traffic []struct{ Cut int64 }
	printed := runInProcess(t, "run", filepath.Join(top, "examples/chain.yaml"), "--json", "--quiet", "--work", "work")
	text, _ = os.ReadFile("out/traffic.json")
	if json.Unmarshal([]byte(printed), &result) != nil || json.Unmarshal(text, &traffic) != nil {
		t.Fatalf("not JSON: %s\n%s", printed, text)
	}
	if traffic[0].Cut != result.Steps[1].Summary.Cut || traffic[1].Cut != result.Steps[2].Summary.Cut || result.Steps[5].Records != 1 {
		t.Errorf("the job measured %v, but the steps say %+v", traffic, result.Steps)
	}
	journal, err := checkpoint.Status(hdfsio.Local(), "work")
	if err != nil {
		t.Fatal(err)
	}
	for _, stage := range journal.Stages {
		if !slices.ContainsFunc(outlines["partition"], func(p phase) bool { return slices.Contains(p.Jobs, stage.Job) }) {
			t.Errorf("%s ran the job %s, which its outline lacks", stage.Name, stage.Job)
		}
	}
}
