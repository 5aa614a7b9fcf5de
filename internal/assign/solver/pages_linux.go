package solver

import (
	"os"
	"syscall"
	"unsafe"
)

// makeScattered makes a slice that will be used at random. If it is large it asks
// for huge pages, without which most of the time goes to translating addresses.
func makeScattered[T any](n int) []T {
	const large = 16 << 20
	values := make([]T, n)
	if size := n * int(unsafe.Sizeof(values[0])); size >= large {
		start, page := unsafe.Pointer(&values[0]), uintptr(os.Getpagesize())
		_ = syscall.Madvise(unsafe.Slice((*byte)(start), size)[-uintptr(start)%page:], syscall.MADV_HUGEPAGE) // only a hint
	}
	return values
}
