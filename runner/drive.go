package runner

import (
	"context"
	"errors"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/jobs"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/mr"
)

// drive starts the engines, calls body, and removes their temporary files
// however it ends. Every command's work is the body of a drive.
func drive[Result any](_ context.Context, runtime Runtime, body func(*jobs.Env) (Result, error)) (result Result, err error) {
	if err := runtime.validate(); err != nil {
		return result, err
	}
	runtime = runtime.withDefaults()
	budget, fsys := memory.Budget(runtime.Memory), hdfsio.Local()
	local := mr.NewLocal(mr.LocalOptions{Workers: runtime.Workers, Memory: budget.Datasets(), FS: fsys})
	defer func() { err = errors.Join(err, local.Close()) }()

	watch := &watcher{report: runtime.Progress, began: time.Now()}
	return body(&jobs.Env{
		Engine:  func(int64) mr.Engine { return watched{local, watch} },
		FS:      fsys,
		Memory:  budget,
		Workers: runtime.Workers,
		Stage:   watch.enterStage,
		Warn:    runtime.Warn,
	})
}

// watcher turns stages and finished tasks into Progress.
type watcher struct {
	report func(Progress)
	began  time.Time
	stage  string
}

func (w *watcher) enterStage(name string) {
	w.stage = name
	w.report(Progress{Stage: name, Elapsed: time.Since(w.began)})
}

// watched is an engine whose tasks a watcher is told of.
type watched struct {
	mr.Engine
	watcher *watcher
}

func (w watched) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	plan.Progress = func(done, total int) {
		w.watcher.report(Progress{w.watcher.stage, plan.Job.Name, done, total, time.Since(w.watcher.began)})
	}
	return w.Engine.Run(ctx, plan)
}
