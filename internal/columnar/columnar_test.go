package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/kerf/kerf/internal/fault"
)

func sourceOf(content []byte) Source {
	return Source{int64(len(content)), func(offset int64) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content[offset:])), nil }}
}

func written(t testing.TB, start func(io.Writer, []Field) *Writer, rows int) []byte {
	var file bytes.Buffer
	w := start(&file, []Field{{Name: "id", Kind: Text}, {Name: "part", Kind: Integer}, {Name: "weight", Kind: Float}})
	var err error
	for i := range rows {
		w.Text(0, fmt.Append(nil, "0", i))
		w.Integer(1, int32(-i))
		w.Float(2, float64(i)+0.5)
		err = errors.Join(err, w.EndRow())
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestWrittenTablesReadBackInSplits(t *testing.T) {
	for _, start := range []func(io.Writer, []Field) *Writer{NewParquet, NewArrow} {
		for _, want := range []int{0, groupRowLimit + 3} {
			source := sourceOf(written(t, start, want))
			f, err := Open(source)
			got := 0
			for lo := int64(0); lo < source.Size && err == nil; lo += 1 << 18 {
				rows := f.Rows([]int{2, 0, 1}, lo, lo+1<<18)
				for ; rows.Next(); got++ {
					if row := rows.Append(rows.Append(rows.Append(nil, 0), 1), 2); string(row) != fmt.Sprintf("%d.50%[1]d%d", got, -got) {
						t.Fatalf("%s row %d is %s", f.name, got, row)
					}
				}
				err = rows.Close()
			}
			if err != nil || got != want {
				t.Errorf("read %d of %d rows: %v", got, want, err)
			}
		}
	}
}

func TestChangedPageIsNoticed(t *testing.T) {
	content := written(t, NewParquet, 1000)
	content[500]++
	f, err := Open(sourceOf(content))
	if err != nil {
		t.Fatal(err)
	}
	if rows := f.Rows([]int{0}, 0, 99); rows.Next() || !errors.Is(rows.Close(), fault.ErrInput) {
		t.Error("the page was read")
	}
}

const sampleTables = "../ingest/testdata/tables/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// readAll returns every cell that can be read, each followed by a blank.
func readAll(source Source) (string, error) {
	f, err := Open(source)
	if f == nil || err != nil {
		return "", err
	}
	var columns []int
	for i, field := range f.Fields {
		if field.Kind != Other {
			columns = append(columns, i)
		}
	}
	var cells []byte
	rows := f.Rows(columns, 0, source.Size)
	for len(columns) > 0 && len(cells) < 1<<20 && rows.Next() {
		for i := range columns {
			cells = append(rows.Append(cells, i), ' ')
		}
	}
	return string(cells), rows.Close()
}

// absurd is more than any test's file could need.
const absurd = 64 << 20

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// checkGuard shows that a library alone allocates an absurd amount, and that kerf refuses the file instead.
func checkGuard(t *testing.T, content []byte, library func()) {
	t.Helper()
	if size := allocated(library); size < absurd {
		t.Errorf("the library allocated only %d bytes: the guard may no longer be needed", size)
	}
	checkRefused(t, content)
}

func checkRefused(t *testing.T, content []byte) {
	t.Helper()
	var err error
	if size := allocated(func() { _, err = readAll(sourceOf(content)) }); size >= absurd || !errors.Is(err, fault.ErrInput) {
		t.Errorf("allocated %d bytes, and got the error %v", size, err)
	}
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(into []byte) (int, error) { return read(into) }

// atEachRead reads each format again and again, with a fault at one read after another.
func atEachRead(t *testing.T, fail func() error, run func(Source)) {
	for _, content := range [][]byte{written(t, NewParquet, 3), written(t, NewArrow, 3)} {
		reads, failing := 0, 0
		source := Source{int64(len(content)), func(offset int64) (io.ReadCloser, error) {
			file := iotest.OneByteReader(bytes.NewReader(content[offset:]))
			return io.NopCloser(readerFunc(func(into []byte) (int, error) {
				if reads++; reads == failing {
					return 0, fail()
				}
				return file.Read(into)
			})), nil
		}}
		must(readAll(source))
		for failing = reads; failing > 0; failing-- {
			reads = 0
			run(source)
		}
	}
}

func TestFailedReadIsNoInputError(t *testing.T) {
	atEachRead(t, func() error { return iotest.ErrTimeout }, func(source Source) {
		if _, err := readAll(source); !errors.Is(err, iotest.ErrTimeout) || errors.Is(err, fault.ErrInput) {
			t.Fatalf("got %v", err)
		}
	})
}

func buggyRead() error { panic("a bug") }

func TestPanicKeepsItsStack(t *testing.T) {
	atEachRead(t, buggyRead, func(source Source) {
		var err error
		defer func() {
			if report := fmt.Sprint(recover(), string(debug.Stack())); !strings.HasPrefix(report, "a bug") || !strings.Contains(report, "buggyRead") {
				t.Fatalf("got the error %v and the panic %s", err, report)
			}
		}()
		_, err = readAll(source)
	})
}

// FuzzRead finds a missing check by the panic that follows from it.
func FuzzRead(f *testing.F) {
	for _, path := range must(filepath.Glob(sampleTables + "*-*.*")) {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		var err error
		if size := allocated(func() { _, err = readAll(sourceOf(content)) }); size > 512<<20 || err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatalf("allocated %d bytes, and got the error %v", size, err)
		}
	})
}
