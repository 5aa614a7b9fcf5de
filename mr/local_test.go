package mr_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/mr"
)

type pair struct {
	Key    string
	Values []int
}

type gatherParams struct{ PerTask, Reducers int }

// gather's output shows the order of keys and of values, with or without a combiner.
func registerGather(name string, combine func(*gatherParams, string, []int, []int) []int) *mr.Job[gatherParams, []pair, pair] {
	return mr.Register(mr.MapReduce[gatherParams, []pair, []int, pair]{
		Name:           name,
		RecordsPerTask: func(p *gatherParams) int { return p.PerTask },
		Map: func(_ *mr.Task, _ *gatherParams, in mr.Split[[]pair], emit func(string, []int)) error {
			for batch := range in.All() {
				for _, p := range batch {
					emit(p.Key, p.Values)
				}
			}
			return nil
		},
		Combine:   combine,
		Reducers:  func(p *gatherParams) int { return p.Reducers },
		Partition: func(_ *gatherParams, key string, reducers int) int { return len(key) % reducers },
		Reduce: func(_ *mr.Task, _ *gatherParams, key string, values iter.Seq[[]int], emit func(pair)) error {
			emit(pair{key, slices.Concat(slices.Collect(values)...)})
			return nil
		},
	})
}

var (
	gather         = registerGather("gather", nil)
	gatherCombined = registerGather("gather-combined", func(_ *gatherParams, _ string, a, b []int) []int { return slices.Concat(a, b) })
)

func randomBatches(seed uint64, batches, size, keys int) [][]pair {
	random, serial := hash.Stream(seed), 0
	input := make([][]pair, batches)
	for i := range input {
		for range random.Below(size + 1) {
			serial++
			input[i] = append(input[i], pair{fmt.Sprintf("%x", random.Below(keys)), slices.Repeat([]int{serial}, 1+random.Below(20)+100*(random.Below(500)/499))})
		}
	}
	return input
}

func gatherByHand(input [][]pair, reducers int) []pair {
	byKey := map[string][]int{}
	for _, p := range slices.Concat(input...) {
		byKey[p.Key] = append(byKey[p.Key], p.Values...)
	}
	want := []pair{}
	for reducer := range reducers {
		for _, key := range slices.Sorted(maps.Keys(byKey)) {
			if len(key)%reducers == reducer {
				want = append(want, pair{key, byKey[key]})
			}
		}
	}
	return want
}

func filesUnder(t *testing.T, dir string) (files []string) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func newEngine(t *testing.T, options mr.LocalOptions) *mr.Local {
	engine := mr.NewLocal(options)
	t.Cleanup(func() {
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	})
	return engine
}

func TestShuffleIsTheSameSpilledOrNot(t *testing.T) {
	dir, spilled := t.TempDir(), 0
	seeded.Check(t, func(r *rapid.T) {
		input := randomBatches(rapid.Uint64().Draw(r, "seed"), rapid.IntRange(0, 6).Draw(r, "batches"), 2000, rapid.IntRange(1, 3000).Draw(r, "keys"))
		params := gatherParams{PerTask: rapid.IntRange(1, 4).Draw(r, "per task"), Reducers: rapid.IntRange(1, 4).Draw(r, "reducers")}
		memory := rapid.SampledFrom([]int64{0, 1, 100 << 10}).Draw(r, "memory")
		engine := newEngine(t, mr.LocalOptions{Memory: memory, Workers: rapid.IntRange(1, 5).Draw(r, "workers"), SpillDir: dir})
		job := rapid.SampledFrom([]*mr.Job[gatherParams, []pair, pair]{gather, gatherCombined}).Draw(r, "job")
		output, counters, err := job.Run(t.Context(), engine, &params, mr.FromValues(input...))
		if err != nil {
			r.Fatal(err)
		}
		if got, err := output.Collect(); err != nil || !reflect.DeepEqual(got, gatherByHand(input, params.Reducers)) {
			r.Fatalf("wrong output, or error %v", err)
		}
		if counters["spilled bytes"] > 0 {
			if spilled++; memory == 0 {
				r.Fatal("spilled without a limit")
			}
		}
		output.Release()
		if len(filesUnder(t, dir)) > 0 {
			r.Fatalf("files are left: %v", filesUnder(t, dir))
		}
	})
	if spilled == 0 {
		t.Error("no case spilled")
	}
}

func TestReleasedMemoryIsUsedAgain(t *testing.T) {
	input := randomBatches(1, 4, 500, 50)
	engine := newEngine(t, mr.LocalOptions{Memory: 1 << 20, SpillDir: t.TempDir()})
	for run := range 40 {
		output, counters, err := gatherCombined.Run(t.Context(), engine, &gatherParams{Reducers: 2}, mr.FromValues(input...))
		if err != nil || counters["spilled bytes"] > 0 {
			t.Fatalf("run %d: error %v, counters %v", run, err, counters)
		}
		output.Release()
	}
}

