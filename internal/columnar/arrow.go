package columnar

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

const arrowMagic, continuation = "ARROW1", "\xff\xff\xff\xff"

// readArrowHead returns the schema, and where the messages are: a stream's first,
// or a file's dictionaries and then its batches.
func readArrowHead(in *input, isStream bool) (schema table, starts []int64) {
	if isStream {
		first, end, ok := readMetadata(in, 0)
		require(ok && typeOf(first) == ipc.MessageSchema, "it has no schema")
		return first.table(messageHeader), []int64{end}
	}
	tail := in.read(in.Size-10, 10)
	require(string(tail[4:]) == arrowMagic, "it has no footer")
	length := int64(binary.LittleEndian.Uint32(tail))
	footer := rootTable(in.read(in.Size-10-length, length))
	for block := range slices.Chunk(slices.Concat(footer.list(footerDictionaries, 24), footer.list(footerBatches, 24)), 24) {
		starts = append(starts, int64(binary.LittleEndian.Uint64(block)))
	}
	return footer.table(footerSchema), starts
}

func (f *File) openArrow(in *input, isStream bool) {
	schema, starts := readArrowHead(in, isStream)
	if schema.int(schemaEndianness, 2) != 0 {
		unsupported("a big-endian file")
	}
	for _, pair := range schema.tables(schemaMetadata) {
		if string(pair.list(metadataKey, 1)) == pandasKey {
			f.notePandasIndex(pair.list(metadataValue, 1))
			break
		}
	}
	fields := schema.tables(schemaFields)
	f.Fields = make([]Field, len(fields))
	for i, field := range fields {
		f.Fields[i].Name = string(field.list(fieldName, 1))
		if field.int(fieldTypeID, 1) == typeDecimal { // retype may hide it
			f.Fields[i].Kind, f.Fields[i].scale = Decimal, int(field.table(fieldType).int(decimalScale, 4))
		}
	}
	walkFields(fields, retype)
	for i, field := range newBatches(in, schema.Bytes, fields).open().Schema().Fields() {
		f.Fields[i] = arrowField(field.Type, f.Fields[i]).checked()
	}
	open := func(in *input, fields []table, lo, hi int64) *batches {
		b := newBatches(in, schema.Bytes, fields)
		b.starts, b.isStream, b.lo, b.hi = starts, isStream, lo, hi
		return b
	}
	f.batches = func(in *input, lo, hi int64) *batches { return open(in, fields, lo, hi) }
	f.groups = func(in *input, columns []int, lo, hi int64) func() *group {
		// The library decodes every column that it is told of, so those after the last that is needed are left out.
		b := open(in, fields[:slices.Max(append([]int{-1}, columns...))+1], lo, hi)
		readers := make([]arrowColumn, len(columns))
		return func() *group {
			record := b.next()
			if record == nil {
				return nil
			}
			g := &group{rows: record.NumRows()}
			for i, c := range columns {
				values := readers[i].read(record.Column(c).Data(), f.Fields[c].width)
				require(int64(values.rows) == g.rows, "a column and its batch differ in length")
				g.columns = append(g.columns, func() vector { return values })
			}
			return g
		}
	}
}

// Batches calls use, until it returns false, with the record batches of an Arrow file
// that start from byte lo and before byte hi. Columns of the kind Other are not checked for damage.
func (f *File) Batches(lo, hi int64, use func(arrow.Record) bool) (err error) {
	in := &input{Source: f.source}
	defer func() { err = errors.Join(err, in.close()) }()
	defer f.explain(&err)
	b, checkers := f.batches(in, lo, hi), make([]arrowColumn, len(f.Fields))
	for record := b.next(); record != nil; record = b.next() {
		for c, field := range f.Fields {
			if field.Kind != Other {
				require(int64(checkers[c].read(record.Column(c).Data(), field.width).rows) == record.NumRows(), "a column and its batch differ in length")
			}
		}
		if record.Retain(); !use(record) {
			break
		}
	}
	return nil
}

// arrowColumn keeps a dictionary, so that it is checked once and not for every batch.
type arrowColumn struct {
	dictionaryData arrow.ArrayData
	dictionary     vector
}

func (c *arrowColumn) read(data arrow.ArrayData, width int) vector {
	encoded, ok := data.DataType().(*arrow.DictionaryType)
	if !ok || data.Len() == 0 {
		return arrowVector(data, width)
	}
	if data.Dictionary() != c.dictionaryData {
		c.dictionaryData, c.dictionary = data.Dictionary(), arrowVector(data.Dictionary(), width)
	}
	indexType := arrowField(encoded.IndexType, Field{})
	indexes := arrowVector(data, indexType.width)
	index := make([]int32, indexes.rows)
	for row := range index {
		index[row] = null
		if cell := indexes.cell(row); cell != nil {
			at := indexType.integer(cell)
			require(0 <= at && at < int64(c.dictionary.rows), "an index is outside its dictionary")
			index[row] = int32(at)
		}
	}
	return c.dictionary.pick(index)
}

// arrowVector checks an array's buffers, which the library does not (TestArrowOffsetsAreChecked).
func arrowVector(data arrow.ArrayData, width int) vector {
	var buffers [3][]byte
	for i, buffer := range data.Buffers() {
		if i < len(buffers) && buffer != nil {
			buffers[i] = buffer.Bytes()
		}
	}
	rows, validity, hasNulls := data.Len(), buffers[0], len(buffers[0]) > 0
	require(rows >= 0 && (rows <= 8*len(validity) || !hasNulls && data.NullN() == 0), "a column has fewer values than rows")
	var v vector
	switch id := data.DataType().ID(); {
	case rows == 0:
		return vector{}
	case id == arrow.BOOL:
		v = bitVector(buffers[1], rows)
	case width > 0:
		v = fixedWidth(buffers[1], width, rows)
	case arrow.IsBinaryLike(id):
		v = variableWidth(buffers[2], arrow.Int32Traits.CastFromBytes(buffers[1]), rows)
	case arrow.IsLargeBinaryLike(id):
		v = variableWidth(buffers[2], arrow.Int64Traits.CastFromBytes(buffers[1]), rows)
	default:
		require(id == arrow.STRING_VIEW || id == arrow.BINARY_VIEW, "a column's values have no width")
		contain(func() { // Value panics on a view that points outside the buffers
			views := array.NewBinaryViewData(data)
			for row := range rows {
				if views.IsValid(row) {
					views.Value(row)
				}
			}
			v = vector{rows, views.Value}
		})
	}
	if !hasNulls {
		return v
	}
	return vector{rows, func(row int) []byte {
		if bitutil.BitIsSet(validity, row) {
			return v.cell(row)
		}
		return nil
	}}
}
