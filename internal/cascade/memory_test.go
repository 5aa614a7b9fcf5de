package cascade

import (
	"iter"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/kerf/kerf/mr"
)

var runningTasks atomic.Int64

// countRunning lets other tasks start, and returns how many are running.
func countRunning() int64 {
	running := runningTasks.Add(1)
	defer runningTasks.Add(-1)
	for range 100 {
		runtime.Gosched()
	}
	return running
}

var crowdJob = mr.Register(mr.MapReduce[struct{}, int, int64, int64]{
	Name:     "test-crowd",
	Reducers: func(*struct{}) int { return 32 },
	Map: func(t *mr.Task, _ *struct{}, _ mr.Split[int], emit func(string, int64)) error {
		emit(mr.IndexKey(t.Index()), countRunning())
		return nil
	},
	Reduce: func(_ *mr.Task, _ *struct{}, _ string, counts iter.Seq[int64], emit func(int64)) error {
		for count := range counts {
			emit(max(count, countRunning()))
		}
		return nil
	},
})

func TestThrottledRunsFewTasksAtOnce(t *testing.T) {
	local := mr.NewLocal(mr.LocalOptions{Workers: 16})
	t.Cleanup(func() { _ = local.Close() })
	counts, err := crowdJob.Collect(t.Context(), throttled{local, 2}, nil, mr.FromValues(make([]int, 64)...))
	if err != nil || len(counts) != 64 {
		t.Fatalf("%d records: %v", len(counts), err)
	}
	for _, count := range counts {
		if count > 2 {
			t.Fatalf("%d tasks ran at once", count)
		}
	}
}
