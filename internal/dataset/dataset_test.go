package dataset

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

type point struct {
	X    int
	Name string
}

var pointType = reflect.TypeFor[point]()

func commit(ctx context.Context, dir string, points ...point) (*Manifest, error) {
	data := &engine.Data{Type: pointType}
	for _, p := range points {
		data.Records = append(data.Records, engine.Record{Value: p})
	}
	return Begin(hdfsio.Local(), dir).Commit(ctx, data, engine.Counters{"points": int64(len(points))})
}

// checkHolds checks that dir has a manifest and one data folder, with those records.
func checkHolds(t *testing.T, dir string, want ...point) {
	t.Helper()
	stored, err := Open(hdfsio.Local(), dir)
	if err != nil {
		t.Fatal(err)
	}
	var got []point
	for _, record := range stored.Data(pointType).Records {
		value, err := record.Load(pointType)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, value.(point))
	}
	entries, _ := os.ReadDir(dir)
	if !slices.Equal(got, want) || stored.Counters["points"] != int64(len(want)) || len(entries) != 2 || stored.Verify() != nil {
		t.Errorf("got %v, counters %v and entries %v; want %v", got, stored.Counters, entries, want)
	}
}

func TestCommitReplacesWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	for _, points := range [][]point{{{1, "a"}, {-2, ""}}, {{3, "c"}}} {
		if _, err := commit(t.Context(), dir, points...); err != nil {
			t.Fatal(err)
		}
		checkHolds(t, dir, points...)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := commit(cancelled, dir, point{4, "d"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
	checkHolds(t, dir, point{3, "c"})
}

func TestVerifyFindsEveryChangedByte(t *testing.T) {
	stored, err := commit(t.Context(), t.TempDir(), point{1, "one"}, point{2, "two"})
	if err != nil {
		t.Fatal(err)
	}
	file := stored.Records[0].Path
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for at := range content {
		changed := slices.Clone(content)
		changed[at]++
		for _, damaged := range [][]byte{changed, content[:at]} {
			if err := os.WriteFile(file, damaged, 0o600); err != nil {
				t.Fatal(err)
			}
			if err := stored.Verify(); !errors.Is(err, hdfsio.ErrDamaged) {
				t.Errorf("%q for %q: error %v", damaged, content, err)
			}
		}
	}
}

func TestHoldsTellsTypesOfOneNameApart(t *testing.T) {
	stored, err := commit(t.Context(), t.TempDir(), point{})
	if err != nil {
		t.Fatal(err)
	}
	type point struct {
		Y    int
		Name string
	}
	if !stored.Holds(pointType) || stored.Holds(reflect.TypeFor[point]()) {
		t.Error("Holds does not go by the names of fields")
	}
	if encodingOf(pointType) != encodingOf(reflect.TypeFor[point]()) || encodingOf(pointType) == encodingOf(reflect.TypeFor[struct{ X, Name int }]()) {
		t.Error("encodingOf does not go by the kinds of fields alone")
	}
}

func TestOtherFilesAreNotTakenForADataSet(t *testing.T) {
	for _, c := range []struct{ name, content string }{
		{"notes.txt", ""},
		{manifestFile, `{"version": 1`},
		{manifestFile, `{"version": 2, "folder": "data-AAAAAAAA"}`},
		{manifestFile, `{"version": 1, "folder": ".."}`},
		{manifestFile, `{"version": 1, "folder": "data-AAAAAAAA", "records": [{"path": "../other"}]}`},
	} {
		dir := t.TempDir()
		if err := errors.Join(CheckPlace(hdfsio.Local(), dir), os.WriteFile(filepath.Join(dir, c.name), []byte(c.content), 0o600)); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(hdfsio.Local(), dir); err == nil {
			t.Errorf("%v was opened", c)
		}
		if err := CheckPlace(hdfsio.Local(), dir); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v may be replaced: error %v", c, err)
		}
	}
}
