package columnar

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

const (
	codecNone, codecSnappy, codecGzip, codecHadoopLZ4, codecZstd, codecLZ4 = 0, 1, 2, 5, 6, 7
	// mostPageValues is far above what writers put in a page. A few bytes can stand for as many.
	mostPageValues = 1 << 24
	// blockRatio bounds how much Snappy and LZ4 can shrink their input.
	blockRatio = 256
)

// chunk reads the pages of one column of a row group.
type chunk struct {
	in            *input
	field         *Field
	nullable      bool
	codec         int64
	at, end, rows int64
	dictionary    *vector
}

func newChunk(in *input, field *Field, nullable bool, meta object) *chunk {
	start := chunkStart(meta)
	return &chunk{in: in, field: field, nullable: nullable, codec: meta.int(metaCodec), at: start, end: start + meta.int(metaPackedSize), rows: meta.int(metaValues)}
}

func (c *chunk) next() *vector {
	for {
		require(c.at < c.end, "a column has fewer values than rows")
		c.in.moveTo(c.at)
		page := c.in.object(0)
		body, size := c.in.take(page.int(pagePackedSize)), page.int(pageSize)
		c.at = c.in.at
		require(!page.has(pageCRC) || uint32(page.int(pageCRC)) == crc32.ChecksumIEEE(body), "a page's checksum is wrong")
		switch {
		case page.has(pageDictionary):
			c.dictionary = plainValues(c.field, unpack(c.codec, body, size), int(page.object(pageDictionary).int(headerValues)))
		case page.has(pageV1):
			header := page.object(pageV1)
			var levels []byte
			if body = unpack(c.codec, body, size); c.nullable {
				require(header.int(v1Definitions) == encodingRLE, "its nulls have an unknown encoding")
				levels, body = cutPrefixed(body)
			}
			return c.decode(header.int(headerValues), header.int(headerEncoding), levels, body)
		case page.has(pageV2):
			header := page.object(pageV2)
			length := header.int(v2DefinitionBytes)
			levels, values := body[:length], body[length:]
			if compressed, said := header[v2Compressed].(bool); (compressed || !said) && len(values) > 0 {
				values = unpack(c.codec, values, size-length)
			}
			return c.decode(header.int(headerValues), header.int(v2Encoding), levels, values)
		}
	}
}

// cutPrefixed cuts off as many bytes as the first four say.
func cutPrefixed(content []byte) (value, rest []byte) {
	end := 4 + int(binary.LittleEndian.Uint32(content))
	rest = content[end:]
	return content[4:end], rest
}

func (c *chunk) decode(rows, encoding int64, levels, body []byte) *vector {
	require(0 <= rows && rows <= min(c.rows, mostPageValues), "a page has too many values")
	c.rows -= rows
	present := int(rows)
	var defined []int32
	if c.nullable {
		defined, present = hybridRuns(levels, 1, int(rows)), 0
		for _, level := range defined {
			present += int(level)
		}
	}
	v := c.decodeValues(encoding, body, present)
	v.validate()
	if v.rows = int(rows); present == v.rows {
		return v
	}
	next := int32(0)
	for row, level := range defined {
		switch {
		case level == 0:
			defined[row] = null
		case v.index != nil:
			defined[row] = v.index[next]
		default:
			defined[row] = next
		}
		next += level
	}
	v.index = defined
	return v
}

func unpack(codec int64, packed []byte, size int64) (content []byte) {
	switch codec {
	case codecNone:
		content = packed
	case codecSnappy:
		declared, err := snappy.DecodedLen(packed)
		check(err)
		require(int64(declared) == size && declared <= blockRatio*len(packed), "a page's size is wrong")
		content, err = snappy.Decode(nil, packed)
		check(err)
	case codecGzip:
		r, err := gzip.NewReader(bytes.NewReader(packed))
		check(err)
		content = inflate(r, len(packed), size)
	case codecZstd:
		content = unpackZstd(packed, size)
	case codecLZ4, codecHadoopLZ4:
		require(0 <= size && size <= blockRatio*int64(len(packed)), "a page's size is wrong")
		if content = make([]byte, size); codec == codecLZ4 || !unpackHadoopLZ4(packed, content) {
			n, err := lz4.UncompressBlock(packed, content)
			check(err)
			content = content[:n]
		}
	default:
		unsupported("this compression, only snappy, gzip, zstd and lz4")
	}
	require(int64(len(content)) == size, "a page's size is wrong")
	return content
}

func unpackZstd(packed []byte, size int64) []byte {
	r, err := zstd.NewReader(bytes.NewReader(packed), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
	check(err)
	defer r.Close()
	return inflate(r, len(packed), size)
}

// unpackHadoopLZ4 reads Spark's framing: a size, and blocks with their lengths
// until it is reached. Other writers put a bare block under the same name.
func unpackHadoopLZ4(packed, content []byte) bool {
	for left := 0; len(packed) >= 4; {
		length := int(binary.BigEndian.Uint32(packed))
		if packed = packed[4:]; left == 0 {
			left = length
			continue
		}
		if length > len(packed) {
			return false
		}
		n, err := lz4.UncompressBlock(packed[:length], content)
		if err != nil {
			return false
		}
		packed, content, left = packed[length:], content[n:], left-n
	}
	return len(packed) == 0 && len(content) == 0
}
