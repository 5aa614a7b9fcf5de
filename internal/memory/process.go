package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const (
	// The heap is mostly arrays of numbers, which cost nothing to scan, so
	// collecting often is cheap and keeps the peak near what is in use.
	gcPercent = 30
	// outsideGo is for the program's code, which the collector does not count.
	outsideGo = 16 << 20
	mostHuge  = 4 << 30
)

// Enforce holds the whole process to the budget. It is for a program's main, not for a library.
func (b Budget) Enforce() {
	// A huge page stays resident even if the collector frees part of it, so use them for half the budget at most.
	useHugePages(int64(min(b/2, Default()/2, mostHuge)))
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	// The collector's limit is soft: the heap grows on while it runs.
	enforced.Store(int64(b - b/16 - outsideGo))
	debug.SetMemoryLimit(enforced.Load())
}

// enforced is the collector's limit, or 0 if Enforce has not been called.
var enforced atomic.Int64

// MakeRoom waits for the collector if allocating that many bytes would pass an
// enforced budget. Go slows an allocator down by the pointers that are left to
// scan, and arrays of numbers have none, so they could pile up during a cycle.
func MakeRoom(bytes int64) {
	const worthChecking, collectorsOwn = 1 << 20, 8 << 20
	limit := enforced.Load()
	if limit == 0 || bytes < worthChecking {
		return
	}
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	if int64(heap[0].Value.Uint64())+bytes > limit-collectorsOwn {
		runtime.GC()
	}
}
