//go:build !linux || race

package memory

func reserveHeap(int64) bool { return false }
