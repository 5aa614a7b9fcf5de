package columnar

import (
	"encoding/binary"
	"slices"
)

const (
	encodingPlain, encodingOldDictionary, encodingRLE, encodingDelta              = 0, 2, 3, 5
	encodingDeltaLength, encodingDeltaPrefix, encodingDictionary, encodingStreams = 6, 7, 8, 9
)

// decodeValues reads those of a page's values that are not null.
func (c *chunk) decodeValues(encoding int64, body []byte, count int) *vector {
	v := &vector{Field: c.field, rows: count}
	switch {
	case count == 0:
	case encoding == encodingPlain:
		return plainValues(c.field, body, count)
	case encoding == encodingDictionary, encoding == encodingOldDictionary:
		require(c.dictionary != nil, "a dictionary is missing")
		v.data, v.bounds, v.index = c.dictionary.data, c.dictionary.bounds, hybridRuns(body[1:], int(body[0]), count)
	case encoding == encodingDelta:
		numbers, _ := deltas(body, count)
		var word [8]byte
		for _, number := range numbers {
			binary.LittleEndian.PutUint64(word[:], uint64(number))
			v.data = append(v.data, word[:v.width]...)
		}
	case encoding == encodingDeltaLength, encoding == encodingDeltaPrefix:
		v.addDeltaTexts(body, encoding == encodingDeltaPrefix)
	case encoding == encodingStreams:
		require(len(body) == count*v.width, "a page's size is wrong")
		v.data = make([]byte, len(body))
		for at, part := range body {
			v.data[at%count*v.width+at/count] = part
		}
	default:
		unsupported("Parquet's encoding %d", encoding)
	}
	return v
}

func plainValues(field *Field, body []byte, count int) *vector {
	v := &vector{Field: field, rows: count}
	if field.width > 0 {
		v.data = slices.Clip(body)[:count*field.width]
		return v
	}
	v.data = make([]byte, 0, len(body))
	for range count {
		var value []byte
		value, body = cutPrefixed(body)
		v.add(value)
	}
	return v
}

func (v *vector) addDeltaTexts(body []byte, prefixed bool) {
	var prefixes []int64
	if prefixed {
		prefixes, body = deltas(body, v.rows)
	}
	lengths, body := deltas(body, v.rows)
	var value []byte
	for i, length := range lengths {
		shared := int32(0)
		if prefixed {
			shared = int32(prefixes[i])
		}
		value, body = append(value[:shared], body[:int32(length)]...), body[int32(length):]
		v.add(value)
	}
}

func cutUvarint(content []byte) (value uint64, rest []byte) {
	value, length := binary.Uvarint(content)
	require(length > 0, "a page ends early")
	return value, content[length:]
}

// bitsAt returns number i of those that are packed with that width, lowest bits first.
func bitsAt(packed []byte, width, i int) uint64 {
	at, shift := i*width>>3, i*width&7
	if width <= 56 && at+8 <= len(packed) {
		return binary.LittleEndian.Uint64(packed[at:]) >> shift & (1<<width - 1)
	}
	var padded [9]byte
	copy(padded[:], packed[at:(i*width+width+7)>>3])
	return (binary.LittleEndian.Uint64(padded[:])>>shift | uint64(padded[8])<<(64-shift)) & (1<<width - 1)
}

// hybridRuns reads runs of one repeated number, and of packed numbers in groups of eight.
func hybridRuns(body []byte, width, count int) []int32 {
	require(width <= 32, "a bit width is above 32")
	numbers := make([]int32, 0, min(count, 1<<16))
	for len(numbers) < count {
		var head uint64
		head, body = cutUvarint(body)
		left := count - len(numbers)
		run := int(min(head>>1, uint64(left)))
		if head&1 == 0 {
			number := int32(bitsAt(body, width, 0))
			for range run {
				numbers = append(numbers, number)
			}
			body = body[(width+7)/8:]
			continue
		}
		for i := range min(8*run, left) {
			numbers = append(numbers, int32(bitsAt(body, width, i)))
		}
		body = body[min(len(body), run*width):]
	}
	return numbers
}

// deltas reads DELTA_BINARY_PACKED: blocks with their least step, cut into miniblocks of one bit width.
func deltas(body []byte, count int) (numbers []int64, rest []byte) {
	var header [4]uint64
	for i := range header {
		header[i], body = cutUvarint(body)
	}
	blockSize, miniblocks, total, number := header[0], header[1], header[2], unzigzag(header[3])
	require(0 < miniblocks && miniblocks <= blockSize && blockSize <= mostPageValues && total == uint64(count), "a page's header is wrong")
	size := int(blockSize / miniblocks)
	for numbers = append(numbers, number); len(numbers) < count; {
		var least uint64
		least, body = cutUvarint(body)
		widths := body[:miniblocks]
		body = body[miniblocks:]
		for ; len(widths) > 0 && len(numbers) < count; widths = widths[1:] {
			width := int(widths[0])
			require(width <= 64, "a bit width is above 64")
			for i := range min(size, count-len(numbers)) {
				number += unzigzag(least) + int64(bitsAt(body, width, i))
				numbers = append(numbers, number)
			}
			body = body[min(len(body), size*width/8):]
		}
	}
	return numbers, body
}
