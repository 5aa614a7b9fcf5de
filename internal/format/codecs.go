package format

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/kerf/kerf/internal/fault"
)

// signatureBytes is enough of a file's start to tell its kind.
const signatureBytes = 512

// codec is a compression of a whole file, which is told by content.
type codec struct {
	name   string
	starts func(head []byte, t *Text) bool
	open   func(*bufio.Reader) (io.Reader, error)
}

var codecs = []codec{
	{"gzip", magic("\x1f\x8b"), func(r *bufio.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	// Without concurrency zstd starts no goroutine, and needs no Close.
	{"zstd", magic("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), func(r *bufio.Reader) (io.Reader, error) { return zstd.NewReader(r, zstd.WithDecoderConcurrency(1)) }},
	{"bzip2", startsBzip2, func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"xz", magic("\xfd7zXZ\x00"), openXZ},
	{"lz4", magic("\x04\x22\x4d\x18"), func(r *bufio.Reader) (io.Reader, error) { return lz4.NewReader(r), nil }},
	{"snappy", magic("\xff\x06\x00\x00sNaPpY"), func(r *bufio.Reader) (io.Reader, error) { return snappy.NewReader(r), nil }},
	{"deflate", startsZlib, func(r *bufio.Reader) (io.Reader, error) { return &zlibStreams{packed: r}, nil }},
	hadoopCodec("snappy", decodeSnappy),
	hadoopCodec("lz4", lz4.UncompressBlock),
}

func magic(prefixes ...string) func([]byte, *Text) bool {
	return func(head []byte, _ *Text) bool {
		for _, prefix := range prefixes {
			if bytes.HasPrefix(head, []byte(prefix)) {
				return true
			}
		}
		return false
	}
}

func startsBzip2(head []byte, t *Text) bool {
	return len(head) >= 10 && string(head[:3]) == "BZh" && magic("1AY&SY", "\x17rE8P\x90")(head[4:], t)
}

// isBinary reports whether the start of a file cannot be UTF-8 text.
func isBinary(head []byte) bool {
	return bytes.IndexByte(head, 0) >= 0 || !utf8.Valid(head[:max(0, len(head)-utf8.UTFMax)])
}

// startsZlib tries to inflate a header that is also the start of a text, such as Hive's row for the id x.
func startsZlib(head []byte, t *Text) bool {
	if !magic("x\x01", "x^")(head, t) {
		return magic("x\x9c", "x\xda")(head, t) && !utf8.Valid(head[:min(3, len(head))])
	}
	_, err := io.Copy(io.Discard, &zlibStreams{packed: bufio.NewReader(bytes.NewReader(head))})
	return err == nil || errors.Is(err, io.ErrUnexpectedEOF) && isBinary(head)
}

// zlibStreams reads Hadoop's .deflate files, which may have been joined.
type zlibStreams struct {
	packed *bufio.Reader
	stream io.Reader
}

func (z *zlibStreams) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if z.stream == nil {
			if _, err := z.packed.Peek(1); err != nil {
				return 0, err
			}
			if z.stream, err = zlib.NewReader(z.packed); err != nil {
				return 0, err
			}
		}
		if n, err = z.stream.Read(p); errors.Is(err, io.EOF) {
			z.stream, err = nil, nil
		}
	}
	return n, err
}

// mostBlockBytes bounds a block of Hadoop's Snappy and LZ4, which by default has 256 KiB.
const mostBlockBytes = 1 << 24

var errBlock = errors.New("a block has a wrong size, or more than 16 MiB")

// hadoopCodec reads what BlockCompressorStream writes: a size, and then chunks, each after
// its length, until that size is reached. Nothing marks such a file, so its first chunk is tried.
func hadoopCodec(name string, decode func(packed, room []byte) (int, error)) codec {
	open := func(r *bufio.Reader) (io.Reader, error) { return &hadoopBlocks{packed: r, decode: decode}, nil }
	return codec{name, func(head []byte, t *Text) bool {
		if len(head) < 8 || head[0] != 0 {
			return string(head) == "\x00\x00\x00\x00" // a part without rows
		}
		length := int(binary.BigEndian.Uint32(head[4:]))
		if length > mostBlockBytes {
			return false
		}
		first, _ := t.peek(8 + length) // the next read meets any error again
		blocks := hadoopBlocks{packed: bytes.NewReader(first), decode: decode}
		return blocks.nextChunk() == nil && len(blocks.ready) > 0
	}, open}
}

func decodeSnappy(packed, room []byte) (int, error) {
	if size, err := snappy.DecodedLen(packed); err != nil || size > len(room) {
		return 0, errBlock
	}
	content, err := snappy.Decode(room, packed)
	return len(content), err
}

type hadoopBlocks struct {
	packed      io.Reader
	decode      func(packed, room []byte) (int, error)
	left        int // of the block's size
	chunk, room []byte
	ready       []byte
}

func (b *hadoopBlocks) Read(p []byte) (int, error) {
	for len(b.ready) == 0 {
		if err := b.nextChunk(); err != nil {
			return 0, err
		}
	}
	n := copy(p, b.ready)
	b.ready = b.ready[n:]
	return n, nil
}

func (b *hadoopBlocks) nextChunk() (err error) {
	for b.left == 0 {
		if b.left, err = b.readSize(); err != nil {
			return err
		}
	}
	length, err := b.readSize()
	if err == nil {
		b.chunk, b.room = sized(b.chunk, length), sized(b.room, b.left)
		_, err = io.ReadFull(b.packed, b.chunk)
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	n, err := b.decode(b.chunk, b.room)
	if err == nil {
		b.ready, b.left = b.room[:n], b.left-n
	}
	return err
}

func (b *hadoopBlocks) readSize() (int, error) {
	var size uint32
	err := binary.Read(b.packed, binary.BigEndian, &size)
	if size > mostBlockBytes {
		return 0, errBlock
	}
	return int(size), err
}

func sized(buffer []byte, size int) []byte {
	if cap(buffer) < size {
		return make([]byte, size)
	}
	return buffer[:size]
}

// decompress undoes a file's compression, and returns the start of what is left.
func decompress(file io.Reader) (t *Text, head []byte, err error) {
	source := &errorRecorder{Reader: file}
	t = &Text{Reader: source, Verbatim: true}
	head, err = t.peek(signatureBytes)
	for range 2 { // a server may compress what was compressed already
		head = bytes.Clone(head) // a codec may read further
		for _, c := range codecs {
			if err != nil || !c.starts(head, t) {
				continue
			}
			d := &decompressor{codec: c.name, source: source}
			if d.Reader, err = c.open(bufio.NewReaderSize(t.Reader, 1<<16)); err != nil {
				return nil, nil, d.explain(err)
			}
			t.Reader, t.Verbatim, t.codec = d, false, c.name
			head, err = t.peek(signatureBytes)
			break
		}
	}
	return t, head, err
}

// errorRecorder remembers an I/O error, so that it is not reported as damaged compressed data.
type errorRecorder struct {
	io.Reader
	failure error
}

func (r *errorRecorder) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		r.failure = err
	}
	return n, err
}

type decompressor struct {
	io.Reader
	codec  string
	source *errorRecorder
	err    error // kept, since not every library gives it twice
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err == nil {
		n, err = d.Reader.Read(p)
		d.err = d.explain(err)
	}
	return n, d.err
}

func (d *decompressor) explain(err error) error {
	switch {
	case err == nil, errors.Is(err, fault.ErrInput):
		return err
	case d.source.failure != nil:
		return d.source.failure
	case err == io.EOF: //nolint:errorlint // one that is wrapped is no proper end
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.Inputf("the %s data is cut off: download or copy the file again", d.codec)
	}
	return fault.Inputf("the %s data is damaged (%w): download or copy the file again", d.codec, err)
}
