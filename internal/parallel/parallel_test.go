package parallel

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kerf/kerf/internal/fault"
)

func TestForCoversEachItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 10, 1001} {
		for _, workers := range []int{1, 2, 7} {
			visits, byWorker := make([]int, n), make([]int, workers)
			For(workers, n, 10, func(worker, lo, hi int) {
				byWorker[worker]++ // a race if two calls shared a number
				for i := lo; i < hi; i++ {
					visits[i]++
				}
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d items on %d workers: %v", n, workers, visits)
			}
		}
	}
}

func TestForPassesOnAPanic(t *testing.T) {
	defer func() {
		if cause, _ := recover().(*fault.Panic); cause == nil || cause.Cause != "range 5" || !strings.Contains(cause.Error(), "TestForPassesOnAPanic.func2") {
			t.Errorf("got %v", cause)
		}
	}()
	For(3, 8, 1, func(_, lo, _ int) {
		if lo == 5 {
			panic("range 5")
		}
	})
}

// Helpers that linger are shared by all loops, and one may leave just as it is asked for.
func TestLoopsNestAndFollowEachOther(t *testing.T) {
	var visits atomic.Int64
	for round := range 300 {
		For(3, 4, 1, func(_, _, _ int) {
			For(2, 5, 1, func(_, _, _ int) { visits.Add(1) })
		})
		if round%10 == 0 {
			time.Sleep(linger)
		}
	}
	if visits.Load() != 300*4*5 {
		t.Errorf("%d visits", visits.Load())
	}
}
