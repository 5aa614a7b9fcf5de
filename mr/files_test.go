package mr_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"pgregory.net/rapid"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/mr"
)

var readLines = mr.RegisterMap(mr.MapOnly[struct{}, mr.TextSplit, string]{
	Name: "read-lines",
	Map: func(t *mr.Task, _ *struct{}, in mr.Split[mr.TextSplit], emit func(string)) error {
		for split := range in.All() {
			for line := range split.Lines(t) {
				emit(line)
			}
		}
		return nil
	},
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func folderOf(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func contentOf(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	for _, path := range filesUnder(t, dir) {
		content, err := os.ReadFile(path)
		must(t, err)
		files[filepath.ToSlash(path[len(dir)+1:])] = string(content)
	}
	return files
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // a buffer does not fail
	_ = w.Close()
	return packed.String()
}

func linesOf(t *testing.T, in mr.TextInput) ([]string, error) {
	splits, err := in.Splits(t.Context())
	if err != nil {
		return nil, err
	}
	defer splits.Release()
	return readLines.Collect(t.Context(), newEngine(t, mr.LocalOptions{}), nil, splits)
}

func TestEveryLineIsReadOnce(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		want := rapid.SliceOfN(rapid.SampledFrom([]string{"", "a", "é b", " \t", "x\ufeff", strings.Repeat("long", 40)}), 0, 20).Draw(r, "lines")
		want = append(want, "last")
		end := rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(r, "line end")
		text := rapid.SampledFrom([]string{"", "\ufeff"}).Draw(r, "mark") + strings.Join(want, end) + rapid.SampledFrom([]string{"", end}).Draw(r, "file end")
		if rapid.Bool().Draw(r, "gzip") {
			text = gzipped(text)
		}
		dir := folderOf(t, map[string]string{"text": text})
		if got, err := linesOf(t, mr.TextInput{Path: dir, SplitBytes: rapid.Int64Range(0, 50).Draw(r, "split")}); err != nil || !slices.Equal(got, want) {
			r.Fatalf("got %q, error %v", got, err)
		}
	})
}

func TestPathsStandForTheirFiles(t *testing.T) {
	long := strings.Repeat("z", 1<<22)
	dir := folderOf(t, map[string]string{
		"in/a": "1\n", "in/b": gzipped("2"), "in/c/d": "3\n", "in/empty": "", "in/_SUCCESS": "no", "in/.a.crc": "no", "in/_tmp/e": "no",
		"long": "4\n" + long + "\n5", "none/_SUCCESS": "", "unfinished/_tmp/a": "", "cut": gzipped(long)[:999], "binary": "\x00\x01\x00\x00\x00",
	})
	for path, want := range map[string][]string{"in": {"1", "2", "3"}, "in/[!a]": {"2", "3"}, "in/{a,c/d}": {"1", "3"}, "long": {"4", long, "5"}, "none": nil} {
		if got, err := linesOf(t, mr.TextInput{Path: filepath.Join(dir, path)}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s has %.9q, error %v", path, got, err)
		}
	}
	for _, path := range []string{"missing", "in/x*", "unfinished", "cut", "binary"} {
		if _, err := linesOf(t, mr.TextInput{Path: filepath.Join(dir, path)}); !errors.Is(err, mr.ErrBadInput) || !strings.Contains(err.Error(), filepath.Base(path)) {
			t.Errorf("%s gives the error %v", path, err)
		}
	}
}

func TestLocationsCoverTheFile(t *testing.T) {
	dir := folderOf(t, map[string]string{"text": "0123456789\n"})
	splits, err := mr.TextInput{Path: dir, SplitBytes: 4}.Splits(t.Context())
	must(t, err)
	for i, length := range []int64{4, 4, 3} {
		if split, _ := splits.At(i); split.Location() != (hdfsio.Extent{Path: filepath.Join(dir, "text"), Offset: int64(4 * i), Length: length}) {
			t.Errorf("split %d is at %+v", i, split.Location())
		} else if content, err := codec.Append(nil, split); err != nil {
			t.Error(err)
		} else if sent, err := codec.Decode(content, reflect.TypeOf(split)); err != nil || sent != split {
			t.Errorf("another process would get split %d as %+v, error %v", i, sent, err)
		}
	}
}

// byLength sends each line to the reducer of its length.
var byLength = mr.Register(mr.MapReduce[struct{}, string, bool, string]{
	Name: "by-length",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[string], emit func(string, bool)) error {
		for line := range in.All() {
			emit(line, true)
		}
		return nil
	},
	Reducers:  func(*struct{}) int { return 3 },
	Partition: func(_ *struct{}, line string, _ int) int { return len(line) },
	Reduce: func(_ *mr.Task, _ *struct{}, line string, _ iter.Seq[bool], emit func(string)) error {
		emit(line)
		return nil
	},
})

