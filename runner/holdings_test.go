package runner

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/align"
	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/cascade"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/community"
	"github.com/kerf/kerf/internal/convert"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/split"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// scale weighs the live heap. Its engine keeps every record in a file and runs one task
// at a time, so what is live between jobs is the driver's, and what a job adds is a task's.
type scale struct {
	engine       mr.Engine
	driver, task int64
	heaviestJob  string

	empty, allocated int64
	job              string // that is running
	beforeJob        int64  // less its parameters, of which a task on a cluster has a copy
}

func liveBytes() int64 {
	runtime.GC()
	runtime.GC() // pools are emptied by the second
	return readMetric("/gc/heap/live:bytes")
}

func readMetric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

func (s *scale) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	live := liveBytes()
	s.driver, s.job, s.beforeJob = max(s.driver, live-s.empty), plan.Job.Name, live-codec.Size(plan.Params)
	defer func() { s.job = "" }()
	return s.engine.Run(ctx, plan)
}

// weigh is called whenever a file is used. It looks once for each megabyte that is allocated.
func (s *scale) weigh(faultfs.Op, string) error {
	if allocated := readMetric("/gc/heap/allocs:bytes"); allocated > s.allocated+1<<20 {
		live := liveBytes()
		if s.allocated = allocated; s.job == "" {
			s.driver = max(s.driver, live-s.empty)
		} else if live-s.beforeJob > s.task {
			s.task, s.heaviestJob = live-s.beforeJob, s.job
		}
	}
	return nil
}

func weighCommand(t *testing.T, run func(*jobs.Env) error) *scale {
	s := &scale{empty: liveBytes()}
	fsys := faultfs.Wrap(hdfsio.Local(), s.weigh)
	s.engine = mr.NewLocal(mr.LocalOptions{Workers: 1, Memory: 1, FS: fsys, SpillDir: t.TempDir()})
	env := jobs.NewEnv(s, 1, 48<<20) // too little for any command to take the larger graph whole
	env.FS = fsys
	if err := run(env); err != nil {
		t.Fatal(err)
	}
	return s
}

type namedRun struct {
	name string
	run  func(*jobs.Env) error
}

func runs[Result any](t *testing.T, c command[Result]) func(*jobs.Env) error {
	return func(env *jobs.Env) error {
		_, err := c.Run(t.Context(), env)
		return err
	}
}

// commandsOn returns the commands of the manual's table on a new graph, in an order in which each finds its inputs.
func commandsOn(t *testing.T, n int, edges, laneEdges int64) []namedRun {
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	if _, err := Generate(t.Context(), GenerateOptions{Model: "social", Vertices: n, Edges: edges, Mixing: 0.02, Output: at("g.txt")}); err != nil {
		t.Fatal(err)
	}
	var users strings.Builder
	for v := range n {
		fmt.Fprintf(&users, "%d,%d,0\n", v, v%100)
	}
	for name, text := range map[string]string{"users.csv": "id,x,y\n" + users.String(), "anchors.txt": "1 2\n3 4\n", "small.txt": "1 2\n2 3\n3 4\n4 5\n"} {
		if err := os.WriteFile(at(name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	store, settings := ingest.Input{Path: at("g.kerf")}, partition.Settings{K: 4, Imbalance: 0.1, Preset: "fast", LaneEdges: laneEdges}
	assigning := &assign.Command{Source: assign.Source{Graph: store, UserFile: at("users.csv")}, Decentralized: true}
	assigning.Method, assigning.Alpha = "game", 0.5
	assigning.Classes = []assign.GivenClass{{ID: "west", Max: n / 2}, {ID: "east", Location: assign.Location{99, 0}, Max: n}}
	return []namedRun{
		{"convert", runs(t, &convert.Command{Graph: ingest.Input{Path: at("g.txt")}, Output: store.Path, To: "store"})},
		{"partition", runs(t, &partition.Command{Graph: store, Settings: settings, Output: at("parts.tsv")})},
		{"evaluate", runs(t, &partition.Evaluate{Graph: store, Parts: at("parts.tsv")})},
		{"split", runs(t, &split.Command{Graph: store, Parts: at("parts.tsv"), Output: at("servers")})},
		{"align", runs(t, &align.Command{Graphs: []ingest.Input{store, {Path: at("small.txt")}}, Anchors: at("anchors.txt"), Settings: settings})},
		{"cascade", runs(t, &cascade.Command{Graph: store, Settings: settings, Workload: cascade.Workload{Undirected: true, Probability: "0.002", Samples: 64}})},
		{"assign", runs(t, assigning)},
		{"communities", runs(t, &community.Command{Graph: store, Preset: "paper", LaneEdges: laneEdges})},
	}
}

func TestCommandsHoldWhatTheManualSays(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every command through files, twice")
	}
	manual, err := os.ReadFile("../docs/hadoop.md")
	if err != nil {
		t.Fatal(err)
	}
	// Buffers, and the coarsest level. The edges of the larger graph take 4 MB.
	const driverFixed, taskFixed = 2 << 20, 2 << 20
	for _, n := range []int64{8_000, 16_000} {
		edges := n * n / 500
		laneEdges := edges / 16
		for _, c := range commandsOn(t, int(n), edges, laneEdges) {
			name, s := c.name, weighCommand(t, c.run)
			row := regexp.MustCompile("(?m)^\\| `" + name + "`[^|]*\\| (\\d+) \\| (\\d+) \\| (\\d+) \\| (\\d+) \\|").FindSubmatch(manual)
			if row == nil {
				t.Errorf("the manual's table has no row for %s", name)
				continue
			}
			cell := func(i int) int64 { number, _ := strconv.ParseInt(string(row[i]), 10, 64); return number }
			if most := driverFixed + cell(1)*n + cell(2)*edges; s.driver > most {
				t.Errorf("%s, %d vertices: the driver holds %d bytes, and the manual allows %d", name, n, s.driver, most)
			}
			if most := taskFixed + cell(3)*n + cell(4)*laneEdges; s.task > most && s.heaviestJob != "count-cascades" { // which runs only if the graph fits
				t.Errorf("%s, %d vertices: a task of %s holds %d bytes, and the manual allows %d", name, n, s.heaviestJob, s.task, most)
			}
		}
	}
}
