package format

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/bits"

	"github.com/ulikunitz/xz"

	"github.com/kerf/kerf/internal/fault"
)

func openXZ(packed *bufio.Reader) (io.Reader, error) {
	end := &tailRecorder{Reader: dictionaryGuard{packed}}
	r, err := xz.ReaderConfig{DictCap: 1 << 12}.NewReader(bufio.NewReader(end)) // the least; a block asks for what it needs
	return endChecker{r, func() bool { return string(end.last[:]) == "YZ" }}, err
}

// dictionaryGuard stops before a block with a larger dictionary than xz -9 gives it, since the
// library allocates any size. Only decoding shows where a block starts, so every place is tried.
type dictionaryGuard struct{ packed *bufio.Reader }

func (g dictionaryGuard) Read(p []byte) (int, error) {
	const longestHeader = 1024
	p = p[:min(len(p), g.packed.Size()-longestHeader)]
	ahead, err := g.packed.Peek(len(p) + longestHeader)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	for at := range min(len(p), len(ahead)) {
		if startsOversizedBlock(ahead[at:]) {
			return 0, fault.Inputf("the xz data needs a dictionary of more than 64 MiB: unpack it first")
		}
	}
	return g.packed.Read(p)
}

// startsOversizedBlock reads a block's header: its length, flags, up to two sizes,
// one filter with the dictionary's code, padding and a checksum.
func startsOversizedBlock(data []byte) bool {
	const sizeFlags, codeOf64MiB = 0xc0, 28
	length := 4 * int(data[0])
	if length == 0 || len(data) < length+4 || data[1]&^sizeFlags != 0 {
		return false
	}
	fields := data[2:length]
	for range 1 + bits.OnesCount8(data[1]) { // the sizes, and the filter's id
		_, n := binary.Uvarint(fields)
		fields = fields[max(0, n):]
	}
	return len(fields) >= 2 && fields[0] == 1 && fields[1] > codeOf64MiB && crc32.ChecksumIEEE(data[:length]) == binary.LittleEndian.Uint32(data[length:])
}

// tailRecorder keeps the last two bytes that are not padding.
type tailRecorder struct {
	io.Reader
	last [2]byte
}

func (r *tailRecorder) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	filled := bytes.TrimRight(p[:n], "\x00")
	for _, c := range filled[max(0, len(filled)-2):] {
		r.last = [2]byte{r.last[1], c}
	}
	return n, err
}

// endChecker is for a library that takes a file which is cut between two blocks as whole.
type endChecker struct {
	io.Reader
	complete func() bool
}

func (c endChecker) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if errors.Is(err, io.EOF) && !c.complete() {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
