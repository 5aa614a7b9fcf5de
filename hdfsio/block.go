package hdfsio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/codec"
)

// Compression is the codec of an Arrow file's buffers.
type Compression string

// The codecs that Arrow IPC offers.
const (
	Uncompressed Compression = "none"
	LZ4          Compression = "lz4"
	Zstd         Compression = "zstd"
)

const firstVertexKey = "kerf.first_vertex"

// Blocks that a job spills, checkpoints or ships are Arrow files too. They are
// not compressed: a social graph's neighbours are too random to gain by it.
func init() {
	codec.Register(func(b *graph.Block) ([]byte, error) { return encodeBlock(b, Uncompressed) }, decodeBlock)
}

// encodeBlock returns an Arrow IPC file with one row for each vertex: the
// column neighbors, a list<uint32>, and for a weighted block the column
// weights, a list<int64>. The schema's metadata names the first vertex.
func encodeBlock(b *graph.Block, compression Compression) ([]byte, error) {
	if len(b.Targets) > graph.MaxBlockArcs {
		return nil, fmt.Errorf("a block lists %d neighbours; the limit is %d", len(b.Targets), graph.MaxBlockArcs)
	}
	fields := []arrow.Field{{Name: "neighbors", Type: arrow.ListOf(arrow.PrimitiveTypes.Uint32)}}
	columns := []arrow.Array{listColumn(b, arrow.PrimitiveTypes.Uint32, arrow.Uint32Traits.CastToBytes(b.Targets))}
	if b.Weights != nil {
		fields = append(fields, arrow.Field{Name: "weights", Type: arrow.ListOf(arrow.PrimitiveTypes.Int64)})
		columns = append(columns, listColumn(b, arrow.PrimitiveTypes.Int64, arrow.Int64Traits.CastToBytes(b.Weights)))
	}
	metadata := arrow.NewMetadata([]string{firstVertexKey}, []string{strconv.FormatUint(uint64(b.First), 10)})
	record := array.NewRecord(arrow.NewSchema(fields, &metadata), columns, int64(b.Len()))
	return encodeRecord(record, compression, 8*len(b.Offsets)+4*len(b.Targets)+8*len(b.Weights))
}

func listColumn(b *graph.Block, element arrow.DataType, values []byte) arrow.Array {
	child := array.NewData(element, len(b.Targets), []*memory.Buffer{nil, memory.NewBufferBytes(values)}, nil, 0, 0)
	offsets := memory.NewBufferBytes(arrow.Uint32Traits.CastToBytes(b.Offsets))
	return array.NewListData(array.NewData(arrow.ListOf(element), b.Len(), []*memory.Buffer{nil, offsets}, []arrow.ArrayData{child}, 0, 0))
}

// decodeBlock reads what encodeBlock wrote. Arrow has no checksum and trusts
// the sizes in a file, so pass only bytes that Extent.Read has verified.
func decodeBlock(content []byte) (*graph.Block, error) {
	record, err := decodeRecord(content)
	if err != nil {
		return nil, fmt.Errorf("not an adjacency block: %w", err)
	}
	text, _ := record.Schema().Metadata().GetValue(firstVertexKey)
	first, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return nil, errors.New("not an adjacency block: it does not name its first vertex")
	}
	weighted := record.NumCols() > 1
	if !hasColumn(record, 0, arrow.ListOf(arrow.PrimitiveTypes.Uint32)) || weighted && !hasColumn(record, 1, arrow.ListOf(arrow.PrimitiveTypes.Int64)) {
		return nil, errors.New("not an adjacency block: its columns have the wrong types")
	}
	neighbors := record.Column(0).(*array.List)
	b := &graph.Block{First: uint32(first), Targets: neighbors.ListValues().(*array.Uint32).Uint32Values()}
	b.Offsets = arrow.Uint32Traits.CastFromBytes(arrow.Int32Traits.CastToBytes(neighbors.Offsets()))
	if weighted {
		if b.Weights = record.Column(1).(*array.List).ListValues().(*array.Int64).Int64Values(); b.Weights == nil {
			b.Weights = []int64{}
		}
	}
	return b, nil
}

// hasColumn reports whether column i exists, has that type, and has a value for each row.
func hasColumn(record arrow.Record, i int, wanted arrow.DataType) bool {
	return i < int(record.NumCols()) && arrow.TypeEqual(record.Column(i).DataType(), wanted) && record.Column(i).Len() == int(record.NumRows())
}

// encodeRecord returns an Arrow IPC file of one record batch of about size bytes.
func encodeRecord(record arrow.Record, compression Compression, size int) ([]byte, error) {
	options := []ipc.Option{ipc.WithSchema(record.Schema())}
	switch compression {
	case Uncompressed:
	case LZ4:
		options = append(options, ipc.WithLZ4())
	case Zstd:
		options = append(options, ipc.WithZstd())
	default:
		return nil, fmt.Errorf("unknown compression %q: use none, lz4 or zstd", compression)
	}
	var file memoryFile
	file.Grow(size + 2048)
	writer, err := ipc.NewFileWriter(&file, options...)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(writer.Write(record), writer.Close()); err != nil {
		return nil, err
	}
	return file.Bytes(), nil
}

// decodeRecord returns the only record batch of an Arrow IPC file. Arrow reports
// most damage by panicking, which becomes an error here. Call nothing but Arrow
// in this function, or a bug in kerf would be reported as damage too.
func decodeRecord(content []byte) (_ arrow.Record, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	reader, err := ipc.NewFileReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	if reader.NumRecords() != 1 {
		return nil, fmt.Errorf("it has %d record batches, not 1", reader.NumRecords())
	}
	return reader.RecordAt(0)
}

// memoryFile adds the Seek that Arrow's writer needs, which only asks for the current offset.
type memoryFile struct{ bytes.Buffer }

func (f *memoryFile) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return int64(f.Len()), nil
}
