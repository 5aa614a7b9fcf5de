package hadoop

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"sync"
	"weak"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/mr"
)

// JavaMemory is the part of a container's memory that Hadoop's own process
// takes, for sorting and merging the shuffle. Tasks have the rest.
const JavaMemory = 512 << 20

// leastContainer leaves a task the smallest budget.
const leastContainer = JavaMemory + memory.Least

// Options configures the engine. The zero value is ready to use.
type Options struct {
	// Dir is where on HDFS the engine makes its own folder. The default is hdfs:///tmp.
	Dir string
	// Queue is YARN's queue. The default is the cluster's.
	Queue string
	// ContainerMemory is the size of a container in bytes, JavaMemory included.
	// It is cut to the largest that YARN has room for. Without it, and without
	// TaskMemory, a container has 2 GiB.
	ContainerMemory int64
	// TaskMemory, in place of ContainerMemory, is the most bytes that the tasks of a
	// container may need. Each job then gets containers of the size that it is
	// expected to need, and starts again in larger ones if YARN kills a task.
	TaskMemory int64
	// ContainerCores is how many cores a container has. The default is 1.
	ContainerCores int
	// Containers is the most containers that a job's map tasks, or its reducers,
	// are bundled into. The default is as many as the cluster can hold at once.
	Containers int
	// Settings are Hadoop's, as its -D option takes them.
	Settings map[string]string
	// Program is a Linux build of the running program, for a cluster whose
	// machines cannot run this one.
	Program string
	// Clusters, if set, returns addresses on HDFS that tasks open by themselves. With
	// Kerberos they need a delegation token for each name service, and get one anyway
	// for those of their input and of Dir.
	Clusters func() []string
	// Watch, if set, is told the id and the state of a job's application while it runs.
	Watch func(application, state string)
	// Warn, if set, is told of what does not stop a job.
	Warn func(message string)
}

// Engine runs jobs on the cluster that the hadoop command, in HADOOP_HOME or
// on PATH, submits to. Jobs that are started together run one after another.
type Engine struct {
	options  Options
	launcher string
	fs       *hdfsio.Mux
	dir      string

	running        sync.Mutex       // held for a whole job; guards what follows
	submitter      *submitter       // nil until the first job, and after one that was cancelled or broke it
	leastTaskBytes map[string]int64 // of the jobs that have outgrown their containers
	hasProgram     bool
	folders        int
	uploads        map[weak.Pointer[engine.Data]][]hdfsio.Extent
}

// New returns an engine, which must be closed. It touches the cluster only when it gets a job.
func New(options Options) (*Engine, error) {
	if !servesTasks.Load() {
		return nil, errors.New("a program that uses the Hadoop engine must call hadoop.ServeTask first in main")
	}
	options.Dir = cmp.Or(options.Dir, "hdfs:///tmp")
	options.TaskMemory = cmp.Or(options.TaskMemory, usualMebibytes<<20-JavaMemory)
	options.ContainerCores = cmp.Or(options.ContainerCores, 1)
	options.Settings = maps.Collect(maps.All(options.Settings))
	if options.Queue != "" {
		options.Settings["mapreduce.job.queuename"] = options.Queue
	}
	if options.Clusters == nil {
		options.Clusters = func() []string { return nil }
	}
	if options.Watch == nil {
		options.Watch = func(string, string) {}
	}
	if options.Warn == nil {
		options.Warn = func(string) {}
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	launcher, err := findLauncher()
	if err != nil {
		return nil, err
	}
	if options.Program, err = findProgram(options.Program); err != nil {
		return nil, err
	}
	fsys := hdfsio.NewMux(context.Background())
	fsys.Configure(options.Settings)
	return &Engine{
		leastTaskBytes: map[string]int64{},
		options:        options,
		launcher:       launcher,
		fs:             fsys,
		dir:            hdfsio.Join(options.Dir, "kerf-"+rand.Text()[:12]),
		uploads:        map[weak.Pointer[engine.Data]][]hdfsio.Extent{},
	}, nil
}

func (o Options) validate() error {
	switch {
	case !hdfsio.IsHDFS(o.Dir):
		return fault.Inputf("the Hadoop engine's folder is %s: it must start with hdfs://", o.Dir)
	case o.TaskMemory < memory.Least:
		return fault.Inputf("%d MiB is too little for a task: give at least %d MiB", o.TaskMemory>>20, memory.Least>>20)
	case o.ContainerMemory != 0 && o.ContainerMemory < leastContainer:
		return fault.Inputf("a container of %d MiB is too small: give at least %d MiB", o.ContainerMemory>>20, leastContainer>>20)
	case o.ContainerCores < 0 || o.Containers < 0:
		return fault.Inputf("the numbers of containers and of their cores must be 1 or more")
	}
	for name := range o.Settings {
		if cure, taken := reservedSettings[name]; taken {
			return fault.Inputf("kerf sets %s itself: %s", name, cure)
		}
	}
	return nil
}

// Close removes the engine's files. The data sets that it made become invalid.
func (e *Engine) Close() (err error) {
	e.running.Lock()
	defer e.running.Unlock()
	e.stopSubmitter()
	if e.folders > 0 {
		err = e.fs.RemoveAll(e.dir)
	}
	return errors.Join(err, e.fs.Close())
}

func (e *Engine) stopSubmitter() {
	if e.submitter != nil {
		e.submitter.stop()
		e.submitter = nil
	}
}

// newPath names something new in the engine's folder.
func (e *Engine) newPath(kind string) string {
	e.folders++
	return hdfsio.Join(e.dir, fmt.Sprintf("%s-%d", kind, e.folders))
}

// Run implements mr.Engine. Call it through Job.Run. If ctx is cancelled, it
// kills the application before it returns.
func (e *Engine) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	e.running.Lock()
	defer e.running.Unlock()
	j := &job{engine: e, plan: plan, maps: len(plan.Splits())}
	if plan.Job.Reduce != nil {
		j.reducers = plan.Job.Reducers(plan.Params)
	}
	data, counters, err := j.run(ctx)
	switch {
	case ctx.Err() != nil:
		return nil, nil, ctx.Err()
	case err != nil && !errors.Is(err, fault.ErrInput):
		return nil, nil, fmt.Errorf("job %s: %w", plan.Job.Name, err)
	}
	return data, counters, err
}

// request has the submitter do something, and passes what it says meanwhile to
// hear. An error ends the submitter, and with it any running application.
func (e *Engine) request(ctx context.Context, kind string, settings map[string]string, hear func(event) error) (err error) {
	if e.submitter == nil {
		if e.submitter, err = startSubmitter(ctx, e.launcher, e.options.Settings); err != nil {
			return err
		}
	}
	if err = e.submitter.request(ctx, kind, settings, hear); err != nil {
		e.stopSubmitter()
	}
	return err
}
