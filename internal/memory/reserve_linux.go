//go:build !race

package memory

import (
	"bytes"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

var ballast [][]byte

// reserveHeap asks the kernel to back the next hugeBytes of the heap with huge pages,
// allocates the ballast beyond them, and reports whether it could.
//
// Vertex tables are read at random, and with small pages most of those reads miss
// the TLB too. Go has no setting for it, so this allocates the range without
// touching it, advises it, and gives it back to be used again.
func reserveHeap(hugeBytes, ballastBytes int64) bool {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	overcommit, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	var addressSpace syscall.Rlimit
	limited := syscall.Getrlimit(syscall.RLIMIT_AS, &addressSpace) != nil || addressSpace.Cur != ^uint64(0)
	limited = limited || debug.SetMemoryLimit(-1) != math.MaxInt64 // GOMEMLIMIT would start the collector
	// Where even untouched memory is rationed, the allocation could be fatal.
	if bytes.HasPrefix(overcommit, []byte("2")) || limited {
		return false
	}
	// Go clears all of an allocation that starts on a used page, which would make
	// it resident. With the collector off that can happen only to the first piece.
	const pieceBytes, ballastPiece = 16 << 20, 2 << 20
	percent := debug.SetGCPercent(-1)
	if !bytes.Contains(mode, []byte("[madvise]")) {
		hugeBytes = 0
	}
	for range hugeBytes / pieceBytes {
		_ = syscall.Madvise(make([]byte, pieceBytes), syscall.MADV_HUGEPAGE) // only a hint
	}
	for int64(len(ballast)) < ballastBytes/ballastPiece {
		ballast = append(ballast, make([]byte, ballastPiece))
	}
	if debug.SetGCPercent(percent); hugeBytes > 0 {
		runtime.GC()
	}
	return true
}
