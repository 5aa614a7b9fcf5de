package columnar

import "encoding/binary"

const parquetMagic = "PAR1"

// The numbers of the fields of parquet.thrift's structs.
const (
	fileVersion, fileSchema, fileRows, fileGroups, fileWriter                   = 1, 2, 3, 4, 6
	elementType, elementWidth, elementRepetition, elementName                   = 1, 2, 3, 4
	elementChildren, elementConverted, elementScale, elementLogical             = 5, 6, 7, 10
	logicalString, logicalTimestamp, logicalUUID, timestampUnit                 = 1, 8, 14, 2
	groupChunks, groupBytes, groupRows, chunkOffset, chunkMeta                  = 1, 2, 3, 2, 3
	metaType, metaEncodings, metaPath, metaCodec, metaValues                    = 1, 2, 3, 4, 5
	metaSize, metaPackedSize, metaDataPage, metaDictionaryPage                  = 6, 7, 9, 11
	pageType, pageSize, pagePackedSize, pageCRC, pageV1, pageDictionary, pageV2 = 1, 2, 3, 4, 5, 7, 8
	headerValues, headerEncoding, v1Definitions, v1Repetitions                  = 1, 2, 3, 4
	v2Encoding, v2DefinitionBytes, v2Compressed                                 = 4, 5, 7
)

// The values of its enumerations.
const (
	typeInt32, typeInt64, typeInt96, typeFloat, typeDouble, typeBytes, typeFixed = 1, 2, 3, 4, 5, 6, 7
	required, optional, repeated                                                 = 0, 1, 2
	convertedUTF8, convertedDecimal, convertedMillis, convertedMicros            = 0, 5, 9, 10
	convertedUint8, convertedUint64, convertedInt64                              = 11, 14, 18
)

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
	in.moveTo(in.Size - 8 - int64(binary.LittleEndian.Uint32(tail)))
	footer := in.object(0)
	leaves, rowGroups := f.readSchema(footer.objects(fileSchema)), footer.objects(fileGroups)
	rows := footer.int(fileRows)
	for _, g := range rowGroups {
		rows -= g.int(groupRows)
	}
	require(rows == 0, "the row groups do not add up")
	f.groups = func(in *input, columns []int, lo, hi int64) func() *group {
		left, inputs := rowGroups, make([]*input, len(columns))
		for i := range inputs {
			inputs[i] = in.fork()
		}
		return func() *group {
			for len(left) > 0 {
				g, chunks := &group{rows: left[0].int(groupRows)}, left[0].objects(groupChunks)
				left = left[1:]
				start := chunkStart(chunks[0].object(chunkMeta))
				require(0 <= start && start < in.Size, "a row group is outside the file")
				if start < lo || start >= hi {
					continue
				}
				for i, c := range columns {
					meta := chunks[leaves[c].chunk].object(chunkMeta)
					require(meta.int(metaValues) == g.rows, "a column and its row group differ in length")
					g.columns = append(g.columns, newChunk(inputs[i], &f.Fields[c], leaves[c].nullable, meta).next)
				}
				return g
			}
			return nil
		}
	}
}

func chunkStart(meta object) int64 {
	start := meta.int(metaDataPage)
	if dictionary := meta.int(metaDictionaryPage); 0 < dictionary && dictionary < start {
		return dictionary
	}
	return start
}

// readSchema takes the root's children as the fields. The tree is listed depth first.
func (f *File) readSchema(elements []object) (leaves []leaf) {
	chunks := 0
	for rest := elements[1:]; len(rest) > 0; {
		top := rest[0]
		f.Fields = append(f.Fields, parquetField(top))
		leaves = append(leaves, leaf{chunks, top.int(elementRepetition) == optional})
		for pending := int64(1); pending > 0; rest = rest[1:] {
			children := rest[0].int(elementChildren)
			if pending += children - 1; children == 0 {
				chunks++
			}
		}
	}
	return leaves
}

func parquetField(element object) Field {
	f, physical := Field{Name: element[elementName].(string)}, element.int(elementType)
	switch physical {
	case typeInt32, typeInt64:
		f.Kind, f.width = Integer, 4*int(physical)
	case typeInt96:
		f.Kind, f.width, f.scale = Timestamp, 12, 9
	case typeFloat, typeDouble:
		f.Kind, f.width = Float, 4*int(physical-typeFloat+1)
	case typeBytes:
		f.Kind = Text
	case typeFixed:
		f.width = int(element.int(elementWidth))
	}
	switch converted, logical := element.int(elementConverted), element.object(elementLogical); {
	case element.int(elementChildren) > 0, element.int(elementRepetition) == repeated:
		f.Kind = Other
	case converted == convertedDecimal:
		f.Kind, f.scale, f.bigEndian = Decimal, int(element.int(elementScale)), physical >= typeBytes
	case logical.has(logicalUUID):
		f.Kind = UUID
	case logical.has(logicalTimestamp):
		for unit := range 3 { // milli, micro, nano
			if logical.object(logicalTimestamp).object(timestampUnit).has(unit + 1) {
				f.Kind, f.scale = Timestamp, 3*(unit+1)
			}
		}
	case converted == convertedMillis, converted == convertedMicros:
		f.Kind, f.scale = Timestamp, 3*int(converted-convertedMillis+1)
	case convertedUint8 <= converted && converted <= convertedInt64:
		f.unsigned = converted <= convertedUint64
	case f.Kind == Integer && (converted != 0 || logical != nil): // a date or a time of day
		f.Kind = Other
	}
	return f.checked()
}
