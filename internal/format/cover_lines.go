package format

import (
	"bufio"
	"io"
)

// lineBreaker cuts long lines into pieces between two cells, so that a community
// of millions is never held as text. A further piece starts with an empty cell,
// lest it be taken for a comment.
type lineBreaker struct {
	source     *bufio.Reader
	separator  byte
	pieceBytes int

	pending string  // inserted text that is still to be read
	offset  int64   // the bytes that have been read
	starts  []int64 // the offsets of further pieces, until brokeAt is asked
	length  int     // of the piece so far

	inLine, inCell, inQuotes bool // inLine and inCell: past the blanks at its start
	likeComment              bool // so its quotes need not be closed
}

func newLineBreaker(source io.Reader, separator byte) *lineBreaker {
	return &lineBreaker{source: bufio.NewReader(source), separator: separator, pieceBytes: 1 << 14}
}

func (b *lineBreaker) Read(p []byte) (int, error) {
	for n := range p {
		if b.pending != "" {
			p[n], b.pending = b.pending[0], b.pending[1:]
		} else if char, err := b.source.ReadByte(); err != nil {
			return n, err
		} else if p[n] = char; b.endsCell(char) && b.length >= b.pieceBytes {
			p[n], b.pending, b.length = '\n', `""`+string(b.separator), 0
			b.starts = append(b.starts, b.offset+1)
		}
		b.offset++
	}
	return len(p), nil
}

// endsCell follows the quotes, and reports whether the next byte is a separator outside them.
func (b *lineBreaker) endsCell(char byte) bool {
	b.length++
	isBlank := char == ' ' || char == '\t'
	if !b.inLine && !isBlank {
		b.inLine, b.likeComment = true, char == '#' || char == '%'
	}
	switch {
	case char == '\n' && (!b.inQuotes || b.likeComment):
		b.length, b.inLine, b.inCell, b.inQuotes = 0, false, false, false
	case char == '"' && !b.inCell:
		b.inQuotes = !b.inQuotes
	case b.inQuotes:
	case char == b.separator || isBlank && b.separator == blanks:
		b.inCell = false
		return true
	case !isBlank:
		b.inCell = true
	}
	return false
}

// brokeAt reports whether a further piece starts at an offset. It must be asked of every row in turn.
func (b *lineBreaker) brokeAt(offset int64) bool {
	broke := false
	for ; len(b.starts) > 0 && b.starts[0] <= offset; b.starts = b.starts[1:] {
		broke = b.starts[0] == offset
	}
	return broke
}
