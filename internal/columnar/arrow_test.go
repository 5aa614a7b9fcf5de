package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// stream is an IPC stream of one column, with views of its parts for a test to damage.
type stream struct {
	content      []byte
	field, batch table
	body         []byte
}

func newStream(kind arrow.DataType, values string, options ...ipc.Option) (s stream) {
	schema := arrow.NewSchema([]arrow.Field{{Name: "id", Type: kind, Metadata: arrow.MetadataFrom(map[string]string{"key": "value"})}}, nil)
	column, _, err := array.FromJSON(memory.DefaultAllocator, kind, strings.NewReader(values))
	var file bytes.Buffer
	w := ipc.NewWriter(&file, append(options, ipc.WithSchema(schema))...)
	s.content = must(&file, errors.Join(err, w.Write(array.NewRecord(schema, []arrow.Array{column}, -1)), w.Close())).Bytes()
	header := func(message []byte) (table, []byte) {
		end := 8 + binary.LittleEndian.Uint32(message[4:])
		return rootTable(message[8:end]).table(messageHeader), message[end:]
	}
	first, rest := header(s.content)
	s.field = first.tables(schemaFields)[0]
	s.batch, s.body = header(rest)
	return s
}

// readWithLibrary reads to the end, with an allocator that refuses absurd sizes.
func (s stream) readWithLibrary() error {
	r, err := ipc.NewReader(bytes.NewReader(s.content), ipc.WithAllocator(&cappedAllocator{1 << 20}))
	for err == nil {
		_, err = r.Read()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s stream) checkGuard(t *testing.T) {
	t.Helper()
	checkGuard(t, s.content, func() { _ = s.readWithLibrary() })
}

const twoIDs = `["ann", "a name longer than a view"]`

func TestArrowSchemaIsBounded(t *testing.T) {
	for _, list := range []int{fieldChildren, fieldMetadata} {
		s := newStream(arrow.ListOf(arrow.BinaryTypes.String), "[[]]")
		binary.LittleEndian.PutUint32(s.field.Bytes[s.field.table(list).Pos:], absurd/32)
		s.checkGuard(t)
	}
	// A field that is its own child would overflow the library's stack, so it is not tried.
	s := newStream(arrow.ListOf(arrow.BinaryTypes.String), "[[]]")
	child := s.field.table(fieldChildren).Pos + 4
	binary.LittleEndian.PutUint32(s.field.Bytes[child:], uint32(s.field.Pos-child))
	checkRefused(t, s.content)
}

func TestArrowBatchIsBounded(t *testing.T) {
	s := newStream(arrow.BinaryTypes.StringView, twoIDs)
	binary.LittleEndian.PutUint64(s.batch.list(batchViewBuffers, 8), absurd/8)
	s.checkGuard(t)
	clear(s.batch.bytes(int64(s.batch.table(batchViewBuffers).Pos), 4)) // the library reads past the end of a list
	s.checkGuard(t)

	s = newStream(arrow.PrimitiveTypes.Int64, "[1, 2, 3, 4]", ipc.WithZstd())
	copy(s.body[8+4:], "\x00\x90\x08\x00\x00") // after zstd's magic: a window of 256 MiB, and a raw block
	s.checkGuard(t)
}

func TestAllocatorRefusesAbsurdSizes(t *testing.T) {
	for _, codec := range []ipc.Option{ipc.WithLZ4(), ipc.WithZstd()} {
		s := newStream(arrow.PrimitiveTypes.Int64, "[1, 2, 3, 4]", codec)
		binary.LittleEndian.PutUint64(s.body, absurd)
		checkRefused(t, s.content)
	}
}

func TestArrowOffsetsAreChecked(t *testing.T) {
	offsets, views := newStream(arrow.BinaryTypes.String, twoIDs), newStream(arrow.BinaryTypes.StringView, twoIDs)
	offsets.body[4], views.body[16+12] = 200, 200 // where the second id starts
	for _, s := range []stream{offsets, views} {
		if err := s.readWithLibrary(); err != nil {
			t.Errorf("the library notices it: %v", err)
		}
		checkRefused(t, s.content)
	}
}

func TestArrowStreamNeedsItsEnd(t *testing.T) {
	s := newStream(arrow.BinaryTypes.String, twoIDs)
	s.content = s.content[:len(s.content)-8]
	if err := s.readWithLibrary(); err != nil {
		t.Errorf("the library notices it: %v", err)
	}
	checkRefused(t, s.content)
}

func TestTypesThatArrowRefuses(t *testing.T) {
	want := must(readAll(sourceOf(must(os.ReadFile(sampleTables + "text-deltas.arrows")))))
	for _, name := range []string{"text-unusual-types.arrow", "text-polars-int128.arrow"} {
		content := must(os.ReadFile(sampleTables + name))
		var err error
		func() {
			defer new(File).explain(&err)
			contain(func() { _, err = ipc.NewFileReader(bytes.NewReader(content)) })
		}()
		if err == nil {
			t.Errorf("the library opens %s: retype may no longer be needed", name)
		}
		if got, err := readAll(sourceOf(content)); got != want || err != nil {
			t.Errorf("%s has %q and the error %v, want %q", name, got, err, want)
		}
	}
}

func TestDictionariesAreReadInSplits(t *testing.T) {
	for _, name := range []string{"text-deltas.arrows", "text-replaced.arrows"} {
		source := sourceOf(must(os.ReadFile(sampleTables + name)))
		f := must(Open(source))
		ids := func(step int64) (ids []string) {
			for lo := int64(0); lo < source.Size; lo += step {
				rows := f.Rows([]int{0}, lo, lo+step)
				for rows.Next() {
					ids = append(ids, string(rows.Append(nil, 0)))
				}
				must(0, rows.Close())
			}
			return ids
		}
		if whole, split := ids(source.Size), ids(8); len(whole) != 12 || !slices.Equal(whole, split) {
			t.Errorf("%s has %q, but in splits %q", name, whole, split)
		}
	}
}
