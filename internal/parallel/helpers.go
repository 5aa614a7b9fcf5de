package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long a goroutine waits awake. Loops come in quick succession, and
// waking a thread takes longer than most of them do.
const linger = 200 * time.Microsecond

// request asks a helper to work on a loop under that worker number.
type request struct {
	loop   *loop
	worker int
}

var (
	// awake counts the lingering helpers that no request is on its way to.
	awake    atomic.Int64
	requests = make(chan request, runtime.NumCPU())
)

// askForHelp passes a request to a lingering helper, or else to a new one.
func askForHelp(r request) {
	if claimHelper() {
		requests <- r
	} else {
		go help(r)
	}
}

func claimHelper() bool {
	for count := awake.Load(); count > 0; count = awake.Load() {
		if awake.CompareAndSwap(count, count-1) {
			return true
		}
	}
	return false
}

func help(r request) {
	for more := true; more; r, more = nextRequest() {
		r.loop.work(r.worker)
	}
}

var spareCores = int64(runtime.GOMAXPROCS(0) - 1)

func nextRequest() (request, bool) {
	if awake.Add(1) <= spareCores {
		for began := time.Now(); time.Since(began) < linger; {
			select {
			case r := <-requests:
				return r, true
			default:
			}
		}
	}
	if claimHelper() { // itself, or one that stays in its place
		return request{}, false
	}
	return <-requests, true
}