func TestEveryFileFaultIsRetried(t *testing.T) {
	input := randomBatches(2, 3, 900, 30)
	for failAt, reached := int64(1), true; reached; failAt++ {
		var operations atomic.Int64
		var running atomic.Bool
		fsys := faultfs.Wrap(hdfsio.Local(), func(op faultfs.Op, _ string) error {
			if running.Load() && op != faultfs.RemoveAll && operations.Add(1) == failAt {
				return syscall.EIO
			}
			return nil
		})
		engine := newEngine(t, mr.LocalOptions{Memory: 1, Workers: 1, FS: fsys, SpillDir: t.TempDir()})
		running.Store(true)
		output, counters, err := gather.Run(t.Context(), engine, &gatherParams{Reducers: 2}, mr.FromValues(input...))
		running.Store(false)
		if err != nil {
			t.Fatalf("fault %d: %v", failAt, err)
		}
		if got, err := output.Collect(); err != nil || !reflect.DeepEqual(got, gatherByHand(input, 2)) {
			t.Fatalf("fault %d: wrong output, or error %v", failAt, err)
		}
		if reached = operations.Load() >= failAt; reached != (counters["retried tasks"] == 1) {
			t.Fatalf("fault %d: counters %v", failAt, counters)
		}
	}
}

func TestFullDiskFailsAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	fsys := faultfs.Wrap(hdfsio.Local(), func(op faultfs.Op, _ string) error {
		if op == faultfs.Write {
			return syscall.ENOSPC
		}
		return nil
	})
	engine := newEngine(t, mr.LocalOptions{Memory: 1, FS: fsys, SpillDir: dir})
	_, _, err := gather.Run(t.Context(), engine, nil, mr.FromValues(randomBatches(3, 3, 900, 30)...))
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), dir) || len(filesUnder(t, dir)) > 0 {
		t.Errorf("error %v, files %v", err, filesUnder(t, dir))
	}
}

var copyLines = mr.RegisterMap(mr.MapOnly[struct{}, string, string]{
	Name: "copy-lines",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[string], emit func(string)) error {
		for line := range in.All() {
			emit(line)
		}
		return nil
	},
})

func TestDamagedSpillIsAnErrorThatNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	engine := newEngine(t, mr.LocalOptions{Memory: 1, SpillDir: dir})
	stored, _, err := copyLines.Run(t.Context(), engine, nil, mr.FromValues("some words"))
	if err != nil {
		t.Fatal(err)
	}
	file := filesUnder(t, dir)[0]
	if err := os.WriteFile(file, []byte("\x0asame words"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, _, err = countWords.Run(t.Context(), engine, nil, stored)
	if !errors.Is(err, hdfsio.ErrDamaged) || !strings.Contains(err.Error(), file) {
		t.Errorf("got %v", err)
	}
}

// afterWork ends each attempt of the job flaky, once it has emitted and counted.
var afterWork func(*mr.Task) error

var flaky = mr.RegisterMap(mr.MapOnly[struct{}, int, int]{
	Name: "flaky",
	Map: func(t *mr.Task, _ *struct{}, _ mr.Split[int], emit func(int)) error {
		emit(t.Index())
		t.Count("seen", 1)
		return afterWork(t)
	},
})

func TestOnlyTheSuccessfulAttemptCounts(t *testing.T) {
	var attempts [3]atomic.Int32
	afterWork = func(t *mr.Task) error {
		switch attempts[t.Index()].Add(1) {
		case 1:
			return errors.New("lost")
		case 2:
			panic("broken")
		}
		return nil
	}
	output, counters, err := flaky.Run(t.Context(), newEngine(t, mr.LocalOptions{}), nil, mr.FromValues(0, 0, 0))
	got, _ := output.Collect()
	if err != nil || !slices.Equal(got, []int{0, 1, 2}) || counters["seen"] != 3 {
		t.Errorf("output %v, counters %v, error %v", got, counters, err)
	}
}

func TestBadInputIsNotRetriedAndTheFirstIsReported(t *testing.T) {
	var attempts [8]atomic.Int32
	afterWork = func(t *mr.Task) error {
		if attempts[t.Index()].Add(1); t.Index() < 2 {
			return nil
		}
		return fmt.Errorf("split %d: %w", t.Index(), mr.ErrBadInput)
	}
	_, _, err := flaky.Run(t.Context(), newEngine(t, mr.LocalOptions{Workers: 4}), nil, mr.FromValues(make([]int, 8)...))
	if err == nil || err.Error() != "split 2: bad input" || attempts[2].Load() != 1 {
		t.Errorf("error %v after %d attempts", err, attempts[2].Load())
	}
}

func TestCancellationStopsTheJob(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var started atomic.Int32
	afterWork = func(t *mr.Task) error {
		started.Add(1)
		cancel()
		<-t.Context().Done()
		return nil
	}
	_, _, err := flaky.Run(ctx, newEngine(t, mr.LocalOptions{Workers: 2}), nil, mr.FromValues(make([]int, 100)...))
	if !errors.Is(err, context.Canceled) || started.Load() > 2 {
		t.Errorf("error %v after %d tasks", err, started.Load())
	}
}

func TestRegisterRefusesWhatCannotBeStored(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "map[string]int cannot be stored") {
			t.Errorf("got %q", cause)
		}
	}()
	mr.RegisterMap(mr.MapOnly[map[string]int, int, int]{Name: "with-a-map"})
}
