package columnar

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

const (
	arrowMagic   = "ARROW1"
	continuation = "\xff\xff\xff\xff"

	isSchema, isDictionary, isBatch = 1, 2, 3
)

// message is the metadata of a schema, a dictionary or a record batch.
type message struct {
	header    table
	kind      int64
	body, end int64
}

// readMessage returns nil at the mark that ends a stream.
func readMessage(in *input, offset int64) *message {
	prefix := in.read(offset, 8)
	require(string(prefix[:4]) == continuation, "a message has no mark")
	length := int64(binary.LittleEndian.Uint32(prefix[4:]))
	if length == 0 {
		require(in.at == in.Size, "there is data after the end")
		return nil
	}
	root := rootTable(in.take(length))
	m := &message{root.table(messageHeader), root.int(messageType, 1, 0), in.at, in.at + root.int(messageBodyLength, 8, 0)}
	require(m.body <= m.end && m.end <= in.Size, "a batch runs past the end of the file")
	return m
}

// readFooter returns a file's schema, and where its dictionaries and then its batches are.
func readFooter(in *input) (schema table, offsets []int64) {
	tail := in.read(in.Size-10, 10)
	require(string(tail[4:]) == arrowMagic, "it has no footer")
	length := int64(binary.LittleEndian.Uint32(tail))
	footer := rootTable(in.read(in.Size-10-length, length))
	for block := range slices.Chunk(append(footer.longs(footerDictionaries, 3), footer.longs(footerBatches, 3)...), 3) {
		offsets = append(offsets, block[0])
	}
	return footer.table(footerSchema), offsets
}

func (f *File) openArrow(in *input, hasFooter bool) {
	var schema table
	var starts []int64
	if hasFooter {
		schema, starts = readFooter(in)
	} else {
		first := readMessage(in, 0)
		require(first != nil && first.kind == isSchema, "it has no schema")
		schema, starts = first.header, []int64{first.end}
	}
	all := f.readArrowSchema(schema)
	f.groups = func(in *input, columns []int, lo, hi int64) func() *group {
		r := &arrowReader{in: in, starts: starts, isStream: !hasFooter, lo: lo, hi: hi, dictionaries: make([]*cells, len(columns))}
		for _, c := range columns {
			r.columns = append(r.columns, all[c])
		}
		return r.next
	}
}

type arrowReader struct {
	in           *input
	starts       []int64 // of the messages that are known and not yet read
	isStream     bool
	lo, hi       int64
	columns      []arrowColumn
	dictionaries []*cells // for each column
}

func (r *arrowReader) next() *group {
	for len(r.starts) > 0 {
		start := r.starts[0]
		m := readMessage(r.in, start)
		if m == nil || m.kind == isBatch && start >= r.hi {
			break
		}
		if r.starts = r.starts[1:]; r.isStream {
			r.starts = []int64{m.end}
		}
		require(m.kind == isDictionary || m.kind == isBatch, "a message is of an unknown kind")
		if m.kind == isDictionary {
			r.readDictionary(m)
		} else if start >= r.lo {
			return r.readBatch(m)
		}
	}
	return nil
}

func (r *arrowReader) readDictionary(m *message) {
	for i, c := range r.columns {
		if c.indexes == nil || c.dictionary != m.header.int(dictionaryID, 8, 0) {
			continue
		}
		v := newBatch(r.in, m, m.header.table(dictionaryBatch)).column(arrowColumn{field: c.field, offsetWidth: c.offsetWidth})
		if m.header.int(dictionaryIsDelta, 1, 0) == 0 || r.dictionaries[i] == nil {
			r.dictionaries[i] = &cells{Field: c.field}
		}
		d := r.dictionaries[i]
		for row := range v.rows {
			value, present := v.value(row)
			if d.index = append(d.index, null); present {
				d.index[len(d.index)-1] = int32(d.values())
				d.add(value)
			}
		}
	}
}

func (r *arrowReader) readBatch(m *message) *group {
	b := newBatch(r.in, m, m.header)
	g := &group{rows: m.header.int(batchRows, 8, 0)}
	for i, c := range r.columns {
		g.columns = append(g.columns, func() vector {
			if c.indexes == nil {
				return b.column(c).vector()
			}
			require(r.dictionaries[i] != nil, "a dictionary is missing")
			return r.dictionaries[i].lookUp(b.column(arrowColumn{place: c.place, field: c.indexes})).vector()
		})
	}
	return g
}

func (v *cells) lookUp(indexes *cells) *cells {
	found := &cells{Field: v.Field, rows: indexes.rows, data: v.data, bounds: v.bounds, index: make([]int32, indexes.rows)}
	for row := range found.index {
		found.index[row] = null
		if value, present := indexes.value(row); present {
			found.index[row] = v.index[indexes.integer(value)]
		}
	}
	return found
}

