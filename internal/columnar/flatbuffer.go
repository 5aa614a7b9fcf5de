package columnar

import (
	"encoding/binary"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The places of fields in Arrow's Schema.fbs, Message.fbs and File.fbs, whose Go code is internal to Arrow.
const (
	footerSchema, footerDictionaries, footerBatches          = 1, 2, 3
	messageType, messageHeader, messageBodyLength            = 1, 2, 3
	schemaEndianness, schemaFields, schemaMetadata           = 0, 1, 2
	fieldName, fieldTypeID, fieldType                        = 0, 2, 3
	fieldDictionary, fieldChildren, fieldMetadata            = 4, 5, 6
	typeSize, decimalScale, decimalBits                      = 0, 1, 2
	batchBuffers, batchCompression, batchViewBuffers         = 2, 3, 4
	dictionaryID, dictionaryBatch                            = 0, 1
	metadataKey, metadataValue, timestampZone, compressionID = 0, 1, 1, 0
)

// table is a FlatBuffers table. Its methods take a field's place.
type table struct{ flatbuffers.Table }

func rootTable(content []byte) table { return table{flatbuffers.Table{Bytes: content}}.follow(0) }

func (t table) follow(at flatbuffers.UOffsetT) table {
	contain(func() { t.Pos = t.Indirect(at) })
	return t
}

// at returns where a field is, or t.Pos if it is absent.
func (t table) at(field int) flatbuffers.UOffsetT {
	var offset flatbuffers.VOffsetT
	contain(func() { offset = t.Offset(flatbuffers.VOffsetT(4 + 2*field)) })
	return t.Pos + flatbuffers.UOffsetT(offset)
}

func (t table) has(field int) bool { return t.at(field) != t.Pos }

// int returns a signed number of that width, or 0 if it is absent.
func (t table) int(field, width int) int64 {
	if !t.has(field) {
		return 0
	}
	return new(Field).integer(t.bytes(int64(t.at(field)), int64(width)))
}

// set overwrites a number, if it is present.
func (t table) set(field int, width, value int64) {
	if t.has(field) {
		copy(t.bytes(int64(t.at(field)), width), binary.LittleEndian.AppendUint64(nil, uint64(value)))
	}
}

func (t table) bytes(start, length int64) []byte {
	require(start+length <= int64(len(t.Bytes)), "its metadata ends early")
	return t.Bytes[start : start+length]
}

func (t table) table(field int) table {
	require(t.has(field), "its metadata lacks a field")
	return t.follow(t.at(field))
}

// list returns the bytes of a string or vector whose items have that width.
func (t table) list(field int, width int64) []byte {
	if !t.has(field) {
		return nil
	}
	at := int64(t.table(field).Pos)
	return t.bytes(at+4, width*int64(flatbuffers.GetUint32(t.bytes(at, 4))))
}

func (t table) tables(field int) (tables []table) {
	for i := range flatbuffers.UOffsetT(len(t.list(field, 4)) / 4) {
		tables = append(tables, t.follow(t.table(field).Pos+4+4*i))
	}
	return tables
}