var (
	someLines     = mr.FromValues("bb", "b", "a")
	earlierResult = map[string]string{"out/part-00007": "earlier\n", "out/_SUCCESS": ""}
	newResult     = map[string]string{"out/part-00001": "a\nb\n", "out/part-00002": "bb\n", "out/_SUCCESS": ""}
)

func TestAResultIsWholeWhateverFails(t *testing.T) {
	for _, attempts := range []int{1, 2} {
		for failAt, reached := int64(1), true; reached; failAt++ {
			var operations atomic.Int64
			fsys := faultfs.Wrap(hdfsio.Local(), func(op faultfs.Op, _ string) error {
				if op != faultfs.RemoveAll && operations.Add(1) == failAt {
					return syscall.EIO
				}
				return nil
			})
			dir, want := folderOf(t, earlierResult), newResult
			e := newEngine(t, mr.LocalOptions{Workers: 1, Attempts: attempts, FS: fsys})
			_, err := byLength.Write(t.Context(), e, nil, someLines, mr.TextOutput{Dir: filepath.Join(dir, "out"), FS: fsys})
			if reached = operations.Load() >= failAt; err != nil && reached {
				want = earlierResult
			}
			if got := contentOf(t, dir); !maps.Equal(got, want) {
				t.Fatalf("fault %d gave the error %v, and left %q", failAt, err, got)
			}
		}
	}
}

// speculating runs every job twice at once, and keeps one output.
type speculating struct{ mr.Engine }

func (s speculating) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	var rival sync.WaitGroup
	defer rival.Wait()
	rival.Go(func() { _, _, _ = s.Engine.Run(ctx, plan) })
	return s.Engine.Run(ctx, plan)
}

func TestOverlappingAttemptsLeaveOneFileEach(t *testing.T) {
	dir := t.TempDir()
	_, err := byLength.Write(t.Context(), speculating{newEngine(t, mr.LocalOptions{})}, nil, someLines, mr.TextOutput{Dir: filepath.Join(dir, "out")})
	if got := contentOf(t, dir); err != nil || !maps.Equal(got, newResult) {
		t.Errorf("left %q, error %v", got, err)
	}
}

func TestOtherFilesAreNeverReplaced(t *testing.T) {
	for _, c := range []struct {
		input, output string
		files         map[string]string
	}{
		{"in", "out", map[string]string{"out/part-00000": "a", "out/_SUCCESS": "", "out/notes": "mine"}},
		{"in", "out", map[string]string{"out/part-00000/notes": "mine", "out/_SUCCESS": ""}},
		{"in", "out", map[string]string{"out/part-00000": "mine"}},
		{"in", "out", map[string]string{"out": "mine"}},
		{"in", "in/out", map[string]string{}},
		{"out", "out", maps.Clone(earlierResult)},
		{"out/part-*", "out", maps.Clone(earlierResult)},
	} {
		c.files["in/a"] = "a\n"
		dir := folderOf(t, c.files)
		splits, err := mr.TextInput{Path: filepath.Join(dir, c.input)}.Splits(t.Context())
		must(t, err)
		_, err = readLines.Write(t.Context(), newEngine(t, mr.LocalOptions{}), nil, splits, mr.TextOutput{Dir: filepath.Join(dir, c.output)})
		if got := contentOf(t, dir); !errors.Is(err, mr.ErrBadInput) || !maps.Equal(got, c.files) {
			t.Errorf("%+v: left %q, error %v", c, got, err)
		}
	}
}

