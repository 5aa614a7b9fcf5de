package columnar

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A group ends at this many rows, or bytes of one column.
const groupRowLimit, groupByteLimit = 1 << 17, 1 << 23

// Writer writes a table without nulls, cell by cell. Its columns are Text,
// Integer (of 32 bits) or Float (of 64).
type Writer struct {
	out     counter
	fields  []Field
	parquet bool
	columns []Column
	rows    int
	err     error

	emit func(*Group) // if not nil, it takes the place of the file

	arrow  *ipc.FileWriter
	schema *arrow.Schema

	groups []format.RowGroup
	total  int64
}

// Group is a row group or record batch that is ready to be written.
type Group struct {
	Rows    int
	Columns []Column
}

// Column is the cells of one field in a Group.
type Column struct {
	Data []byte  // for Parquet, compressed
	Size int     // for Parquet, of the data before that
	Ends []int32 // for Arrow, of text, after a 0
}

func newWriter(w io.Writer, fields []Field, parquet bool) *Writer {
	writer := &Writer{out: counter{Writer: w}, fields: fields, parquet: parquet}
	for range fields {
		writer.columns = append(writer.columns, Column{Ends: []int32{0}})
	}
	return writer
}

// NewGroups starts a share of a Parquet or Arrow file, whose groups another Writer is to Add.
func NewGroups(fields []Field, parquet bool, emit func(*Group)) *Writer {
	writer := newWriter(nil, fields, parquet)
	writer.emit = emit
	return writer
}

// NewParquet starts a Parquet file, with Snappy and page checksums.
//
// parquet.Writer could write it, but linking its package adds 6 MB to the program
// and 3 MiB to every run's memory. So the library only encodes the metadata.
func NewParquet(w io.Writer, fields []Field) *Writer {
	writer := newWriter(w, fields, true)
	writer.write([]byte(parquetMagic))
	return writer
}

// NewArrow starts an Arrow IPC file, which is also a Feather file.
func NewArrow(w io.Writer, fields []Field) *Writer {
	types := map[Kind]arrow.DataType{Text: arrow.BinaryTypes.String, Integer: arrow.PrimitiveTypes.Int32, Float: arrow.PrimitiveTypes.Float64}
	var schema []arrow.Field
	for _, f := range fields {
		schema = append(schema, arrow.Field{Name: f.Name, Type: types[f.Kind]})
	}
	writer := newWriter(w, fields, false)
	writer.schema = arrow.NewSchema(schema, nil)
	writer.arrow, writer.err = ipc.NewFileWriter(&writer.out, ipc.WithSchema(writer.schema))
	return writer
}

// NewBatchWriter starts an Arrow IPC file of any schema.
func NewBatchWriter(w io.Writer, schema *arrow.Schema) (*ipc.FileWriter, error) {
	return ipc.NewFileWriter(&counter{Writer: w}, ipc.WithSchema(schema))
}

// Text sets a cell of the row.
func (w *Writer) Text(column int, text []byte) {
	c := &w.columns[column]
	if w.parquet {
		c.Data = binary.LittleEndian.AppendUint32(c.Data, uint32(len(text)))
	}
	c.Data = append(c.Data, text...)
	c.Ends = append(c.Ends, int32(len(c.Data)))
}

// Integer sets a cell of the row.
func (w *Writer) Integer(column int, value int32) {
	w.columns[column].Data = binary.LittleEndian.AppendUint32(w.columns[column].Data, uint32(value))
}

// Float sets a cell of the row.
func (w *Writer) Float(column int, value float64) {
	w.columns[column].Data = binary.LittleEndian.AppendUint64(w.columns[column].Data, math.Float64bits(value))
}

// EndRow follows the last cell of each row.
func (w *Writer) EndRow() error {
	w.rows++
	for i := range w.columns {
		if w.rows == groupRowLimit || len(w.columns[i].Data) >= groupByteLimit {
			w.flush()
		}
	}
	return w.err
}