// batch reads the buffers of one record batch.
type batch struct {
	in      *input
	message *message
	header  table
	buffers []int64 // the offset and the length of each
}

func newBatch(in *input, m *message, header table) *batch {
	return &batch{in, m, header, header.longs(batchBuffers, 2)}
}

func (b *batch) buffer(i int) []byte {
	offset, length := b.buffers[2*i], b.buffers[2*i+1]
	if length == 0 {
		return nil
	}
	require(offset >= 0 && length <= b.message.end-b.message.body-offset, "a buffer is outside its batch")
	content := b.in.read(b.message.body+offset, length)
	if !b.header.has(batchCompression) {
		return content
	}
	size, packed := int64(binary.LittleEndian.Uint64(content)), content[8:]
	switch {
	case size == -1:
		return packed
	case b.header.table(batchCompression).int(0, 1, 0) == 0:
		return inflate(lz4.NewReader(bytes.NewReader(packed)), len(packed), size)
	}
	return unpack(format.Zstd, packed, size)
}

func (b *batch) column(c arrowColumn) *cells {
	node, viewData, first := b.header.longs(batchNodes, 2)[2*c.nodes:], b.header.longs(batchViewData, 1), c.buffers
	for _, count := range viewData[:c.views] {
		first += int(count)
	}
	require(node[0] >= 0 && node[0] == b.header.int(batchRows, 8, 0), "a column and its batch differ in length")
	v, validity := &cells{Field: c.field, rows: int(node[0])}, b.buffer(first)
	present := func(row int) bool { return node[1] == 0 || validity[row>>3]>>(row&7)&1 == 1 }
	switch {
	case v.rows == 0:
	case v.width > 0:
		v.data = b.buffer(first + 1)
	case c.offsetWidth > 0:
		for offset := range slices.Chunk(b.buffer(first + 1)[:(v.rows+1)*c.offsetWidth], c.offsetWidth) {
			v.bounds = append(v.bounds, c.field.integer(offset))
		}
		v.data = b.buffer(first + 2)
		require(v.bounds[0] >= 0 && slices.IsSorted(v.bounds) && v.bounds[v.rows] <= int64(len(v.data)), "an offset is outside its buffer")
	default:
		b.addViews(v, first+1, int(viewData[c.views]), present)
	}
	if v.validate(); node[1] != 0 {
		for row := range v.rows {
			if v.index = append(v.index, null); present(row) {
				v.index[row] = int32(row)
			}
		}
	}
	return v
}

// addViews reads 16 bytes for each value: its length, and then itself or where it is.
func (b *batch) addViews(v *cells, first, dataBuffers int, present func(row int) bool) {
	const longestInline = 12
	views := table{content: b.buffer(first)}
	var data [][]byte
	for i := range dataBuffers {
		data = append(data, b.buffer(first+1+i))
	}
	for row := range v.rows {
		switch length := views.number(16*row, 4); {
		case !present(row):
			v.add(nil)
		case length <= longestInline:
			v.add(views.content[16*row+4:][:length])
		default:
			v.add(data[views.number(16*row+8, 4)][views.number(16*row+12, 4):][:length])
		}
	}
}

// cells is a run of one column's cells.
type cells struct {
	*Field
	rows   int
	data   []byte
	bounds []int64 // value i is data[bounds[i]:bounds[i+1]], if the width varies
	index  []int32 // each row's value, or null; nil if row i has value i
}

func (v *cells) values() int {
	if v.width > 0 {
		return len(v.data) / v.width
	}
	return max(0, len(v.bounds)-1)
}

// add appends a value whose width varies.
func (v *cells) add(value []byte) {
	if v.bounds == nil {
		v.bounds = []int64{0}
	}
	require(len(v.data)+len(value) <= mostBytes, "a page has more than 2 GiB of text")
	v.data = append(v.data, value...)
	v.bounds = append(v.bounds, int64(len(v.data)))
}

// validate makes sure that reading a cell cannot fail.
func (v *cells) validate() {
	values := v.values()
	require(v.index == nil && v.rows <= values || len(v.index) == v.rows, "a column has fewer values than rows")
	require(len(v.index) == 0 || slices.Min(v.index) >= null && int(slices.Max(v.index)) < values, "an index is outside its dictionary")
}

func (v *cells) value(row int) (value []byte, present bool) {
	if v.index != nil {
		if row = int(v.index[row]); row == null {
			return nil, false
		}
	}
	if v.width > 0 {
		return v.data[row*v.width : (row+1)*v.width], true
	}
	return v.data[v.bounds[row]:v.bounds[row+1]], true
}

func (v *cells) vector() vector {
	v.validate()
	return vector{v.rows, func(row int) []byte {
		value, _ := v.value(row)
		return value
	}}
}
