package mr

import "sync/atomic"

// MostEntries names the counter that has the most entries that one task has read.
// It counts the records and shuffled values that have a method Entries() int.
const MostEntries = "most entries in a task"

type withEntries interface{ Entries() int }

// entryCount counts a split's entries, each record once however often it is read.
type entryCount []atomic.Bool

func (c entryCount) add(t *Task, i int, record any) {
	if counted, ok := record.(withEntries); ok && !c[i].Swap(true) {
		t.Count(MostEntries, int64(counted.Entries()))
	}
}
