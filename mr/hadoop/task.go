package hadoop

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
)

// mostCounters is how many counters a container publishes. Too many would fail the job.
const mostCounters = 40

var servesTasks atomic.Bool

// ServeTask must be the first call in the main function of a program that uses
// this engine. In a process that Hadoop started, it runs the task and exits.
// In any other it returns at once.
func ServeTask() {
	servesTasks.Store(true)
	assignment := os.Getenv("KERF_TASK")
	if assignment == "" {
		return
	}
	frames := os.Stdout
	os.Stdout = os.Stderr // what a job prints goes to the container's log
	if err := serve(assignment, os.Stdin, frames); err != nil {
		fmt.Fprintln(os.Stderr, "kerf task:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(assignment string, in io.Reader, out io.Writer) (err error) {
	a := &attempt{frames: frameWriter{out: bufio.NewWriterSize(out, 1<<16)}}
	a.bridge = bridge{&a.frames, bufio.NewReaderSize(in, 1<<16)}
	a.fs = clusterFS{a.bridge}
	if _, err := fmt.Sscan(assignment, &a.phase, &a.bundle, &a.id); err != nil {
		return fmt.Errorf("KERF_TASK is %q: %w", assignment, err)
	}
	go keepAlive(a.bridge)
	if err := a.readSpec(); err != nil {
		return err
	}
	return a.run()
}

// attempt is one container's try at a bundle of tasks.
type attempt struct {
	phase, id string
	bundle    int
	fs        hdfsio.FS
	bridge    bridge
	frames    frameWriter

	spec jobSpec
	plan *engine.Plan
}

func (a *attempt) readSpec() (err error) {
	if a.spec, err = readValue[jobSpec](hdfsio.Local(), specFile); err != nil {
		return err
	}
	runtime.GOMAXPROCS(a.spec.Cores)
	memory.Budget(a.spec.Memory).Enforce(0)
	job := engine.Lookup(a.spec.Job)
	if job == nil {
		return fmt.Errorf("the program has no job %q when it starts: register it at package level, and run the same program in driver and tasks", a.spec.Job)
	}
	content, err := os.ReadFile(paramsFile)
	if err != nil {
		return err
	}
	params, err := codec.Decode(content, reflect.PointerTo(job.Params))
	a.plan = &engine.Plan{Job: job, Params: params, Input: engine.StoredData(job.In, a.fs, a.spec.Input)}
	return err
}

func (a *attempt) run() error {
	output := &bundleOutput{file: engine.RecordFile{FS: a.fs, Path: hdfsio.Join(a.spec.OutputDir, a.id)}}
	runTasks := a.runMaps
	if a.phase == reducePhase {
		runTasks = a.runReducers
	}
	results, err := runTasks(output)
	if err != nil {
		return err
	}
	if err := output.file.Close(); err != nil {
		return err
	}
	if err := a.publishCounters(results); err != nil {
		return err
	}
	if err := writeValue(a.fs, manifestPath(a.spec.Dir, a.phase, a.bundle), manifest{results, !strings.HasSuffix(a.id, "_0")}); err != nil {
		return err
	}
	return a.frames.signal(signalEnd)
}

// publishCounters shows the tasks' counters on Hadoop's pages. The driver takes them from the manifest.
func (a *attempt) publishCounters(results []taskResult) error {
	sums := engine.Counters{}
	for _, result := range results {
		for _, c := range result.Counters {
			if !engine.IsPeak(c.Name) { // Hadoop can only add
				sums[c.Name] += c.Count
			}
		}
	}
	names := slices.Sorted(maps.Keys(sums))
	for _, name := range names[:min(len(names), mostCounters)] {
		if err := a.bridge.tell(call{verb: "count", name: name, number: sums[name]}); err != nil {
			return err
		}
	}
	return nil
}
