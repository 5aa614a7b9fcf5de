package mr

import (
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

var running, mostRunning atomic.Int64

// overlap waits a moment for other tasks, and notes how many run with it.
func overlap() {
	if now := running.Add(1); now > mostRunning.Load() {
		mostRunning.Store(now)
	}
	for range 2000 {
		runtime.Gosched()
	}
	running.Add(-1)
}

var declaredJob = RegisterMap(MapOnly[int64, int, int]{
	Name:      "test-declared-memory",
	MapMemory: func(bytes *int64) int64 { return *bytes },
	Map: func(t *Task, _ *int64, _ Split[int], emit func(int)) error {
		overlap()
		emit(t.Workers())
		return nil
	},
})

var bulkyJob = Register(MapReduce[struct{}, []byte, []byte, int]{
	Name: "test-bulky-records",
	Map: func(t *Task, _ *struct{}, in Split[[]byte], emit func(string, []byte)) error {
		overlap()
		for record := range in.All() {
			emit(IndexKey(t.Index()), record)
		}
		return nil
	},
	Reducers:  func(*struct{}) int { return 8 },
	Partition: ByIndex[struct{}],
	Reduce: func(t *Task, _ *struct{}, _ string, _ iter.Seq[[]byte], emit func(int)) error {
		overlap()
		emit(t.Workers())
		return nil
	},
})

func TestOnlyTasksThatFitRunAtOnce(t *testing.T) {
	local := NewLocal(LocalOptions{Workers: 8, TaskMemory: 20 << 20})
	check := func(name string, workers []int, err error, atOnce int) {
		if most := mostRunning.Swap(0); err != nil || most > int64(atOnce) || !slices.Equal(workers, slices.Repeat([]int{8 / atOnce}, 8)) {
			t.Errorf("%s: %d tasks ran at once, with the workers %v, want %d; error %v", name, most, workers, atOnce, err)
		}
	}
	for bytes, atOnce := range map[int64]int{0: 8, 8 << 20: 2, 1 << 30: 1} {
		workers, err := declaredJob.Collect(t.Context(), local, &bytes, FromValues(make([]int, 8)...))
		check(fmt.Sprint(bytes, " bytes declared"), workers, err, atOnce)
	}
	workers, err := bulkyJob.Collect(t.Context(), local, nil, FromValues(slices.Repeat([][]byte{make([]byte, 2<<20)}, 8)...))
	check("records of 2 MiB", workers, err, 2)
}
