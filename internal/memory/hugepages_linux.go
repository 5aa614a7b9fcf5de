//go:build !race

package memory

import (
	"bytes"
	"os"
	"runtime/debug"
	"syscall"
)

// useHugePages asks the kernel to back the next size bytes of the heap with huge
// pages. Vertex tables are read at random, and with small pages most of those
// reads miss the TLB too. Go has no setting for it, so this allocates the range
// without touching it, advises it, and gives it back to be used again.
func useHugePages(size int64) {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	overcommit, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	var addressSpace syscall.Rlimit
	limited := syscall.Getrlimit(syscall.RLIMIT_AS, &addressSpace) != nil || addressSpace.Cur != ^uint64(0)
	// Where even untouched memory is rationed, the allocation could be fatal.
	if !bytes.Contains(mode, []byte("[madvise]")) || bytes.HasPrefix(overcommit, []byte("2")) || limited {
		return
	}
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // only a hint
	debug.FreeOSMemory()
}
