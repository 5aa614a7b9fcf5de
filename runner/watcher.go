package runner

import (
	"maps"
	"sync"
	"time"
)

// watcher turns what the driver and the engines tell it into Progress.
type watcher struct {
	report func(Progress)
	began  time.Time

	mu    sync.Mutex
	state Progress
}

func newWatcher(report func(Progress)) *watcher { return &watcher{report: report, began: time.Now()} }

func (w *watcher) update(change func(*Progress)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.state)
	w.state.Elapsed = time.Since(w.began)
	w.report(w.state)
	if w.state.Counters != nil {
		w.state = Progress{Stage: w.state.Stage}
	}
}

func (w *watcher) stage() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.state.Stage
}

func (w *watcher) enterStage(name string) {
	w.update(func(p *Progress) { *p = Progress{Stage: name} })
}

func (w *watcher) tasks(job string, done, total int) {
	w.update(func(p *Progress) { p.Job, p.Done, p.Total = job, done, total })
}

// application is noted for the next report of tasks, which follows at once.
func (w *watcher) application(id, state string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.state.Application, w.state.ApplicationState = id, state
}

func (w *watcher) endJob(job string, counters map[string]int64, reused bool) {
	w.update(func(p *Progress) {
		p.Job, p.Done, p.Reused, p.Counters = job, p.Total, reused, map[string]int64{}
		maps.Copy(p.Counters, counters)
	})
}
