// Package terminal keeps the control characters in users' text, with which an id
// could clear the screen or retitle the window, from acting on a terminal.
package terminal

import (
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// visible replaces a control character with its picture, such as ␛. Tabs and line feeds stay.
func visible(r rune) rune {
	switch {
	case r == '\t' || r == '\n':
		return r
	case r < ' ':
		return '␀' + r
	case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
		return unicode.ReplacementChar
	}
	return r
}

// Printable returns a message without control characters.
func Printable(text string) string { return strings.Map(visible, text) }

// Guard returns a writer that makes text Printable if the file is a terminal.
// A result that goes anywhere else keeps its bytes.
func Guard(file *os.File) io.Writer {
	if !term.IsTerminal(int(file.Fd())) {
		return file
	}
	return transform.NewWriter(file, runes.Map(visible))
}
