package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

func TestRunReportsAPanicWithItsStack(t *testing.T) {
	err := (&Task{Ctx: t.Context()}).Run(func() error { panic(fault.Inputf("a bug")) })
	if !errors.As(err, new(*fault.Panic)) || errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), t.Name()+".func1") {
		t.Errorf("got %v, want an internal error with its stack", err)
	}
}

func TestFailureAndCancellationOverrideTheResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	task := &Task{Ctx: ctx}
	task.Fail(io.ErrUnexpectedEOF)
	task.Fail(io.ErrClosedPipe)
	if err := task.Run(func() error { return nil }); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v, want the first failure", err)
	}
	if err := task.Run(func() error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}

// pairList is SortedPairs in memory.
type pairList []Pair

func (l *pairList) Key() (string, bool) {
	if len(*l) == 0 {
		return "", false
	}
	return (*l)[0].Key, true
}

func (l *pairList) Take() (any, error) {
	value := (*l)[0].Value
	*l = (*l)[1:]
	return value, nil
}

// Joining strings is not commutative, so the result shows the order of values.
func TestShuffleGroupsValuesInOrder(t *testing.T) {
	const reducers = 2
	seeded.Check(t, func(t *rapid.T) {
		combine, onlyFirst := rapid.Bool().Draw(t, "combine"), rapid.Bool().Draw(t, "onlyFirst")
		plan := &Plan{Job: &Definition{
			Partition: func(_ any, key string, reducers int) int { return len(key) % reducers },
			Reduce: func(_ *Task, _ any, key string, next func() (any, bool), emit func(any)) error {
				text := key + "="
				for value, ok := next(); ok; value, ok = next() {
					if text += value.(string); onlyFirst {
						break
					}
				}
				emit(text)
				return nil
			},
		}}
		// The keys have zero bytes, which also pad a Head, and beginnings that many share.
		random, joined := hash.Stream(rapid.Uint64().Draw(t, "seed")), map[string]string{}
		prefixes := rapid.SliceOfN(rapid.SampledFrom([]string{"", "abcde", "abcdefgh", strings.Repeat("x", 300)}), 1, 3).Draw(t, "prefixes")
		plan.Job.Reducers = func(any) int { return reducers }
		plan.Job.MapSorted = func(_ *Task, _ any, _ []Record, shuffle Shuffle) error {
			var join func(string, string, string) string
			if combine {
				join = func(_, a, b string) string { return a + b }
			}
			sorter := NewSorter(shuffle, join)
			for i := range rapid.IntRange(0, 1500).Draw(t, "pairs") {
				key, value := prefixes[random.Below(len(prefixes))], fmt.Sprint(i, ";")
				for range random.Below(6) {
					key += []string{"\x00", "a", "\xff"}[random.Below(3)]
				}
				if sorter.Add(key, value); combine || !onlyFirst || joined[key] == "" {
					joined[key] += value
				}
			}
			sorter.Flush()
			return nil
		}
		var pairs pairList
		if err := plan.MapToShuffle(nil, nil, Shuffle{SmallBytes: 1 << 30, Send: func(run Run) { pairs = slices.Collect(run.Pairs) }}); err != nil {
			t.Fatal(err)
		}
		var got, want []string
		for reducer := range reducers {
			for _, key := range slices.Sorted(maps.Keys(joined)) {
				if len(key)%reducers == reducer {
					want = append(want, key+"="+joined[key])
				}
			}
		}
		err := plan.ReduceAll(&Task{Ctx: context.Background()}, &pairs, func(text any) { got = append(got, text.(string)) })
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, error %v; want %q", got, err, want)
		}
	})
}

func TestCopyToKeepsValuesAndCopiesOnlyWhatItMust(t *testing.T) {
	dir, fsys := t.TempDir(), hdfsio.Local()
	want := []string{"in memory", "kept", strings.Repeat("copied", recordFileBuffer), ""}
	kept, copied := &RecordFile{FS: fsys, Path: hdfsio.Join(dir, "kept")}, &RecordFile{FS: fsys, Path: hdfsio.Join(dir, "copied")}
	data := &Data{Type: reflect.TypeFor[string](), Records: []Record{{Value: want[0]}, kept.Append(want[1]), copied.Append(want[2]), copied.Append(want[3])}}
	if err := errors.Join(kept.Close(), copied.Close()); err != nil {
		t.Fatal(err)
	}
	extents, err := data.CopyTo(t.Context(), fsys, hdfsio.Join(dir, "copy"), func(path string) bool { return path == kept.Path })
	if err := errors.Join(err, fsys.RemoveAll(copied.Path)); err != nil {
		t.Fatal(err)
	}
	if len(extents) != len(want) || extents[1].Path != kept.Path {
		t.Fatalf("the records are at %v", extents)
	}
	for i, record := range StoredData(data.Type, fsys, extents).Records {
		if got, err := record.Load(data.Type); err != nil || got != want[i] {
			t.Errorf("record %d is %.20q, error %v", i, got, err)
		}
	}
}

func TestReleaseRunsEachFunctionOnce(t *testing.T) {
	data, calls := new(Data), ""
	data.AlsoOnRelease(func() { calls += "a" })
	data.AlsoOnRelease(func() { calls += "b" })
	data.Release()
	data.Release()
	if calls != "ab" {
		t.Errorf("the calls were %q", calls)
	}
}
