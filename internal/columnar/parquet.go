package columnar

import (
	"encoding/binary"
	"math"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

const parquetMagic = "PAR1"

// parquetFooter is the part of format.FileMetaData that is needed. The whole
// refuses a key that has no value, which Parquet allows (TestKeyWithoutValue).
type parquetFooter struct {
	Schema []format.SchemaElement `thrift:"2,required"`
	Rows   int64                  `thrift:"3"`
	Groups []struct {
		Chunks []struct {
			Meta chunkMeta `thrift:"3"`
		} `thrift:"1"`
		Rows int64 `thrift:"3"`
	} `thrift:"4"`
	Notes []struct {
		Key   string `thrift:"1"`
		Value string `thrift:"2"`
	} `thrift:"5"`
}

type chunkMeta struct {
	Codec          format.CompressionCodec `thrift:"4"`
	Values         int64                   `thrift:"5"`
	PackedSize     int64                   `thrift:"7"`
	DataPage       int64                   `thrift:"9"`
	DictionaryPage int64                   `thrift:"11"`
}

func (m chunkMeta) start() int64 {
	if 0 < m.DictionaryPage && m.DictionaryPage < m.DataPage {
		return m.DictionaryPage
	}
	return m.DataPage
}

// leaf says where a column's values are.
type leaf struct {
	chunk    int
	nullable bool
}

func (f *File) openParquet(in *input) {
	tail := in.read(in.Size-8, 8)
	if string(tail[4:]) == "PARE" {
		unsupported("an encrypted file")
	}
	require(string(tail[4:]) == parquetMagic, "it has no footer")
	var footer parquetFooter
	readThrift(in, in.Size-8-int64(binary.LittleEndian.Uint32(tail)), &footer)
	leaves, chunks := f.readParquetSchema(footer.Schema)
	for _, note := range footer.Notes {
		if note.Key == pandasKey {
			f.notePandasIndex([]byte(note.Value))
		}
	}
	for _, g := range footer.Groups {
		require(len(g.Chunks) >= max(1, chunks), "a row group lacks a column")
		footer.Rows -= g.Rows
	}
	require(footer.Rows == 0, "the row groups do not add up")
	f.groups = func(in *input, columns []int, lo, hi int64) func() *group {
		left, inputs := footer.Groups, make([]*input, len(columns))
		for i := range inputs {
			inputs[i] = in.fork()
		}
		return func() *group {
			for len(left) > 0 {
				g, chunks := &group{rows: left[0].Rows}, left[0].Chunks
				left = left[1:]
				start := chunks[0].Meta.start()
				require(0 <= start && start < in.Size, "a row group is outside the file")
				if start < lo || start >= hi {
					continue
				}
				for i, c := range columns {
					meta := chunks[leaves[c].chunk].Meta
					require(meta.Values == g.rows, "a column and its row group differ in length")
					pages := &chunk{in: inputs[i], meta: meta, width: f.Fields[c].width, bits: f.Fields[c].Kind == Boolean, nullable: leaves[c].nullable, at: meta.start()}
					g.columns = append(g.columns, pages.next)
				}
				return g
			}
			return nil
		}
	}
}

// readParquetSchema takes the root's children as the fields. The tree is listed depth first.
func (f *File) readParquetSchema(elements []format.SchemaElement) (leaves []leaf, chunks int) {
	require(len(elements) > 0, "it has no schema")
	pending := 0 // elements of the current field
	for _, element := range elements[1:] {
		if pending == 0 {
			f.Fields, pending = append(f.Fields, parquetField(element)), 1
			leaves = append(leaves, leaf{chunks, element.RepetitionType.V == format.Optional})
		}
		if pending += int(element.NumChildren.V) - 1; element.NumChildren.V == 0 {
			chunks++
		}
		require(element.NumChildren.V >= 0, "a count of columns is negative")
	}
	require(pending == 0, "its schema ends early")
	return leaves, chunks
}

func parquetField(element format.SchemaElement) Field {
	f := map[format.Type]Field{
		format.Boolean: {Kind: Boolean, width: 1},
		format.Int32:   {Kind: Integer, width: 4}, format.Int64: {Kind: Integer, width: 8},
		format.Float: {Kind: Float, width: 4}, format.Double: {Kind: Float, width: 8},
		format.Int96:     {Kind: Timestamp, width: 12, scale: 9},
		format.ByteArray: {Kind: Text}, format.FixedLenByteArray: {width: int(element.TypeLength.V)},
	}[element.Type.V]
	f.Name = element.Name
	_, isUUID := element.LogicalType.Value.(*format.UUIDType)
	timestamp, _ := element.LogicalType.Value.(*format.TimestampType)
	switch converted := element.ConvertedType.V; {
	case element.NumChildren.V > 0, element.RepetitionType.V == format.Repeated:
		f.Kind = Other
	case converted == deprecated.Decimal:
		f.Kind, f.scale, f.bigEndian = Decimal, int(element.Scale.V), f.Kind != Integer
	case isUUID:
		f.Kind = UUID
	case timestamp != nil && timestamp.Unit.Value != nil:
		f.Kind, f.scale = Timestamp, -int(math.Round(math.Log10(timestamp.Unit.Value.Duration().Seconds())))
	case converted == deprecated.TimestampMillis, converted == deprecated.TimestampMicros:
		f.Kind, f.scale = Timestamp, 3*int(converted-deprecated.TimestampMillis+1)
	case deprecated.Uint8 <= converted && converted <= deprecated.Int64:
		f.unsigned = converted <= deprecated.Uint64
	case f.Kind == Integer && (converted != 0 || element.LogicalType.Value != nil): // a date or a time of day
		f.Kind = Other
	}
	return f.checked()
}
