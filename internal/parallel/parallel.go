// Package parallel spreads a loop over the cores that a task may use.
package parallel

import (
	"sync/atomic"
	"time"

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
	if ranges == 1 {
		body(0, 0, n)
		return
	}
	if workers = min(workers, ranges); workers <= 1 {
		inTurn(n, grain, body)
		return
	}
	l := &loop{n: n, grain: grain, body: body, done: make(chan struct{})}
	l.unfinished.Store(int64(ranges))
	for worker := 1; worker < workers; worker++ {
		askForHelp(request{l, worker})
	}
	l.work(0)
	for began := time.Now(); l.unfinished.Load() > 0; {
		if time.Since(began) > linger {
			break
		}
	}
	<-l.done
	if cause := l.panicked.Load(); cause != nil {
		panic(cause)
	}
}

// inTurn is a loop that more workers could share. What a profile has outside it is the serial share.
func inTurn(n, grain int, body func(worker, lo, hi int)) {
	for lo := 0; lo < n; lo += grain {
		body(0, lo, min(lo+grain, n))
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

// Grain returns a size of range that suits a loop over n vertices.
func Grain(n int) int { return max(64, min(4096, n/32)) }
