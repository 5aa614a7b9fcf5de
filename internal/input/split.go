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
	reader, writer := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { // the task's own recover does not reach this goroutine
			if cause := recover(); cause != nil {
				writer.CloseWithError(fault.Recovered(cause))
			}
		}()
		// The pipe hands over a whole buffer at once, which then fills again while the parser is busy.
		buffer := make([]byte, format.ChunkBytes/2)
		_, err := io.CopyBuffer(writer, struct{ io.Reader }{text}, buffer)
		writer.CloseWithError(err)
	}()
	defer func() {
		_ = reader.Close() // always nil
		<-done
	}()
	return parse(reader)
}
