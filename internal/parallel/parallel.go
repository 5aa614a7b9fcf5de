// Package parallel spreads a loop over the cores that a task may use.
package parallel

import (
	"runtime"
	"sync/atomic"

	"github.com/kerf/kerf/internal/fault"
)

// For calls body on disjoint ranges that cover [0, n) and returns when all are
// done. Ranges start at multiples of grain and have at most grain items, for
// any number of workers. No two calls with the same worker number, which is
// below workers, overlap in time, so it can index scratch space.
//
// A panic in body is raised again in the caller, as a *fault.Panic if it comes from another goroutine.
func For(workers, n, grain int, body func(worker, lo, hi int)) {
	ranges := (n + grain - 1) / grain
	if workers = min(workers, ranges); workers <= 1 {
		for lo := 0; lo < n; lo += grain {
			body(0, lo, min(lo+grain, n))
		}
		return
	}
	l := &loop{n: n, grain: grain, body: body, done: make(chan struct{})}
	l.unfinished.Store(int64(ranges))
	for worker := 1; worker < workers; worker++ {
		go l.work(worker)
	}
	l.work(0)
	// Most loops are short, and sleeping costs more than the last range does.
	for spins := 0; spins < 200 && l.unfinished.Load() > 0; spins++ {
		runtime.Gosched()
	}
	<-l.done
	if cause := l.panicked.Load(); cause != nil {
		panic(cause)
	}
}

type loop struct {
	n, grain   int
	body       func(worker, lo, hi int)
	claimed    atomic.Int64
	unfinished atomic.Int64
	panicked   atomic.Pointer[fault.Panic]
	done       chan struct{}
}

func (l *loop) work(worker int) {
	for {
		lo := int(l.claimed.Add(1)-1) * l.grain
		if lo >= l.n {
			return
		}
		l.runRange(worker, lo)
	}
}

func (l *loop) runRange(worker, lo int) {
	defer func() {
		if cause := recover(); cause != nil {
			l.panicked.CompareAndSwap(nil, fault.Recovered(cause))
		}
		if l.unfinished.Add(-1) == 0 {
			close(l.done)
		}
	}()
	l.body(worker, lo, min(lo+l.grain, l.n))
}
