//go:build amd64 && !purego

package prefetch

import "unsafe"

//go:noescape
func span(start unsafe.Pointer, bytes uintptr)

//go:noescape
func entries(table unsafe.Pointer, entryBytes uintptr, indexes []uint32)
