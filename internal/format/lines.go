package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

const (
	// ChunkBytes is how much text a parser asks for at a time.
	ChunkBytes = 1 << 17
	// slack follows the last line in a buffer, so that digits can be read a word at a time.
	slack = 16
)

// lines holds a buffer of whole lines. The last one is given a line feed if it has none.
type lines struct {
	source  io.Reader
	longest int // the limit on a line's bytes

	buffer           []byte
	pos, end, filled int   // buffer[pos:end] is whole lines, and buffer[end:filled] the start of the next
	base             int64 // the text's offset of buffer[0]
	line             int64 // lines before pos
	exhausted        bool
	err              error
}

// more reports whether there is a line at pos.
func (l *lines) more() bool { return l.err == nil && (l.pos < l.end || l.extend()) }

// extend drops the lines before pos and reads more. It reports whether there were any.
func (l *lines) extend() bool {
	l.filled = copy(l.buffer, l.buffer[l.pos:l.filled])
	l.base, l.end, l.pos = l.base+int64(l.pos), l.end-l.pos, 0
	for !l.exhausted {
		if l.filled >= l.longest {
			l.err = errorAt(l.line+1, "the row is longer than %d MiB: check the file's line ends and quotes", l.longest>>20)
			return false
		}
		if l.filled+slack >= len(l.buffer) {
			l.buffer = append(l.buffer, make([]byte, max(ChunkBytes, len(l.buffer)))...)
		}
		n, err := l.source.Read(l.buffer[l.filled : len(l.buffer)-slack])
		if l.exhausted = err != nil; l.exhausted && !errors.Is(err, io.EOF) {
			l.err = err
			return false
		}
		last := bytes.LastIndexByte(l.buffer[l.filled:l.filled+n], '\n')
		if l.filled += n; last >= 0 {
			l.end = l.filled - n + last + 1
			return true
		}
	}
	if l.filled == l.end {
		return false
	}
	l.buffer[l.filled] = '\n'
	l.filled++
	l.end = l.filled
	return true
}

// current returns the line at pos, without its line feed.
func (l *lines) current() []byte {
	rest := l.buffer[l.pos:l.end]
	return rest[:bytes.IndexByte(rest, '\n')]
}

// take returns the line at pos and moves past it.
func (l *lines) take() []byte {
	line := l.current()
	l.pos += len(line) + 1
	l.line++
	return line
}

func (l *lines) skip(count int64) {
	for ; count > 0 && l.more(); count-- {
		l.take()
	}
}

// position returns where the line at pos starts.
func (l *lines) position() Position { return Position{Offset: l.base + int64(l.pos), Lines: l.line} }

// Position is the start of a line: the bytes and the lines before it.
type Position struct{ Offset, Lines int64 }

func isComment(line []byte) bool {
	line = trim(line)
	return len(line) > 0 && (line[0] == '#' || line[0] == '%')
}

// LinesOf cuts a split out of a text. The split has the lines that follow a
// line feed among r's next length bytes; a first split has the line at its
// start too. So splits that adjoin have each line once.
func LinesOf(r io.Reader, length int64, first bool) (io.Reader, error) {
	split := &splitReader{source: bufio.NewReader(r), left: length}
	for skipping := !first; skipping; {
		skipped, err := split.source.ReadSlice('\n')
		split.left -= int64(len(skipped))
		switch {
		case split.left < 0, errors.Is(err, io.EOF):
			return bytes.NewReader(nil), nil
		case err != nil && !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
		skipping = err != nil
	}
	return split, nil
}

type splitReader struct {
	source *bufio.Reader
	left   int64 // bytes after which the next line feed ends the split
	done   bool
}

func (s *splitReader) Read(p []byte) (int, error) {
	if s.done {
		return 0, io.EOF
	}
	n, err := s.source.Read(p)
	within := int(min(int64(n), s.left))
	s.left -= int64(within)
	if feed := bytes.IndexByte(p[within:n], '\n'); feed >= 0 {
		s.done = true
		return within + feed + 1, nil
	}
	return n, err
}
