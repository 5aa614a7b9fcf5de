package hadoop

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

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
	a := &attempt{fs: hdfsio.NewMux(context.Background()), in: bufio.NewReaderSize(in, 1<<16)}
	a.frames.out = bufio.NewWriterSize(out, 1<<16)
	if _, err := fmt.Sscan(assignment, &a.phase, &a.bundle, &a.id); err != nil {
		return fmt.Errorf("KERF_TASK is %q: %w", assignment, err)
	}
	if a.dir, err = url.QueryUnescape(os.Getenv("KERF_TASK_DIR")); err != nil {
		return err
	}
	if err := a.readSpec(); err != nil {
		return err
	}
	runtime.GOMAXPROCS(a.spec.Cores)
	debug.SetMemoryLimit(a.spec.Memory)
	return a.run()
}

// attempt is one container's try at a bundle of tasks.
type attempt struct {
	phase, id, dir string
	bundle         int
	fs             hdfsio.FS
	in             *bufio.Reader
	frames         frameWriter

	spec jobSpec
	plan *engine.Plan
}

func (a *attempt) readSpec() (err error) {
	if a.spec, err = readValue[jobSpec](a.fs, hdfsio.Join(a.dir, specFile)); err != nil {
		return err
	}
	job := engine.Lookup(a.spec.Job)
	if job == nil {
		return fmt.Errorf("the program has no job %q when it starts: register it at package level, and run the same program in driver and tasks", a.spec.Job)
	}
	params, err := codec.Decode(a.spec.Params, reflect.PointerTo(job.Params))
	a.spec.Params = nil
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
	if err := writeValue(a.fs, manifestPath(a.dir, a.phase, a.bundle), manifest{results, !strings.HasSuffix(a.id, "_0")}); err != nil {
		return err
	}
	return a.frames.signal(signalEnd)
}

// exitWithBridge ends a map task's process if the bridge dies, since nothing else
// would. The bridge sends a map task nothing, but keeps the pipe open while it lives.
func (a *attempt) exitWithBridge() {
	_, _ = io.Copy(io.Discard, a.in)
	fmt.Fprintln(os.Stderr, "kerf task: the container's Java process has ended")
	os.Exit(1)
}

// clusterFS refuses local paths, since a container's disk is not the driver's.
type clusterFS struct{ hdfsio.FS }

func (c clusterFS) Open(name string, offset int64) (io.ReadCloser, error) {
	if !hdfsio.IsHDFS(name) {
		return nil, offCluster(name)
	}
	return c.FS.Open(name, offset)
}

func (c clusterFS) Create(name string) (io.WriteCloser, error) {
	if !hdfsio.IsHDFS(name) {
		return nil, offCluster(name)
	}
	return c.FS.Create(name)
}

func offCluster(name string) error {
	return fault.Inputf("%s is on the driver's disk, where tasks on the cluster cannot reach it: use an hdfs:// path", name)
}
