package runner

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/faultfs"
)

// resumable is one partitioning, to be run again and again in one work folder.
type resumable struct {
	t            *testing.T
	dir          string
	jobs, reused int
	warnings     []string
}

func newResumable(t *testing.T) *resumable { return &resumable{t: t, dir: t.TempDir()} }

func (r *resumable) output() string { return filepath.Join(r.dir, "parts.tsv") }

func (r *resumable) run(ctx context.Context, runtime Runtime) error {
	r.jobs, r.reused = 0, 0
	watch := runtime.Progress
	runtime.Work = filepath.Join(r.dir, "work")
	runtime.Warn = func(message string) { r.warnings = append(r.warnings, message) }
	runtime.Progress = func(p Progress) {
		if p.Counters != nil {
			r.jobs++
		}
		if p.Reused {
			r.reused++
		}
		if watch != nil {
			watch(p)
		}
	}
	_, err := Partition(ctx, Input{Path: "../testdata/social.txt"}, PartitionOptions{PartitionSettings: resumableSettings, Output: r.output(), Runtime: runtime})
	return err
}

var resumableSettings = PartitionSettings{K: 2, Preset: "fast"}

var plainResult = sync.OnceValues(func() ([]byte, error) {
	result, err := Partition(context.Background(), Input{Path: "../testdata/social.txt"}, PartitionOptions{PartitionSettings: resumableSettings})
	text := []byte("id\tpart\n")
	for v := 0; err == nil && v < len(result.Parts); v++ {
		text = fmt.Appendf(text, "%s\t%d\n", result.ID(v), result.Parts[v])
	}
	return text, err
})

// finish runs without faults, and compares the result with that of a run without a work folder.
func (r *resumable) finish() {
	r.t.Helper()
	want, err := plainResult()
	if err := errors.Join(err, r.run(r.t.Context(), Runtime{})); err != nil {
		r.t.Fatal(err)
	}
	if got, err := os.ReadFile(r.output()); err != nil || !bytes.Equal(got, want) {
		r.t.Fatalf("the resumed run's result differs; error %v", err)
	}
}

func TestResumesAtEveryStageBoundary(t *testing.T) {
	whole := newResumable(t)
	whole.finish()
	if whole.jobs < 6 {
		t.Fatalf("only %d jobs ran, so no level was coarsened", whole.jobs)
	}
	for stopAfter := 1; stopAfter <= whole.jobs; stopAfter++ {
		r := newResumable(t)
		ctx, cancel := context.WithCancel(t.Context())
		err := r.run(ctx, Runtime{Progress: func(Progress) {
			if r.jobs == stopAfter {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("stopping after job %d: %v", stopAfter, err)
		}
		if r.finish(); r.reused != stopAfter || r.jobs != whole.jobs {
			t.Errorf("stopped after job %d, then reused %d of %d", stopAfter, r.reused, r.jobs)
		}
	}
}

// One change to the disk after another fails: alone, or with all that follow, as when
// the disk is full, or with the removals too, which leaves what SIGKILL would.
func TestResumesAfterEveryFailedWrite(t *testing.T) {
	for offset, kind := range []string{"once", "full", "dead"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			step := int64(5) // a file takes three or four changes, so each sort is met
			if testing.Short() {
				step = 37
			}
			for first, reached := int64(offset+1), true; reached; first += step {
				reached = failAndResume(t, kind, first)
			}
		})
	}
}

func failAndResume(t *testing.T, kind string, first int64) (reached bool) {
	var changes atomic.Int64
	inject := func(op faultfs.Op, _ string) error {
		switch op {
		case faultfs.Create, faultfs.Write, faultfs.Close, faultfs.Rename, faultfs.MkdirAll:
			if n := changes.Add(1); n == first || n > first && kind != "once" {
				return syscall.ENOSPC
			}
		case faultfs.RemoveAll:
			if kind == "dead" && changes.Load() >= first {
				return syscall.EIO
			}
		}
		return nil
	}
	r := newResumable(t)
	if err := os.WriteFile(r.output(), []byte("earlier"), 0o666); err != nil {
		t.Fatal(err)
	}
	err := r.run(t.Context(), Runtime{wrapFS: func(fsys hdfsio.FS) hdfsio.FS { return faultfs.Wrap(fsys, inject) }})
	left, _ := os.ReadFile(r.output())
	if err != nil && (!errors.Is(err, syscall.ENOSPC) || string(left) != "earlier") {
		t.Fatalf("change %d failed: the output has %.20q, and the error is %v", first, left, err)
	}
	finished := r.jobs
	if r.finish(); r.reused < finished {
		t.Errorf("change %d failed: %d jobs had finished, but %d were reused", first, finished, r.reused)
	}
	if final, _ := os.ReadFile(r.output()); err == nil && !bytes.Equal(left, final) {
		t.Errorf("change %d failed, but the run succeeded with a wrong result", first)
	}
	return changes.Load() >= first
}

func TestDamagedCheckpointsAreMadeAgain(t *testing.T) {
	for _, pattern := range []string{"*/*/records-*", "*/dataset.json"} {
		r := newResumable(t)
		r.finish()
		files, _ := filepath.Glob(filepath.Join(r.dir, "work/_kerf/stages", pattern))
		for _, name := range files {
			content, _ := os.ReadFile(name)
			content[0] ^= 1
			if err := os.WriteFile(name, content, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if r.finish(); r.reused != 0 || !strings.Contains(fmt.Sprint(r.warnings), "damaged") {
			t.Errorf("reused %d damaged stages, and warned %q", r.reused, r.warnings)
		}
	}
}

func TestTwoDriversCannotShareAFolder(t *testing.T) {
	first := newResumable(t)
	var second error
	err := first.run(t.Context(), Runtime{Progress: func(p Progress) {
		if p.Stage == "writing" {
			second = (&resumable{t: t, dir: first.dir}).run(t.Context(), Runtime{})
		}
	}})
	if err != nil || !errors.Is(second, ErrInput) || !strings.Contains(second.Error(), "in use by another kerf") {
		t.Errorf("the first driver got %v, and the second %v", err, second)
	}
}
