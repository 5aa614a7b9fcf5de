package columnar

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// Members of the union Type in Schema.fbs.
const (
	typeNull, typeInt, typeDecimal, typeTimestamp                  = 1, 2, 7, 10
	typeFixedBinary, typeFixedList, typeBinaryView, typeStringView = 15, 16, 23, 24
)

// walkFields visits fields and their descendants. It refuses a schema that would make the
// library allocate or recurse without bound, past its allocator (TestArrowSchemaIsBounded).
func walkFields(fields []table, visit func(table)) {
	const costOfTable, costPerByte = 256, 64 // tables and strings may be shared, within reason
	cost := 0
	var walk func([]table, int)
	walk = func(fields []table, depth int) {
		for _, field := range fields {
			visit(field)
			cost += costOfTable + len(field.list(fieldName, 1))
			for _, pair := range field.tables(fieldMetadata) {
				cost += costOfTable + len(pair.list(metadataKey, 1)) + len(pair.list(metadataValue, 1))
			}
			if field.int(fieldTypeID, 1) == typeTimestamp {
				cost += len(field.table(fieldType).list(timestampZone, 1))
			}
			require(depth < 64 && cost <= costPerByte*len(field.Bytes), "its schema leads in a circle")
			walk(field.tables(fieldChildren), depth+1)
		}
	}
	walk(fields, 0)
}

// retype changes a type that the library refuses into one with the same buffers (TestTypesThatArrowRefuses).
func retype(field table) {
	kind, details := field.int(fieldTypeID, 1), field.table(fieldType)
	toBinary := func(bits int64) {
		details.set(typeSize, 4, bits/8)
		field.set(fieldTypeID, 1, typeFixedBinary)
	}
	switch {
	case field.has(fieldDictionary) && len(field.list(fieldChildren, 4)) > 0: // its values are of no use
		field.set(fieldTypeID, 1, typeNull)
		clear(field.bytes(int64(field.table(fieldChildren).Pos), 4))
	case kind == typeDecimal && details.has(decimalBits) && details.int(decimalBits, 4) < 128:
		toBinary(details.int(decimalBits, 4))
	case kind == typeInt && details.int(typeSize, 4) > 64:
		toBinary(details.int(typeSize, 4))
	case kind == typeFixedList && !details.has(typeSize): // of size 0: any will do, so the field's own table stands in
		field.set(fieldType, 4, int64(field.Pos)-int64(field.at(fieldType)))
	}
}

// schemaMessage returns the metadata of a message with only these fields, which lie in content.
func schemaMessage(content []byte, fields []table) []byte {
	b := flatbuffers.NewBuilder(0)
	start := b.CreateByteVector(content) - 4 // a builder counts from the end
	b.StartVector(4, len(fields), 4)
	for i := len(fields) - 1; i >= 0; i-- {
		b.PrependUOffsetT(start - fields[i].Pos)
	}
	list := b.EndVector(len(fields))
	b.StartObject(schemaFields + 1)
	b.PrependUOffsetTSlot(schemaFields, list, 0)
	schema := b.EndObject()
	b.StartObject(messageHeader + 1)
	b.PrependByteSlot(messageType, byte(ipc.MessageSchema), 0)
	b.PrependUOffsetTSlot(messageHeader, schema, 0)
	b.Finish(b.EndObject())
	return b.FinishedBytes()
}

// arrowField completes f, which stays as it is for a type that is not known.
func arrowField(t arrow.DataType, f Field) Field {
	if encoded, ok := t.(*arrow.DictionaryType); ok {
		t = encoded.ValueType
	}
	if fixed, ok := t.(arrow.FixedWidthDataType); ok {
		f.width = fixed.Bytes()
	}
	switch t := t.(type) {
	case arrow.BinaryDataType:
		f.Kind = Text
	case *arrow.BooleanType:
		f.Kind, f.width = Boolean, 1
	case *arrow.TimestampType:
		f.Kind, f.scale = Timestamp, 3*int(t.Unit)
	case *arrow.Float32Type, *arrow.Float64Type:
		f.Kind = Float
	default:
		if arrow.IsInteger(t.ID()) {
			f.Kind, f.unsigned = Integer, arrow.IsUnsignedInteger(t.ID())
		}
	}
	return f
}
