package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/iotest"

	"github.com/pierrec/lz4/v4"

	"github.com/kerf/kerf/internal/fault"
)

func sourceOf(content []byte) Source {
	return Source{int64(len(content)), func(offset int64) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content[offset:])), nil }}
}

func written(t *testing.T, start func(io.Writer, []Field) *Writer, rows int) []byte {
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

func TestFailedReadIsNoInputError(t *testing.T) {
	_, err := Open(Source{99, func(int64) (io.ReadCloser, error) { return io.NopCloser(iotest.ErrReader(iotest.ErrTimeout)), nil }})
	if !errors.Is(err, iotest.ErrTimeout) || errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func TestHadoopLZ4(t *testing.T) {
	half, block := bytes.Repeat([]byte("kerf"), 50), make([]byte, 300)
	n, err := lz4.CompressBlock(half, block, nil)
	if err != nil {
		t.Fatal(err)
	}
	frame := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, 200), uint32(n)), block[:n]...)
	if !bytes.Equal(unpack(codecHadoopLZ4, bytes.Repeat(frame, 2), 400), bytes.Repeat(half, 2)) || !bytes.Equal(unpack(codecHadoopLZ4, block[:n], 200), half) {
		t.Error("the content differs")
	}
}
