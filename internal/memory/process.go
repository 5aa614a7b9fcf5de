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
	gcPercent, gcPercentWithoutBallast = 12, 30
	// ballastBytes are allocated and never touched. They count as heap, which keeps a small one from being collected all the time.
	ballastBytes = 96 << 20
	// outsideGo is for the program's code, which the collector does not count.
	outsideGo = 16 << 20
	// Asking for huge pages takes 3 ms for each GiB.
	leastHuge, mostHuge, hugePerInputByte = 128 << 20, 4 << 30, 12
	tinyInput                             = 1 << 20
)

// Enforce holds the whole process to the budget. It is for a program's main, not for a library.
// It starts sooner if inputBytes tells how small the input is; 0 says that this is not known.
func (b Budget) Enforce(inputBytes int64) {
	// A huge page stays resident even if the collector frees part of it, so use them for half the budget at most.
	huge := int64(min(b/2, Default()/2, mostHuge))
	switch {
	case inputBytes > tinyInput:
		huge = min(huge, leastHuge+hugePerInputByte*inputBytes)
	case inputBytes > 0:
		huge = 0
	}
	limit := int64(b - b/16 - outsideGo) // which is soft: the heap grows on while the collector runs
	percent := gcPercentWithoutBallast
	if reserveHeap(huge) {
		limit, percent = limit+ballastBytes, gcPercent
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
	enforced.Store(limit)
	debug.SetMemoryLimit(limit)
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
