package columnar

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/parquet-go/parquet-go/format"
)

// mostPageValues is far above what writers put in a page. A few bytes can stand for as many.
const mostPageValues = 1 << 24

// chunk reads the pages of one column of a row group. It stands in for parquet.Pages,
// which takes no other codec (TestHadoopLZ4) and allocates what a header says (TestPageSizeIsBounded).
type chunk struct {
	in         *input
	meta       chunkMeta
	width      int
	bits       bool // the values are booleans
	nullable   bool
	at         int64
	dictionary vector
}

func (c *chunk) next() vector {
	for {
		require(c.at < c.meta.start()+c.meta.PackedSize, "a column has fewer values than rows")
		var page format.PageHeader
		readThrift(c.in, c.at, &page)
		body, size := c.in.take(int64(page.CompressedPageSize)), int64(page.UncompressedPageSize)
		c.at = c.in.at
		require(page.CRC == 0 || uint32(page.CRC) == crc32.ChecksumIEEE(body), "a page's checksum is wrong")
		switch v1, v2 := page.DataPageHeader.V, page.DataPageHeaderV2.V; {
		case page.DictionaryPageHeader.Valid:
			c.dictionary = c.decodeValues(format.Plain, unpack(c.meta.Codec, body, size), int(page.DictionaryPageHeader.V.NumValues))
		case page.DataPageHeader.Valid:
			var levels []byte
			if body = unpack(c.meta.Codec, body, size); c.nullable {
				require(v1.DefinitionLevelEncoding == format.RLE, "its nulls have an unknown encoding")
				levels, body = cut(body, 4)
				levels, body = cut(body, int(binary.LittleEndian.Uint32(levels)))
			}
			return c.decode(int(v1.NumValues), v1.Encoding, levels, body)
		case page.DataPageHeaderV2.Valid:
			levels, values := cut(body, int(v2.DefinitionLevelsByteLength))
			if (v2.IsCompressed.V || !v2.IsCompressed.Valid) && len(values) > 0 {
				values = unpack(c.meta.Codec, values, size-int64(len(levels)))
			}
			return c.decode(int(v2.NumValues), v2.Encoding, levels, values)
		}
	}
}

func cut(content []byte, length int) (head, rest []byte) {
	require(0 <= length && length <= len(content), "a page ends early")
	return content[:length:length], content[length:]
}

func (c *chunk) decode(rows int, encoding format.Encoding, levels, body []byte) vector {
	require(0 <= rows && int64(rows) <= min(c.meta.Values, mostPageValues), "a page has too many values")
	if !c.nullable {
		return c.decodeValues(encoding, body, rows)
	}
	index, present := decodeRuns(levels, 1, rows), int32(0)
	for row, level := range index {
		if index[row] = null; level != 0 {
			index[row] = present
			present++
		}
	}
	values := c.decodeValues(encoding, body, int(present))
	if values.rows == rows {
		return values
	}
	return values.pick(index)
}
