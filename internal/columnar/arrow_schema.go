package columnar

// The places of the fields of Schema.fbs, Message.fbs and File.fbs.
const (
	footerSchema, footerDictionaries, footerBatches                      = 1, 2, 3
	messageType, messageHeader, messageBodyLength                        = 1, 2, 3
	schemaEndianness, schemaFields                                       = 0, 1
	fieldName, fieldTypeID, fieldType, fieldDictionary, fieldChildren    = 0, 2, 3, 4, 5
	encodingID, encodingIndexType                                        = 0, 1
	batchRows, batchNodes, batchBuffers, batchCompression, batchViewData = 0, 1, 2, 3, 4
	dictionaryID, dictionaryBatch, dictionaryIsDelta                     = 0, 1, 2
)

// The members of the union Type that need telling apart.
const (
	arrowNull, arrowInt, arrowFloat, arrowBinary, arrowString, arrowDecimal = 1, 2, 3, 4, 5, 7
	arrowTimestamp, arrowStruct, arrowUnion, arrowFixedList                 = 10, 13, 14, 16
	arrowLargeBinary, arrowLargeString, arrowRuns                           = 19, 20, 22
	arrowBinaryView, arrowStringView, arrowListView, arrowLargeListView     = 23, 24, 25, 26
)

// place counts the nodes, the buffers of fixed number, and the view columns of a record batch.
type place struct{ nodes, buffers, views int }

// arrowColumn says how a column is laid out, and what comes before it.
type arrowColumn struct {
	place
	field       *Field
	offsetWidth int // of text; 0 for views
	// A column with a dictionary has indexes in place of values.
	indexes    *Field
	dictionary int64
}

func (f *File) readArrowSchema(schema table) (columns []arrowColumn) {
	if schema.int(schemaEndianness, 2, 0) != 0 {
		unsupported("a big-endian file")
	}
	var before place
	for _, t := range schema.tables(schemaFields) {
		c := arrowColumnOf(t)
		c.place = before
		f.Fields, columns = append(f.Fields, *c.field), append(columns, c)
		before.pass(t, 0)
	}
	return columns
}

func integerField(t table) Field {
	return Field{Kind: Integer, width: int(t.int(0, 4, 0) / 8), unsigned: t.int(1, 1, 0) == 0}
}

func arrowColumnOf(t table) (c arrowColumn) {
	var f Field
	switch details := t.table(fieldType); t.int(fieldTypeID, 1, 0) {
	case arrowInt:
		f = integerField(details)
	case arrowFloat:
		f = Field{Kind: Float, width: 2 << (details.int(0, 2, 0) & 3)}
	case arrowDecimal:
		f = Field{Kind: Decimal, scale: int(details.int(1, 4, 0)), width: max(1, int(details.int(2, 4, 128)/8))}
	case arrowTimestamp:
		f = Field{Kind: Timestamp, width: 8, scale: 3 * int(details.int(0, 2, 0)&3)}
	case arrowBinary, arrowString:
		f.Kind, c.offsetWidth = Text, 4
	case arrowLargeBinary, arrowLargeString:
		f.Kind, c.offsetWidth = Text, 8
	case arrowBinaryView, arrowStringView:
		f.Kind = Text
	}
	name, _ := t.list(fieldName, 1)
	f.Name = string(name)
	c.field = new(f.checked())
	if t.has(fieldDictionary) {
		encoding := t.table(fieldDictionary)
		c.dictionary, c.indexes = encoding.int(encodingID, 8, 0), new(integerField(encoding.table(encodingIndexType)).checked())
		require(c.indexes.Kind == Integer, "a dictionary's indexes are not integers")
	}
	return c
}

// pass counts a field and its children.
func (p *place) pass(field table, depth int) {
	p.nodes++
	require(depth < 64 && p.nodes <= len(field.content), "its schema leads in a circle")
	if field.has(fieldDictionary) {
		p.buffers += 2
		return
	}
	switch field.int(fieldTypeID, 1, 0) {
	case arrowNull, arrowRuns:
	case arrowStruct, arrowFixedList:
		p.buffers++
	case arrowUnion: // a dense one has offsets too
		p.buffers += 1 + int(field.table(fieldType).int(0, 2, 0))
	case arrowBinary, arrowString, arrowLargeBinary, arrowLargeString, arrowListView, arrowLargeListView:
		p.buffers += 3
	case arrowBinaryView, arrowStringView:
		p.buffers, p.views = p.buffers+2, p.views+1
	default:
		p.buffers += 2
	}
	for _, child := range field.tables(fieldChildren) {
		p.pass(child, depth+1)
	}
}
