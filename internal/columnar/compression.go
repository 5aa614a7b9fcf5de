package columnar

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

const (
	// mostBytes bounds a page or buffer once it is decompressed.
	mostBytes      = 1<<31 - 1
	mostZstdWindow = 1 << 27
	// blockRatio bounds how much Snappy and LZ4 can shrink their input.
	blockRatio = 256
)

// unpack decompresses a Parquet page. parquet-go's wrappers of the same
// decompressors take no limit on the size (TestCodecsAreBounded).
func unpack(codec format.CompressionCodec, packed []byte, size int64) (content []byte) {
	switch codec {
	case format.Uncompressed:
		content = packed
	case format.Snappy:
		declared, err := snappy.DecodedLen(packed)
		check(err)
		require(int64(declared) == size && declared <= blockRatio*len(packed), "a page's size is wrong")
		content, err = snappy.Decode(nil, packed)
		check(err)
	case format.Gzip:
		r, err := gzip.NewReader(bytes.NewReader(packed))
		check(err)
		content = inflate(r, len(packed), size)
	case format.Zstd:
		r, err := zstd.NewReader(bytes.NewReader(packed), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostZstdWindow))
		check(err)
		defer r.Close()
		content = inflate(r, len(packed), size)
	case format.Lz4Raw, format.Lz4:
		require(0 <= size && size <= blockRatio*int64(len(packed)), "a page's size is wrong")
		if content = make([]byte, size); codec == format.Lz4Raw || !unpackHadoopLZ4(packed, content) {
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

// unpackHadoopLZ4 reads Spark's framing: a size, and blocks with their lengths
// until it is reached. Other writers put a bare block under the same name.
// parquet-go reads neither (TestHadoopLZ4).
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

// inflate reads a decompressor to its end, and allocates only as bytes arrive.
func inflate(r io.Reader, packed int, size int64) []byte {
	require(0 <= size && size <= mostBytes, "a size is negative or above 2 GiB")
	content := bytes.NewBuffer(make([]byte, 0, min(size, 16*int64(packed))+bytes.MinRead))
	_, err := content.ReadFrom(io.LimitReader(r, size+1))
	check(err)
	require(int64(content.Len()) == size, "compressed data has another size than declared")
	return slices.Clip(content.Bytes())
}
