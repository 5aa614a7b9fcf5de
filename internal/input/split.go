package input

import (
	"context"
	"errors"
	"io"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

// Range is the share of a file that one task reads: all of it, or the lines that
// format.LinesOf finds in a range of its bytes, or the row groups that start there.
type Range struct {
	Offset, Length int64 // both 0 for a whole file
	First          bool  // of its file
}

// Whole is the Range of a file that is not cut.
var Whole = Range{First: true}

// SplitBytes returns the length of the splits of an input of that size.
func SplitBytes(size int64) int64 { return min(max(size/32, 1<<20), 64<<20) }

// Cut divides the file, from byte start on, into ranges of that length.
func (f File) Cut(start, length int64) (ranges []Range) {
	if f.Size-start <= length {
		return []Range{Whole}
	}
	for offset := start; offset < f.Size; offset += length {
		ranges = append(ranges, Range{Offset: offset, Length: length, First: offset == start})
	}
	return ranges
}

// Extent returns where a range of the file lies. It has no checksum.
func (f File) Extent(r Range) hdfsio.Extent {
	if r.Length == 0 {
		return hdfsio.Extent{Path: f.Path, Length: f.Size}
	}
	return hdfsio.Extent{Path: f.Path, Offset: r.Offset, Length: min(r.Length, f.Size-r.Offset)}
}

// ReadText gives parse the lines of a range. Of a whole file it skips the first start bytes, once they are decoded.
func (f File) ReadText(ctx context.Context, fsys hdfsio.FS, r Range, encoding string, start int64, parse func(io.Reader) error) error {
	return Read(ctx, fsys, f.Path, r.Offset, func(file io.Reader) error {
		if r.Length > 0 {
			text, err := format.LinesOf(file, r.Length, r.First)
			if err != nil {
				return err
			}
			return parse(text)
		}
		text, err := format.Open(file, encoding)
		if err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, text, start); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if text.Verbatim {
			return parse(text)
		}
		return readAhead(text, parse)
	})
}

// readAhead decompresses in another goroutine while parse works.
func readAhead(text io.Reader, parse func(io.Reader) error) error {
	const buffers = 4
	r := &aheadReader{filled: make(chan []byte, buffers), free: make(chan []byte, buffers)}
	for range buffers {
		r.free <- make([]byte, format.ChunkBytes)
	}
	go r.fill(text)
	defer func() {
		close(r.free)
		for range r.filled { // until fill has ended
		}
	}()
	return parse(r)
}

type aheadReader struct {
	filled, free chan []byte
	buffer, rest []byte
	err          error // set before filled is closed
}

func (r *aheadReader) fill(text io.Reader) {
	defer close(r.filled)
	defer func() { // the task's own recover does not reach this goroutine
		if cause := recover(); cause != nil {
			r.err = fault.Recovered(cause)
		}
	}()
	for buffer := range r.free {
		length := 0
		for more := 0; length < cap(buffer) && r.err == nil; length += more {
			more, r.err = text.Read(buffer[length:cap(buffer)])
		}
		if r.filled <- buffer[:length]; r.err != nil {
			return
		}
	}
}

func (r *aheadReader) Read(into []byte) (int, error) {
	for len(r.rest) == 0 {
		if r.buffer != nil {
			r.free <- r.buffer
		}
		if r.buffer = <-r.filled; r.buffer == nil {
			return 0, r.err
		}
		r.rest = r.buffer
	}
	count := copy(into, r.rest)
	r.rest = r.rest[count:]
	return count, nil
}
