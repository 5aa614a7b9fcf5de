package memory

import (
	"os"
	"runtime/debug"
)

const (
	// The heap is mostly arrays of numbers, which cost nothing to scan, so
	// collecting often is cheap and keeps the peak near what is in use.
	gcPercent = 30
	// outsideGo is for the program's code, which the collector does not count.
	outsideGo = 16 << 20
	mostHuge  = 4 << 30
)

// Enforce holds the whole process to the budget. It is for a program's main, not for a library.
func (b Budget) Enforce() {
	// A huge page stays resident even if the collector frees part of it, so use them for half the budget at most.
	useHugePages(int64(min(b/2, Default()/2, mostHuge)))
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	// The collector's limit is soft: the heap grows on while it runs.
	debug.SetMemoryLimit(int64(b - b/16 - outsideGo))
}
