//go:build !amd64 || purego

package prefetch

import "unsafe"

func span(unsafe.Pointer, uintptr) {}

func entries(unsafe.Pointer, uintptr, []uint32) {}
