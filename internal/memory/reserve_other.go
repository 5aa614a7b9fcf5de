//go:build !linux || race

package memory

func reserveHeap(_, _ int64) bool { return false }
