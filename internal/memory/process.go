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
	gcPercent, gcPercentWithBallast = 30, 10
	// The ballast is allocated and never touched. It counts as heap, which keeps
	// a small heap from being collected all the time.
	ballastBytes = 80 << 20
	// Near its limit the collector would start too late with a ballast.
	leastForBallast = 1 << 30
	// outsideGo is for the program's code, which the collector does not count.
	outsideGo = 16 << 20
	// Asking for huge pages takes 3 ms for each GiB, and a collection.
	leastHuge, mostHuge, hugePerInputByte = 128 << 20, 4 << 30, 12
	tinyInput, smallInput                 = 1 << 20, 1 << 30
)

// Enforce holds the whole process to the budget. It is for a program's main, not for a library.
// If inputBytes says that the input is small, it starts sooner and wastes less. 0 says that this is not known.
func (b Budget) Enforce(inputBytes int64) {
	// A huge page stays resident even if the collector frees part of it, so use them for half the budget at most.
	huge, ballast := int64(min(b/2, Default()/2, mostHuge)), int64(0)
	if 0 < inputBytes && inputBytes <= smallInput {
		huge = min(huge, leastHuge+hugePerInputByte*inputBytes)
		if b >= leastForBallast {
			ballast = ballastBytes
		}
	}
	if 0 < inputBytes && inputBytes <= tinyInput {
		huge = 0
	}
	percent, limit := gcPercent, int64(b-b/16-outsideGo) // the limit is soft: the heap grows on while the collector runs
	if reserveHeap(huge, ballast) && ballast > 0 {
		percent, limit = gcPercentWithBallast, limit+ballast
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

// Reclaim collects at once if that many bytes have just been let go, and are worth it.
// What is allocated next can then take their place. It does nothing in a library.
func Reclaim(bytes int64) {
	const worthCollecting = 8 << 20
	if enforced.Load() != 0 && bytes >= worthCollecting {
		runtime.GC()
	}
}