// Close ends the table, but not the file that it is written to.
func (w *Writer) Close() error {
	if w.rows > 0 || w.total == 0 && w.emit == nil {
		w.flush()
	}
	if w.emit != nil {
		return nil
	}
	if w.arrow != nil {
		return errors.Join(w.err, w.arrow.Close())
	}
	schema := []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(w.fields)))}}
	for _, f := range w.fields {
		element := format.SchemaElement{Name: f.Name, Type: thrift.New(physicalTypes[f.Kind]), RepetitionType: thrift.New(format.Required)}
		if f.Kind == Text {
			element.ConvertedType, element.LogicalType.Value = thrift.New(deprecated.UTF8), new(format.StringType)
		}
		schema = append(schema, element)
	}
	length := w.writeThrift(&format.FileMetaData{Version: 1, Schema: schema, NumRows: w.total, RowGroups: w.groups, CreatedBy: "kerf version 1"})
	w.write(append(binary.LittleEndian.AppendUint32(nil, uint32(length)), parquetMagic...))
	return w.err
}

var physicalTypes = map[Kind]format.Type{Text: format.ByteArray, Integer: format.Int32, Float: format.Double}

func (w *Writer) writeThrift(metadata any) (length int) {
	content, err := thrift.Marshal(new(thrift.CompactProtocol), metadata)
	w.err = cmp.Or(w.err, err)
	w.write(content)
	return len(content)
}

func (w *Writer) write(content []byte) {
	if w.err == nil {
		_, w.err = w.out.Write(content)
	}
}

func (w *Writer) flush() {
	group := &Group{Rows: w.rows}
	for i, c := range w.columns {
		w.columns[i] = Column{Data: c.Data[:0], Ends: c.Ends[:1]}
		if w.parquet {
			c = Column{Data: snappy.Encode(nil, c.Data), Size: len(c.Data)}
		}
		if w.emit != nil { // the buffers are used again, or have room to spare
			c.Data, c.Ends = slices.Clone(c.Data), slices.Clone(c.Ends)
		}
		group.Columns = append(group.Columns, c)
	}
	if w.rows = 0; w.emit != nil {
		w.emit(group)
	} else {
		w.err = w.Add(group)
	}
}

// Add writes a group of the same fields and format.
func (w *Writer) Add(group *Group) error {
	if w.total += int64(group.Rows); w.parquet {
		w.writeRowGroup(group)
	} else if w.err == nil {
		w.writeBatch(group)
	}
	return w.err
}

// writeRowGroup writes one page for each column.
func (w *Writer) writeRowGroup(g *Group) {
	group := format.RowGroup{NumRows: int64(g.Rows), Ordinal: int16(len(w.groups))}
	for i, f := range w.fields {
		packed, start := g.Columns[i].Data, w.out.written
		size := int64(g.Columns[i].Size + w.writeThrift(&format.PageHeader{
			UncompressedPageSize: int32(g.Columns[i].Size), CompressedPageSize: int32(len(packed)), CRC: int32(crc32.ChecksumIEEE(packed)),
			DataPageHeader: thrift.New(format.DataPageHeader{NumValues: int32(g.Rows), DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE}),
		}))
		w.write(packed)
		group.TotalByteSize += size
		group.Columns = append(group.Columns, format.ColumnChunk{FileOffset: start, MetaData: format.ColumnMetaData{
			Type: physicalTypes[f.Kind], Encoding: []format.Encoding{format.Plain}, PathInSchema: []string{f.Name}, Codec: format.Snappy,
			NumValues: group.NumRows, TotalUncompressedSize: size, TotalCompressedSize: w.out.written - start, DataPageOffset: start,
		}})
	}
	w.groups = append(w.groups, group)
}

func (w *Writer) writeBatch(g *Group) {
	var arrays []arrow.Array
	for i, c := range g.Columns {
		buffers := []*memory.Buffer{nil}
		if w.fields[i].Kind == Text {
			buffers = append(buffers, memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(c.Ends)))
		}
		data := array.NewData(w.schema.Field(i).Type, g.Rows, append(buffers, memory.NewBufferBytes(c.Data)), nil, 0, 0)
		arrays = append(arrays, array.MakeFromData(data))
	}
	w.err = w.arrow.Write(array.NewRecord(w.schema, arrays, int64(g.Rows)))
}

// counter answers the one question that Arrow's writer asks with Seek: where it is.
type counter struct {
	io.Writer
	written int64
}

func (c *counter) Write(content []byte) (int, error) {
	n, err := c.Writer.Write(content)
	c.written += int64(n)
	return n, err
}

func (c *counter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return c.written, nil
}
