// Package prefetch asks the processor to bring memory into its cache, and does not wait for it.
// A loop that asks a few turns ahead hides its cache misses behind its own work.
// These are only hints: they change no result, and do nothing on other processors than x86-64.
package prefetch

import "unsafe"

// mostBytes is how much of a list is asked for. The processor follows a longer one by itself.
const mostBytes = 256

// Row asks for the start of a vertex's neighbours, and of their weights.
func Row(neighbors []uint32, weights []int64) {
	span(unsafe.Pointer(unsafe.SliceData(neighbors)), min(mostBytes, 4*uintptr(len(neighbors))))
	if weights != nil {
		span(unsafe.Pointer(unsafe.SliceData(weights)), min(mostBytes, 8*uintptr(len(weights))))
	}
}

// Entries asks for some entries of a table.
func Entries[T any](table []T, indexes []uint32) {
	var item T
	entries(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(item), indexes)
}
