package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/commandline"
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
	if err := app.RunContext(t.Context(), commandline.FlagsFirst(app, append([]string{"kerf"}, args...))); err != nil {
		t.Fatal(err)
	}
	return printed.String()
}

// stagesOf runs a command with a new work folder, and returns its jobs with the paths of their outputs.
func stagesOf(t *testing.T, line string) []checkpoint.Stage {
	t.Helper()
	work := t.TempDir()
	runInProcess(t, append(strings.Fields(line), "--quiet", "--work", work)...)
	journal, err := checkpoint.Status(hdfsio.Local(), work)
	if err != nil {
		t.Fatal(err)
	}
	for i, stage := range journal.Stages {
		journal.Stages[i].Dataset = filepath.Join(work, stage.Dataset)
	}
	return journal.Stages
}

func writePlaces(t *testing.T, name string, count int, id func(i int) string) {
	writeLines(t, name, count+1, func(i int) string {
		if i == 0 {
			return "id\tx\ty"
		}
		return fmt.Sprint(id(i-1), "\t", i*7%41, "\t", i*37%120)
	})
}

// outlinedRuns have, between them, every option that changes which jobs a command runs.
var outlinedRuns = []string{
	"generate social --vertices 2500 --edges 8000 -o g.txt",
	"convert g.txt -o g.graph",
	"convert g.graph -o g.kerf",
	"convert g.kerf -o copy.txt",
	"convert repeats.txt -o repeats.kerf",
	"convert names.txt -o names.kerf",
	"convert one-way.graph -o one-way.txt",
	"convert cmd/kerf/testdata/path.npz -o path.txt",
	"partition g.txt -k 2 -o parts.tsv --balance vertices,edges --coarsen cluster --report page.html",
	"partition g.txt -k 100 -o lanes.tsv --lane-edges 2000 --initial parts.tsv --move-cost 0.3",
	"partition g.txt -k 2 -o paper.tsv --preset paper --connected --objective volume",
	"generate social --vertices 3000 --edges 20000 -o lanes.txt",
	"partition lanes.txt -k 4 -o volume.tsv --objective volume --preset fast --lane-edges 12000",
	"align g.txt g.txt --anchors anchors.tsv -k 2 -o placed --balance edges --coarsen cluster --report page.html",
	"align g.txt g.txt --anchors anchors.tsv -k 2 -o placed --preset paper",
	"align g.txt g.txt --anchors anchors.tsv -k 2 -o placed --datum-parts parts.tsv --anchor-weight 0.3",
	"align g.txt g.txt --anchors anchors.tsv -k 200 -o placed --lane-edges 2000",
	"cascade g.txt --undirected -k 2 -o spread.tsv --samples 64 --frequencies used.tsv --compare --coarsen cluster --report page.html",
	"cascade g.txt --undirected -k 2 -o spread.tsv --samples 64 --model lt --coarsen ewm",
	"cascade g.txt --undirected -k 100 -o spread.tsv --samples 64 --lane-edges 2000",
	"cascade g.txt --undirected -k 2 -o spread.tsv --log log.csv",
	"cascade g.txt --undirected -k 2 -o spread.tsv --initial parts.tsv --initial-frequencies used.tsv --move-cost 1e-12",
	"assign g.txt --users users.tsv --classes classes.tsv -o assigned.tsv --directed --report page.html",
	"assign g.txt --users users.tsv --classes classes.tsv -o assigned.tsv --decentralized",
	"assign g.txt --users users.tsv --classes capped.tsv -o seated.tsv --decentralized",
	"communities g.txt -o cover.tsv --report page.html",
	"communities g.txt -o cover.tsv --directed",
	"communities g.txt -o cover.tsv --preset paper --lane-edges 2000",
	"split g.txt parts.tsv -o servers",
}

// evaluatedRuns are the arguments of both evaluate and report.
var evaluatedRuns = []string{
	"g.txt parts.tsv --balance edges",
	"g.txt parts.tsv --messages --undirected --samples 64 --model lt",
	"g.txt parts.tsv --messages --undirected --log log.csv",
	"g.txt g.txt placed --anchors anchors.tsv",
	"g.txt assigned.tsv --users users.tsv --classes classes.tsv --directed",
	"g.txt seated.tsv --users users.tsv --classes capped.tsv --decentralized",
	"g.txt cover.tsv",
}

func TestOutlinesMatchRealRuns(t *testing.T) {
	t.Chdir(folderWith(t, "cmd/kerf/testdata/path.npz"))
	writePlaces(t, "users.tsv", 2500, strconv.Itoa)
	writePlaces(t, "classes.tsv", 3, strconv.Itoa)
	writeLines(t, "capped.tsv", 3, func(i int) string { return []string{"id\tx\ty\tmax", "a\t0\t0\t1300", "b\t9\t9\t1300"}[i] })
	writeLines(t, "anchors.tsv", 50, func(i int) string { return fmt.Sprint(i, "\t", i+100) })
	writeLines(t, "one-way.graph", 3, func(i int) string { return []string{"2 1", "2", ""}[i] })
	writeLines(t, "repeats.txt", 300_000, func(i int) string { return fmt.Sprint("v", i%5000, " v", (i+1)%5000) })
	writeLines(t, "names.txt", 40_000, func(i int) string { return fmt.Sprint("v", i, " ", 1<<40+i) })
	writeLines(t, "log.csv", 6000, func(i int) string {
		if i == 0 {
			return "user,item,time"
		}
		return fmt.Sprint(i*7%600, ",", i/300, ",", i)
	})
	outlined := func(command, job string) bool {
		return slices.ContainsFunc(outlines[command], func(p phase) bool { return slices.Contains(p.Jobs, job) })
	}
	ran := map[string][]string{}
	lines := slices.Clone(outlinedRuns)
	for _, args := range evaluatedRuns {
		lines = append(lines, "evaluate "+args, "report -o page.html "+args)
	}
	for _, line := range lines {
		command, _, _ := strings.Cut(line, " ")
		ran[command] = append(ran[command], "")
		for _, stage := range stagesOf(t, line) {
			if !outlined(command, stage.Job) && !slices.Contains(ran[command], stage.Job) {
				t.Errorf("kerf %s ran the job %s, which its outline lacks", line, stage.Job)
			}
			ran[command] = append(ran[command], stage.Job)
		}
	}
	for command, phases := range outlines {
		if ran[command] == nil {
			t.Errorf("outlinedRuns has no run of %s", command)
		}
		for _, p := range phases {
			for _, job := range p.Jobs {
				// All commands read alike, and only a graph too large for a test is streamed.
				excused := p.Name == "reading" && slices.Contains(ran["convert"], job) || strings.HasSuffix(p.When, "if no task can hold the graph")
				if !excused && !slices.Contains(ran[command], job) {
					t.Errorf("the outline of %s has the job %s, which none of outlinedRuns runs", command, job)
				}
			}
		}
	}
}

func TestExampleChainMeasuresItsPartitions(t *testing.T) {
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
	printed := runInProcess(t, "run", filepath.Join(top, "examples/chain.yaml"), "--json", "--quiet")
	text, _ = os.ReadFile("out/traffic.json")
	if json.Unmarshal([]byte(printed), &result) != nil || json.Unmarshal(text, &traffic) != nil {
		t.Fatalf("not JSON: %s\n%s", printed, text)
	}
	if traffic[0].Cut != result.Steps[1].Summary.Cut || traffic[1].Cut != result.Steps[2].Summary.Cut || result.Steps[5].Records != 1 {
		t.Errorf("the job measured %v, but the steps say %+v", traffic, result.Steps)
	}
}
