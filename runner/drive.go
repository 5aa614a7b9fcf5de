package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/staging"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/mr/hadoop"
)

// Starting a container takes seconds, far longer than any job takes for so few edges.
const leastContainers, edgesPerContainer = 2, 250_000

// chainEnv is the context's key for the Env that a chain shares with its commands.
type chainEnv struct{}

// chainInputs is the context's key for a chain's test of an input, which an earlier step may write.
type chainInputs struct{}

// command is one of kerf's commands with its options. Each has a package in internal.
//
// With a work folder, a job that an earlier run finished is skipped. So tasks
// must hand back all they make as records, counters and partfile.Files, and whatever they read
// by themselves must show, by its size and time or its checksum, in their input
// or parameters.
type command[Result any] interface {
	// Validate checks what can be checked without reading a file.
	Validate() error
	// Paths lists all that Run reads and writes.
	Paths() []paths.Path
	Run(ctx context.Context, env *jobs.Env) (Result, error)
}

// drive checks a command's options and paths, starts the engines, runs it, and
// removes the engines' temporary files however it ends.
func drive[Result any](ctx context.Context, runtime Runtime, c command[Result]) (result Result, err error) {
	if err := cmp.Or(c.Validate(), runtime.validate(), paths.CheckNames(append(c.Paths(), runtime.paths()...))); err != nil {
		return result, err
	}
	if runtime.DryRun {
		return result, cmp.Or(checkInputs(ctx, c.Paths()), ErrDryRun)
	}
	env, inChain := ctx.Value(chainEnv{}).(*jobs.Env)
	if !inChain {
		d := &driver{runtime: runtime, mux: hdfsio.NewMux(ctx)}
		defer func() { err = d.close(err) }()
		if env, err = d.start(ctx); err != nil {
			return result, err
		}
	}
	if err := paths.Check(env.FS, append(c.Paths(), paths.LaterInput("--task-program", runtime.Hadoop.Program))); err != nil {
		return result, err
	}
	return c.Run(ctx, env)
}

// checkInputs refuses a dry run whose inputs are not there.
func checkInputs(ctx context.Context, all []paths.Path) error {
	if exists, inChain := ctx.Value(chainInputs{}).(func(string) error); inChain {
		return paths.CheckInputs(all, exists)
	}
	fsys := hdfsio.NewMux(ctx)
	err := paths.CheckInputs(all, func(name string) error { return input.CheckExists(fsys, name) })
	return errors.Join(err, fsys.Close())
}

// driver holds what a run has opened. What it has not is nil.
type driver struct {
	runtime Runtime
	mux     *hdfsio.Mux
	watcher *watcher
	work    *checkpoint.Work
	local   *mr.Local
	cluster *hadoop.Engine
	staging staging.Engine // runs jobs on cluster

	ranJobs, choseCluster atomic.Bool
}

func (d *driver) start(ctx context.Context) (_ *jobs.Env, err error) {
	r := d.runtime.withDefaults()
	if r.Engine == hadoopEngine {
		d.mux.Configure(r.Hadoop.Settings)
	}
	d.watcher = newWatcher(r.Progress)
	fsys := r.wrapFS(d.mux)
	var localScratch, clusterScratch string
	if r.Work != "" {
		if d.work, err = checkpoint.Open(ctx, fsys, r.Work, r.Warn); err != nil {
			return nil, err
		}
		if localScratch = d.work.Scratch(); hdfsio.IsHDFS(r.Work) {
			localScratch, clusterScratch = "", localScratch
		}
	}
	if r.Engine == hadoopEngine {
		if d.cluster, err = hadoop.New(d.clusterOptions(clusterScratch)); err != nil {
			return nil, err
		}
		d.fitBudgetToContainers(ctx)
		d.staging = staging.Engine{Cluster: d.cluster, FS: fsys, Dir: cmp.Or(clusterScratch, "hdfs:///tmp"), Warn: r.Warn}
	}
	d.runtime = d.runtime.withDefaults()
	budget := memory.Budget(d.runtime.Memory)
	d.local = mr.NewLocal(mr.LocalOptions{Workers: r.Workers, Memory: budget.Datasets(), TaskMemory: budget.Working(), SpillDir: localScratch, FS: fsys})
	return &jobs.Env{Engine: d.choose, FS: fsys, Memory: budget, Workers: r.Workers, Stage: d.watcher.enterStage, Warn: r.Warn}, nil
}

