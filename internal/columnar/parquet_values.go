package columnar

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// decodeValues reads those of a page's values that are not null.
func (c *chunk) decodeValues(encoding format.Encoding, body []byte, count int) vector {
	var data []byte
	var offsets []uint32
	var err error
	switch {
	case count == 0:
		return vector{}
	case encoding == format.RLEDictionary, encoding == format.PlainDictionary: //nolint:staticcheck // older writers use it
		width, runs := cut(body, 1)
		return c.dictionary.pick(decodeRuns(runs, int(width[0]), count))
	case c.bits && encoding == format.Plain:
		return bitVector(body, count)
	case c.bits && encoding == format.RLE:
		_, runs := cut(body, 4) // their length
		return fixedWidth([]byte{0, 1}, 1, 2).pick(decodeRuns(runs, 1, count))
	case encoding == format.Plain && c.width > 0:
		data = body
	case encoding == format.Plain:
		room, offsetRoom := make([]byte, len(body)), make([]uint32, max(0, min(count, len(body)/4))+1)
		contain(func() { data, offsets, err = new(plain.Encoding).DecodeByteArray(room, slices.Clip(body), offsetRoom) })
	case encoding == format.ByteStreamSplit:
		require(len(body) == count*c.width, "a page's size is wrong")
		data, err = new(bytestreamsplit.Encoding).DecodeFixedLenByteArray(nil, body, c.width)
	case encoding == format.DeltaBinaryPacked && c.width <= 8:
		numbers, _ := decodeDeltas(body, count)
		for i, number := range numbers {
			data = binary.LittleEndian.AppendUint64(data[:i*c.width], uint64(number))
		}
	case encoding == format.DeltaLengthByteArray, encoding == format.DeltaByteArray:
		data, offsets = decodeDeltaTexts(body, count, encoding == format.DeltaByteArray)
	default:
		unsupported("Parquet's encoding %d", encoding)
	}
	if check(err); c.width > 0 {
		return fixedWidth(data, c.width, count)
	}
	return variableWidth(data, offsets, count)
}

func cutUvarint(content []byte) (value uint64, rest []byte) {
	value, length := binary.Uvarint(content)
	require(length > 0, "a page ends early")
	return value, content[length:]
}

// decodeRuns reads levels or dictionary indexes. It measures the runs first, as the
// library expands any length (TestRunsAreBounded), and pads a last one that is cut short.
func decodeRuns(body []byte, width, count int) []int32 {
	const mostPadding = 1 << 16 // values after the last that is needed
	total, end := 0, 0
	for total < count {
		head, rest := cutUvarint(body[min(end, len(body)):])
		run, size := int(min(head>>1, 2*mostPageValues)), (width+7)/8
		needed := size
		if head&1 == 1 { // groups of eight packed values
			run, size, needed = 8*run, run*width, (min(8*run, count-total)*width+7)/8
		}
		require((run > 0 || size == 0) && total+run <= count+mostPadding && needed <= len(rest) && width <= 32, "a run does not fit its page")
		total, end = total+run, len(body)-len(rest)+size
	}
	if end > len(body) {
		body = slices.Concat(body, make([]byte, end-len(body)))
	}
	numbers, err := (&rle.Encoding{BitWidth: width}).DecodeInt32(make([]int32, total), body[:end])
	check(err)
	return numbers[:count]
}

// decodeDeltas reads DELTA_BINARY_PACKED. It measures the blocks first, as the library
// trusts their count and bit widths (TestDeltasAreBounded) and does not say where they end.
func decodeDeltas(body []byte, count int) (numbers []int64, rest []byte) {
	var header [4]uint64
	rest = body
	for i := range header {
		header[i], rest = cutUvarint(rest)
	}
	blockSize, miniblocks, total := header[0], header[1], header[2]
	require(0 < miniblocks && miniblocks <= blockSize && blockSize <= mostPageValues && total == uint64(count), "a page's header is wrong")
	for size, left := int(blockSize/miniblocks), count-1; left > 0; {
		var widths []byte
		_, rest = cutUvarint(rest)
		for widths, rest = cut(rest, int(miniblocks)); len(widths) > 0 && left > 0; widths, left = widths[1:], left-size {
			width := int(widths[0])
			require(width <= 64 && min(size, left)*width <= 8*len(rest), "a block does not fit its page")
			rest = rest[min(len(rest), size*width/8):]
		}
	}
	numbers, err := new(delta.BinaryPackedEncoding).DecodeInt64(nil, body)
	check(err)
	return numbers, rest
}

// decodeDeltaTexts joins each value's prefix and suffix itself, so that their lengths pass decodeDeltas.
func decodeDeltaTexts(body []byte, count int, prefixed bool) (data []byte, offsets []uint32) {
	prefixes := make([]int64, count)
	if prefixed {
		prefixes, body = decodeDeltas(body, count)
	}
	lengths, body := decodeDeltas(body, count)
	size := 0
	for i := range count {
		size += int(uint32(prefixes[i])) + int(uint32(lengths[i]))
	}
	require(size <= mostBytes, "a page has more than 2 GiB of text")
	var value, suffix []byte
	offsets = make([]uint32, count+1)
	for i, length := range lengths {
		prefix, _ := cut(value, int(int32(prefixes[i])))
		suffix, body = cut(body, int(int32(length)))
		data = append(append(data, prefix...), suffix...)
		value, offsets[i+1] = data[offsets[i]:], uint32(len(data))
	}
	return data, offsets
}
