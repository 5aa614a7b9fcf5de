package columnar

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// page is a Parquet file with one page of one column.
type page struct {
	codec    format.CompressionCodec
	encoding format.Encoding
	size     int // once decompressed; 0 for that of the body
	body     []byte
}

const pageRows = 4

func (p page) file() []byte {
	if p.size == 0 {
		p.size = len(p.body)
	}
	chunk := append(must(thrift.Marshal(new(thrift.CompactProtocol), &format.PageHeader{
		UncompressedPageSize: int32(p.size), CompressedPageSize: int32(len(p.body)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: pageRows, Encoding: p.encoding}),
	})), p.body...)
	meta := format.ColumnMetaData{
		Type: format.Int32, Encoding: []format.Encoding{p.encoding}, PathInSchema: []string{"id"},
		Codec: p.codec, NumValues: pageRows, TotalCompressedSize: int64(len(chunk)), DataPageOffset: 4,
	}
	return withFooter(chunk, must(thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		Schema:  []format.SchemaElement{{Name: "schema", NumChildren: thrift.New[int32](1)}, {Name: "id", Type: thrift.New(format.Int32)}},
		NumRows: pageRows, RowGroups: []format.RowGroup{{NumRows: pageRows, Columns: []format.ColumnChunk{{MetaData: meta}}}},
	})))
}

func withFooter(pages, footer []byte) []byte {
	return slices.Concat([]byte(parquetMagic), pages, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(parquetMagic))
}

func readWithLibrary(content []byte) error {
	f, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
	if err == nil {
		_, err = f.RowGroups()[0].ColumnChunks()[0].Pages().ReadPage()
	}
	return err
}

func checkParquetGuard(t *testing.T, content []byte) {
	t.Helper()
	checkGuard(t, content, func() { _ = readWithLibrary(content) })
}

func checkOnlyKerfReads(t *testing.T, content []byte) {
	t.Helper()
	if readWithLibrary(content) == nil {
		t.Error("the library reads it: kerf's own code may no longer be needed")
	}
	if cells, err := readAll(sourceOf(content)); cells != "1 2 1 2 " || err != nil {
		t.Errorf("got %q and the error %v", cells, err)
	}
}

var fourValues = bytes.Repeat([]byte{1, 0, 0, 0, 2, 0, 0, 0}, 2)

func TestHadoopLZ4(t *testing.T) {
	block := func(content []byte) []byte {
		packed := make([]byte, lz4.CompressBlockBound(len(content)))
		return packed[:must(lz4.CompressBlock(content, packed, nil))]
	}
	half := block(fourValues[:8])
	frame := append([]byte{0, 0, 0, 8, 0, 0, 0, byte(len(half))}, half...)
	for _, body := range [][]byte{bytes.Repeat(frame, 2), block(fourValues)} {
		checkOnlyKerfReads(t, page{codec: format.Lz4, size: len(fourValues), body: body}.file())
	}
}

func TestKeyWithoutValue(t *testing.T) {
	content := page{body: fourValues}.file()
	if err := readWithLibrary(content); err != nil {
		t.Fatal(err)
	}
	end := len(content) - 8
	start := end - int(binary.LittleEndian.Uint32(content[end:]))
	const keyValues = "\x09\x0a\x1c\x18\x01k\x00" // field 5: a list of one struct with only field 1
	checkOnlyKerfReads(t, withFooter(content[4:start], slices.Concat(content[start:end-1], []byte(keyValues+"\x00"))))
}

func TestThriftIsBounded(t *testing.T) {
	checkParquetGuard(t, withFooter([]byte{0x15}, binary.AppendUvarint([]byte("\x29\xfc"), 1<<20))) // a long schema
	for _, opening := range []string{"\x1c", "\x19"} {                                              // of a struct or a list in another
		content := withFooter([]byte{0x15}, bytes.Repeat([]byte(opening), 1<<16))
		if _, err := Open(sourceOf(content)); err == nil || !strings.Contains(err.Error(), "its metadata is") {
			t.Errorf("got the error %v", err)
		}
	}
}

func TestPageSizeIsBounded(t *testing.T) {
	checkParquetGuard(t, page{codec: format.Snappy, size: absurd, body: must(parquet.Snappy.Encode(nil, fourValues))}.file())
}

func TestCodecsAreBounded(t *testing.T) {
	for codec, body := range map[format.CompressionCodec][]byte{
		format.Snappy: binary.AppendUvarint(nil, absurd),
		format.Gzip:   must(parquet.Gzip.Encode(nil, make([]byte, absurd))),
		format.Zstd:   must(parquet.Zstd.Encode(nil, make([]byte, absurd))),
	} {
		checkParquetGuard(t, page{codec: codec, size: len(fourValues), body: body}.file())
	}
	// On a damaged block the library doubles its buffer until memory runs out, so it is not tried.
	checkRefused(t, page{codec: format.Lz4Raw, size: len(fourValues), body: []byte{0xff}}.file())
}

func TestRunsAreBounded(t *testing.T) {
	run := binary.AppendUvarint([]byte{0}, absurd/4<<1) // the bit width, and a length
	checkGuard(t, page{encoding: format.RLEDictionary, body: run}.file(), func() { _, _ = parquet.RLEDictionary.DecodeInt32(nil, run) })
}

func TestLastRunMayBeCutShort(t *testing.T) {
	if got := decodeRuns([]byte{1<<1 | 1, 7, 8, 9}, 8, 3); !slices.Equal(got, []int32{7, 8, 9}) {
		t.Errorf("got %v", got)
	}
}

func TestDeltasAreBounded(t *testing.T) {
	header := func(count uint64) []byte { return append(binary.AppendUvarint([]byte{0x80, 1, 4}, count), 0) }
	checkParquetGuard(t, page{encoding: format.DeltaBinaryPacked, body: header(absurd / 4)}.file())
	tooWide := slices.Concat(header(pageRows), []byte{0, 200, 0, 0, 0}, make([]byte, 800))
	checkRefused(t, page{encoding: format.DeltaBinaryPacked, body: tooWide}.file())
}