func (d *driver) clusterOptions(dir string) hadoop.Options {
	r, h := d.runtime.withDefaults(), d.runtime.Hadoop
	return hadoop.Options{
		Dir: dir, Queue: h.Queue, Settings: h.Settings, Program: paths.Local(h.Program),
		ContainerMemory: h.ContainerMemory, TaskMemory: r.Memory, ContainerCores: h.ContainerCores, Containers: h.Containers,
		Clusters: d.mux.Clusters, Watch: d.watcher.application, Warn: r.Warn,
	}
}

// fitBudgetToContainers lowers a budget that was not given to what a container can
// have, since jobs are planned for the budget and any task may take all of it.
func (d *driver) fitBudgetToContainers(ctx context.Context) {
	r := d.runtime.withDefaults()
	fits := r.Memory
	if r.Hadoop.ContainerMemory > 0 {
		fits = min(fits, r.Hadoop.ContainerMemory-hadoop.JavaMemory)
	}
	if d.runtime.Memory == 0 {
		if largest, err := d.cluster.LargestTask(ctx); err == nil { // else the first job on the cluster says what is wrong
			fits = min(fits, largest)
		}
		d.runtime.Memory = fits
	} else if fits < r.Memory {
		r.Warn(fmt.Sprintf("a task may take all of --memory (%s), and Java %s more, but a container has %s: if YARN kills tasks, lower --memory",
			memory.Budget(r.Memory), memory.Budget(hadoop.JavaMemory), memory.Budget(r.Hadoop.ContainerMemory)))
	}
}

func (d *driver) choose(edges int64) mr.Engine {
	d.ranJobs.Store(true)
	if d.cluster != nil && edges >= d.runtime.Handoff {
		d.choseCluster.Store(true)
		return staged{d, d.staging, hadoopEngine, max(leastContainers, edges/edgesPerContainer)}
	}
	return staged{d, d.local, localEngine, 0}
}

func (d *driver) close(err error) error {
	if d.cluster != nil {
		if err == nil && d.ranJobs.Load() && !d.choseCluster.Load() {
			d.runtime.Warn(fmt.Sprintf("no job ran on the cluster, since the graph has fewer edges than --handoff (%d)", d.runtime.Handoff))
		}
		if closeErr := d.cluster.Close(); closeErr != nil && err == nil {
			d.runtime.Warn("temporary files stay on HDFS: " + closeErr.Error())
		}
	}
	if d.local != nil {
		err = errors.Join(err, d.local.Close())
	}
	if d.work != nil {
		d.work.Close(err)
	}
	return errors.Join(err, d.mux.Close())
}

// staged is an engine whose jobs are watched and, with a work folder, checkpointed.
type staged struct {
	driver *driver
	engine mr.Engine
	name   string
	// containers is the most that the job is worth, or 0 for any number.
	containers int64
}

func (s staged) Run(ctx context.Context, plan *engine.Plan) (data *engine.Data, counters mr.Counters, err error) {
	watcher, reused := s.driver.watcher, false
	plan.MostContainers = s.containers
	plan.Progress = func(done, total int) { watcher.tasks(plan.Job.Name, done, total) }
	if work := s.driver.work; work != nil {
		data, counters, reused, err = work.Run(ctx, s.engine, plan, checkpoint.Stage{Name: watcher.stage(), Engine: s.name})
	} else {
		data, counters, err = s.engine.Run(ctx, plan)
	}
	if err == nil {
		watcher.endJob(plan.Job.Name, counters, reused)
	}
	return data, counters, err
}
