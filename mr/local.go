package mr

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"os"
	"runtime"
	"sync/atomic"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
)

// LocalOptions configures the local engine. The zero value is ready to use.
type LocalOptions struct {
	// Workers is how many tasks run at once. The default is all cores.
	Workers int
	// Memory is how many bytes of data sets and shuffled values stay in memory;
	// the rest go to files. What a task itself holds is not counted. The
	// default is no limit.
	Memory int64
	// TaskMemory is how many bytes a job's parameters and its running tasks may
	// hold. Fewer tasks than Workers run at once if they would not fit, but always
	// one. The default is no limit.
	TaskMemory int64
	// SpillDir is where the engine makes its own folder, if it needs one. The
	// default is the system's temporary folder.
	SpillDir string
	// Attempts is how often a failing task is run. The default is 3.
	Attempts int
	// FS holds the spilled files and is given to tasks. The default is the local disk.
	FS hdfsio.FS
}

// Local is the engine that runs tasks as goroutines of this process. It may run
// several jobs at once.
type Local struct {
	options LocalOptions
	dir     string
	held    atomic.Int64 // bytes reserved from options.Memory
	files   atomic.Int64 // spill files named so far
}

// NewLocal returns a local engine, which must be closed.
func NewLocal(options LocalOptions) *Local {
	options.Workers = cmp.Or(max(0, options.Workers), runtime.GOMAXPROCS(0))
	options.Memory = cmp.Or(max(0, options.Memory), math.MaxInt64)
	options.Attempts = cmp.Or(max(0, options.Attempts), 3)
	if options.FS == nil {
		options.FS = hdfsio.Local()
	}
	dir := hdfsio.Join(cmp.Or(options.SpillDir, os.TempDir()), "kerf-spill-"+rand.Text()[:12])
	return &Local{options: options, dir: dir}
}

// Close removes the engine's files. The data sets that it made become invalid.
func (l *Local) Close() error {
	if l.files.Load() == 0 {
		return nil
	}
	return l.options.FS.RemoveAll(l.dir)
}

// Run implements Engine. Call it through Job.Run.
func (l *Local) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, Counters, error) {
	job := &localJob{engine: l, plan: plan, counters: Counters{}}
	outputs, err := job.run(ctx)
	if err != nil {
		releaseAll(outputs)
		return nil, nil, err
	}
	data := &engine.Data{Type: plan.Job.Out, OnRelease: func() { releaseAll(outputs) }}
	for _, output := range outputs {
		data.Records = append(data.Records, output.records...)
		output.records = nil
	}
	return data, job.counters, nil
}

// allocation is the memory and the files that one attempt's output takes.
type allocation struct {
	engine *Local
	bytes  atomic.Int64
	file   *engine.RecordFile // nil until something is spilled
}

// reserve takes size bytes from the engine's budget, if it has them.
func (a *allocation) reserve(size int64) bool {
	if a.engine.held.Add(size) > a.engine.options.Memory {
		a.engine.held.Add(-size)
		return false
	}
	a.bytes.Add(size)
	return true
}

func (a *allocation) unreserve(size int64) {
	a.bytes.Add(-size)
	a.engine.held.Add(-size)
}

// spillFile returns the attempt's file, which is made on first use.
func (a *allocation) spillFile() *engine.RecordFile {
	if a.file == nil {
		name := fmt.Sprintf("%06d", a.engine.files.Add(1))
		a.file = &engine.RecordFile{FS: a.engine.options.FS, Path: hdfsio.Join(a.engine.dir, name)}
	}
	return a.file
}

// closeFile closes the attempt's file, so that it can be read.
func (a *allocation) closeFile(t *engine.Task) error {
	if a.file == nil {
		return nil
	}
	t.Count(engine.SpilledBytes, a.file.Size())
	return a.file.Close()
}

func (a *allocation) release() {
	a.unreserve(a.bytes.Load())
	if a.file != nil {
		_ = a.file.Close()                   // its content is no longer wanted
		_ = a.file.FS.RemoveAll(a.file.Path) // if this fails, Close removes the whole folder
		a.file = nil
	}
}
