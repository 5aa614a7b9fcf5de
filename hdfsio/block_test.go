package hdfsio

import (
	"encoding/binary"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// arrowFile returns a valid Arrow file with one row, and a column of each type.
func arrowFile(t *testing.T, types ...arrow.DataType) []byte {
	var fields []arrow.Field
	var columns []arrow.Array
	for _, kind := range types {
		builder := array.NewBuilder(memory.DefaultAllocator, kind)
		builder.AppendEmptyValue()
		fields, columns = append(fields, arrow.Field{Name: kind.Name(), Type: kind}), append(columns, builder.NewArray())
	}
	metadata := arrow.NewMetadata([]string{firstVertexKey}, []string{"0"})
	content, err := encodeRecord(array.NewRecord(arrow.NewSchema(fields, &metadata), columns, 1), Uncompressed, 0)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestColumnsOfOtherTypesAreRefused(t *testing.T) {
	text, number := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int64
	neighbors, weights := arrow.ListOf(arrow.PrimitiveTypes.Uint32), arrow.ListOf(number)
	for _, c := range []struct {
		types           []arrow.DataType
		edges, vertices bool
	}{
		{types: []arrow.DataType{neighbors}, edges: true},
		{types: []arrow.DataType{neighbors, weights}, edges: true},
		{types: []arrow.DataType{text}, vertices: true},
		{types: []arrow.DataType{text, number}, vertices: true},
		{types: nil},
		{types: []arrow.DataType{number}},
		{types: []arrow.DataType{weights}},
		{types: []arrow.DataType{neighbors, number}},
		{types: []arrow.DataType{neighbors, neighbors}},
		{types: []arrow.DataType{text, text}},
	} {
		content := arrowFile(t, c.types...)
		if _, err := decodeBlock(content); (err == nil) != c.edges {
			t.Errorf("%v as edges: error %v", c.types, err)
		}
		if _, err := decodeVertices(content, 1, max(0, len(c.types)-1), false); (err == nil) != c.vertices {
			t.Errorf("%v as vertices: error %v", c.types, err)
		}
	}
}

func TestArrowsOwnPanicsBecomeErrors(t *testing.T) {
	content := arrowFile(t, arrow.BinaryTypes.String)
	// The footer starts with the offset of its table, and ends with its length and "ARROW1".
	end := len(content) - 10
	binary.LittleEndian.PutUint32(content[end-int(binary.LittleEndian.Uint32(content[end:])):], 1<<30)
	if _, err := decodeVertices(content, 1, 0, false); err == nil {
		t.Error("a damaged footer was accepted")
	}
}
