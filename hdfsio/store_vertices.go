package hdfsio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/kerf/kerf/graph"
)

// VertexBlock holds the ids, weights and sizes of one block's vertices.
type VertexBlock struct {
	IDs     []byte  // the id of row i is IDs[Offsets[i]:Offsets[i+1]], in UTF-8
	Offsets []int32 // one more than there are rows
	Weights []int64 // those of each row in turn
	Sizes   []int64 // nil unless the store is Sized
}

// encodeVertices returns an Arrow IPC file with the columns id, weight_0, weight_1, ..., and size.
func encodeVertices(b *VertexBlock, constraints int, sized bool, compression Compression) ([]byte, error) {
	if len(b.IDs) > math.MaxInt32 {
		return nil, fmt.Errorf("the ids of one block have %d bytes; the limit is %d", len(b.IDs), math.MaxInt32)
	}
	rows := len(b.Offsets) - 1
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(b.Offsets)), memory.NewBufferBytes(b.IDs)}
	fields := []arrow.Field{{Name: "id", Type: arrow.BinaryTypes.String}}
	columns := []arrow.Array{array.NewStringData(array.NewData(arrow.BinaryTypes.String, rows, buffers, nil, 0, 0))}
	addColumn := func(name string, values []int64) {
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.Int64Traits.CastToBytes(values))}
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Int64})
		columns = append(columns, array.NewInt64Data(array.NewData(arrow.PrimitiveTypes.Int64, rows, buffers, nil, 0, 0)))
	}
	for c := range constraints {
		weights := make([]int64, rows)
		for row := range weights {
			weights[row] = b.Weights[row*constraints+c]
		}
		addColumn(fmt.Sprint("weight_", c), weights)
	}
	if sized {
		addColumn("size", b.Sizes)
	}
	record := array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(rows))
	return encodeRecord(record, compression, len(b.IDs)+4*len(b.Offsets)+8*(len(b.Weights)+len(b.Sizes)))
}

func decodeVertices(content []byte, rows, constraints int, sized bool) (*VertexBlock, error) {
	record, err := decodeRecord(content)
	if err != nil {
		return nil, err
	}
	columns := 1 + constraints
	if sized {
		columns++
	}
	if record.NumRows() != int64(rows) || record.NumCols() != int64(columns) || !hasColumn(record, 0, arrow.BinaryTypes.String) {
		return nil, errors.New("it is not the block that the manifest describes")
	}
	ids := record.Column(0).(*array.String)
	b := &VertexBlock{Offsets: ids.ValueOffsets(), Weights: make([]int64, rows*constraints)}
	for c := range constraints {
		if !hasColumn(record, 1+c, arrow.PrimitiveTypes.Int64) {
			return nil, errors.New("its weights are not 64-bit integers")
		}
		for row, weight := range record.Column(1 + c).(*array.Int64).Int64Values() {
			b.Weights[row*constraints+c] = weight
		}
	}
	if sized {
		if !hasColumn(record, columns-1, arrow.PrimitiveTypes.Int64) {
			return nil, errors.New("its sizes are not 64-bit integers")
		}
		b.Sizes = record.Column(columns - 1).(*array.Int64).Int64Values()
		if slices.ContainsFunc(b.Sizes, func(size int64) bool { return size < 0 || size > graph.MaxSize }) {
			return nil, errors.New("a size is out of range")
		}
	}
	if b.Offsets[0] != 0 || !slices.IsSorted(b.Offsets) || slices.ContainsFunc(b.Weights, func(w int64) bool { return w < 0 }) {
		return nil, errors.New("its offsets fall, or a weight is negative")
	}
	b.IDs = ids.ValueBytes() // only now, since it slices by the offsets
	return b, nil
}
