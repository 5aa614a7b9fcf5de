package format

import (
	"bytes"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// blanks, as a separator, stands for any run of spaces and tabs.
const blanks = ' '

// rows cuts lines into cells, with CSV quoting. It skips comments and empty rows.
type rows struct {
	lines
	separator byte
	tuples    bool // each row is in brackets
	// isData, if set, says that a row is no comment, though its first cell starts like one.
	isData func(first string) bool

	cells   [][]byte // valid until the next row
	quoted  uint64   // a bit for each of the first cells that was in quotes
	start   Position // of the row
	scratch []byte   // holds the cells that differ from the file's bytes
	legacy  int64    // the first line that was read as Windows-1252, or 0
	// doubtful is the line of the first comment that looks like a row, or 0. The
	// comments at the top of the text, which end at offset commentsEnd, do not count.
	doubtful, commentsEnd int64
}

func newRows(text io.Reader, separator byte) rows {
	return rows{lines: lines{source: text, longest: 1 << 24}, separator: separator}
}

// next moves to the next row that has something in it.
func (r *rows) next() bool {
	for r.more() {
		if r.read() {
			return true
		}
	}
	return false
}

// read cuts the row at pos, and reports whether it has something in it.
func (r *rows) read() bool {
	r.start = r.position()
	if line := r.current(); isComment(line) && !r.startsWithData(line) {
		r.take()
		if r.doubtful == 0 && r.start.Offset > r.commentsEnd && r.looksLikeRow(trim(line)) {
			r.doubtful = r.line
		}
		if r.start.Offset == r.commentsEnd {
			r.commentsEnd = r.position().Offset
		}
		return false
	}
	length, closed := r.cut(r.buffer[r.pos:r.end])
	for !closed && r.err == nil && r.extend() {
		length, closed = r.cut(r.buffer[r.pos:r.end])
	}
	if !closed && r.err == nil {
		r.err = &LineError{Line: r.line + 1, Message: "a quote is never closed: close it, and write a quote inside a cell twice", OpenQuote: true}
	}
	if r.err != nil {
		return false
	}
	row := r.buffer[r.pos : r.pos+length]
	r.pos += length
	r.line += int64(bytes.Count(row, []byte{'\n'}))
	if bytes.IndexByte(row, 0) >= 0 {
		r.err = r.errorf("it has a zero byte, so the file is damaged or not text: copy or export it again")
		return false
	}
	if !utf8.Valid(row) {
		r.decodeLegacy()
	}
	return slices.ContainsFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 })
}

func (r *rows) startsWithData(line []byte) bool {
	first, _, found := bytes.Cut(line, []byte{r.separator})
	return r.isData != nil && found && r.isData(string(trim(first)))
}

// looksLikeRow reports whether a comment could be a row whose first id is a hashtag.
func (r *rows) looksLikeRow(comment []byte) bool {
	separators := bytes.Count(comment, []byte{r.separator})
	return separators > 0 && (r.separator != blanks || separators <= 2) && comment[1] > ' ' && comment[1] != comment[0]
}

func (r *rows) errorf(format string, args ...any) *LineError {
	return errorAt(r.start.Lines+1, format, args...)
}

// cut fills cells from the row at the start of text, and returns its length.
func (r *rows) cut(text []byte) (length int, closed bool) {
	r.cells, r.scratch, r.quoted = r.cells[:0], r.scratch[:0], 0
	if r.tuples {
		length = bytes.IndexByte(text, '\n')
		r.cutTuple(text[:length])
		return length + 1, true
	}
	at := 0
	for bytes.HasPrefix(text[at:], []byte(byteOrderMark)) { // joined files have one each
		at += len(byteOrderMark)
	}
	for ; ; at++ {
		var cell []byte
		at = r.skipBlanks(text, at)
		quoted := text[at] == '"'
		if quoted {
			if cell, at, closed = r.unquote(text, at+1); !closed {
				return 0, false
			}
			r.quoted |= 1 << len(r.cells)
		}
		end := r.cellEnd(text, at)
		switch rest := trim(text[at:end]); {
		case quoted && len(rest) > 0:
			r.err = r.errorf("%.40q follows a closing quote: put the whole cell in quotes, and write a quote inside it twice", rest)
		case bytes.IndexByte(rest, '\r') >= 0:
			r.err = r.errorf("it has a carriage return in the middle: save the file with one kind of line end")
		case !quoted:
			cell = rest
		}
		if len(cell) > 0 || quoted || r.separator != blanks {
			r.cells = append(r.cells, cell)
		}
		if at = end; text[at] == '\n' {
			return at + 1, true
		}
	}
}

func (r *rows) skipBlanks(text []byte, at int) int {
	for text[at] == ' ' || text[at] == '\t' && r.separator != '\t' {
		at++
	}
	return at
}

func (r *rows) cellEnd(text []byte, at int) int {
	separator, other := r.separator, r.separator
	if separator == blanks {
		other = '\t'
	}
	for text[at] != separator && text[at] != other && text[at] != '\n' {
		at++
	}
	return at
}

// unquote returns the cell that starts at text[at], and where its closing quote ends.
func (r *rows) unquote(text []byte, at int) (cell []byte, end int, closed bool) {
	start := len(r.scratch)
	for {
		length := bytes.IndexByte(text[at:], '"')
		if length < 0 {
			return nil, 0, false
		}
		r.scratch = append(r.scratch, text[at:at+length]...)
		if at += length + 1; text[at] != '"' {
			return r.scratch[start:], at, true
		}
		r.scratch = append(r.scratch, '"')
		at++
	}
}

// decodeLegacy reads the bytes that are not UTF-8 as Windows-1252.
func (r *rows) decodeLegacy() {
	for i, cell := range r.cells {
		if utf8.Valid(cell) {
			continue
		}
		start := len(r.scratch)
		for len(cell) > 0 {
			char, size := utf8.DecodeRune(cell)
			if size == 1 {
				if char = charmap.Windows1252.DecodeByte(cell[0]); char == utf8.RuneError {
					char = rune(cell[0]) // unassigned bytes stay distinct
				}
			}
			r.scratch, cell = utf8.AppendRune(r.scratch, char), cell[size:]
		}
		r.cells[i] = trim(r.scratch[start:])
	}
	if r.legacy == 0 {
		r.legacy = r.start.Lines + 1
	}
}

func (r *rows) equals(header []string) bool {
	return slices.EqualFunc(r.cells, header, func(cell []byte, name string) bool { return string(cell) == name })
}

// cell returns nothing for a column that the row lacks.
func (r *rows) cell(column int) []byte {
	if column < 0 || column >= len(r.cells) {
		return nil
	}
	return r.cells[column]
}
