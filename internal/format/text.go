package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kerf/kerf/internal/fault"
)

const (
	headBytes     = 1 << 16
	mostHeadBytes = 1 << 26
	byteOrderMark = "\ufeff"
)

// Text is a file's content with line feeds for line ends, in UTF-8 unless the
// file is in a code page that nothing declares.
type Text struct {
	io.Reader
	// Verbatim says that the text is the file's own bytes, so it can be read from any offset.
	Verbatim bool
	// Origin may be set by the caller, for the guesses and their messages.
	Origin
	codec string
}

// Open decompresses and decodes a file. An empty charset is told from the content.
func Open(file io.Reader, charset string) (*Text, error) {
	text, head, err := decompress(file)
	if err != nil {
		return nil, err
	}
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	if err := text.decode(head, charset); err != nil {
		return nil, err
	}
	if head, err = text.peek(headBytes); err != nil {
		return nil, err
	}
	if bytes.IndexByte(head[:min(signatureBytes, len(head))], 0) >= 0 {
		return nil, fault.Inputf("it is not text: give a text file, or name its --encoding")
	}
	if returns := bytes.Count(head, []byte{'\r'}); returns > 1+2*bytes.Count(head, []byte{'\n'}) || returns == 1 && !bytes.Contains(head, []byte{'\n'}) && len(head) < headBytes {
		text.Reader, text.Verbatim = returnsToFeeds{text.Reader}, false
	}
	return text, nil
}

// peek returns the next size bytes, or all that are left, without using them up.
func (t *Text) peek(size int) ([]byte, error) {
	buffered := bufio.NewReaderSize(t.Reader, size)
	t.Reader = buffered
	head, err := buffered.Peek(size)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// head returns whole lines from the start of the text, enough to have two rows
// after the first skip lines. It reports whether they are the whole text.
func (t *Text) head(skip int) (head []byte, whole bool, err error) {
	for size := headBytes; ; size *= 4 {
		if head, err = t.peek(size); err != nil || len(head) < size {
			return head, true, err
		}
		head = head[:bytes.LastIndexByte(head, '\n')+1]
		lines, rows := 0, 0
		for line := range bytes.Lines(head) {
			if lines++; lines > skip && !isComment(line) && len(bytes.TrimSpace(line)) > 0 {
				if rows++; rows == 2 {
					return head, false, nil
				}
			}
		}
		if size >= mostHeadBytes {
			return head, false, nil
		}
	}
}

func (t *Text) decode(head []byte, charset string) (err error) {
	decoding := wideEncoding(head)
	if decoding == nil && !bytes.HasPrefix(head, []byte(byteOrderMark)) {
		if decoding, err = namedEncoding(charset); err != nil {
			return err
		}
	}
	if decoding != nil {
		t.Reader, t.Verbatim = decoding.NewDecoder().Reader(t.Reader), false
	}
	return nil
}

// namedEncoding returns nil for text that needs no decoding.
func namedEncoding(charset string) (encoding.Encoding, error) {
	if charset == "" {
		return nil, nil
	}
	named, err := htmlindex.Get(charset)
	if err != nil {
		return nil, fault.Inputf("--encoding %q is not known: use a name such as utf-8, utf-16le or windows-1252", charset)
	}
	if named == unicode.UTF8 {
		return nil, nil
	}
	return named, nil
}

// wideEncoding tells UTF-16 and UTF-32 by their byte order mark, or by where their zero bytes are.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch start := string(head[:min(4, len(head))]); {
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), zeros[1] > len(head)/16+8*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), zeros[0] > len(head)/16+8*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// returnsToFeeds reads a file whose lines end in a carriage return alone.
type returnsToFeeds struct{ io.Reader }

func (r returnsToFeeds) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