func TestCompressedOutputIsReadBack(t *testing.T) {
	for compression, extension := range map[string]string{"gzip": ".gz", "zstd": ".zst"} {
		dir := t.TempDir()
		_, err := copyLines.Write(t.Context(), newEngine(t, mr.LocalOptions{}), nil, someLines, mr.TextOutput{Dir: dir, Compression: compression})
		must(t, err)
		got, err := linesOf(t, mr.TextInput{Path: filepath.Join(dir, "part-0000[0-2]"+extension)})
		if err != nil || !slices.Equal(got, []string{"bb", "b", "a"}) || len(contentOf(t, dir)["part-00002"+extension]) <= len("a\n") {
			t.Errorf("%s gives %q, error %v", compression, got, err)
		}
	}
}

// gatherBatches sends all batches through the shuffle to one file.
var gatherBatches = mr.Register(mr.MapReduce[struct{}, mr.ArrowSplit, mr.Batch, mr.Batch]{
	Name: "gather-batches",
	Map: func(t *mr.Task, _ *struct{}, in mr.Split[mr.ArrowSplit], emit func(string, mr.Batch)) error {
		for split := range in.All() {
			for batch := range split.Batches(t) {
				emit("", batch)
			}
		}
		return nil
	},
	Reduce: func(_ *mr.Task, _ *struct{}, _ string, batches iter.Seq[mr.Batch], emit func(mr.Batch)) error {
		for batch := range batches {
			emit(batch)
		}
		return nil
	},
})

func TestArrowBatchesPassUnchanged(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{{Name: "user", Type: arrow.BinaryTypes.String, Nullable: true}, {Name: "friends", Type: arrow.ListOf(arrow.PrimitiveTypes.Int64)}}, nil)
	var stream bytes.Buffer
	var want []arrow.Record
	w := ipc.NewWriter(&stream, ipc.WithSchema(schema), ipc.WithZstd())
	for i := range 9 {
		record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(fmt.Sprintf(`[{"user": "u%d", "friends": [%[1]d, 7]}, {"user": null, "friends": []}]`, i)))
		must(t, errors.Join(err, w.Write(record)))
		want = append(want, record)
	}
	must(t, w.Close())
	dir := folderOf(t, map[string]string{"0": stream.String(), "cut": stream.String()[:stream.Len()/2], "text": "a b\n"})
	copyTo := func(from, to string, budget int64) (mr.Counters, error) {
		splits, err := mr.ArrowInput{Path: filepath.Join(dir, from), SplitBytes: 500}.Splits(t.Context())
		if err != nil {
			return nil, err
		}
		return gatherBatches.Write(t.Context(), newEngine(t, mr.LocalOptions{Memory: budget}), nil, splits, mr.ArrowOutput{Dir: filepath.Join(dir, to)})
	}
	for budget := range 2 { // a stream by reference, and then a file through the disk
		counters, err := copyTo(fmt.Sprint(budget), fmt.Sprint(budget+1), int64(budget))
		if must(t, err); counters["map tasks"] < 3 || (counters["spilled bytes"] > 0) != (budget > 0) {
			t.Errorf("the counters are %v", counters)
		}
	}
	r, err := ipc.NewFileReader(strings.NewReader(contentOf(t, dir)["2/part-00000.arrow"]))
	if must(t, err); r.NumRecords() != len(want) {
		t.Fatalf("there are %d batches", r.NumRecords())
	}
	for i := range want {
		if got, err := r.RecordAt(i); err != nil || !array.RecordEqual(got, want[i]) {
			t.Errorf("batch %d is %v, error %v", i, got, err)
		}
	}
	for _, name := range []string{"cut", "text"} {
		if _, err := copyTo(name, "out", 0); !errors.Is(err, mr.ErrBadInput) {
			t.Errorf("%s gives the error %v", name, err)
		}
	}
}
