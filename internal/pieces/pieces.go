// Package pieces lets tasks write a single file. They emit its pieces as records,
// which any engine keeps safely and in order, and the driver only joins them.
package pieces

import (
	"io"
	"slices"

	"github.com/kerf/kerf/mr"
)

// textBytes is the size at which a piece of text ends.
const textBytes = 1 << 19

// Piece is some rows of a file.
type Piece struct {
	Text []byte
}

// Text cuts a task's text into pieces.
type Text struct {
	Emit func(Piece)
	// Rows is for the task to append to.
	Rows []byte
}

// EndRow emits the rows if there are enough.
func (t *Text) EndRow() {
	if len(t.Rows) >= textBytes {
		t.Flush()
	}
}

// Flush follows the last row.
func (t *Text) Flush() {
	if len(t.Rows) > 0 {
		t.Emit(Piece{Text: slices.Clone(t.Rows)})
	}
	t.Rows = t.Rows[:0]
}

// JoinText writes a file's head and then its pieces.
func JoinText(w io.Writer, head string, pieces mr.Dataset[Piece]) error {
	_, err := io.WriteString(w, head)
	for i := 0; i < pieces.Len() && err == nil; i++ {
		var piece Piece
		if piece, err = pieces.At(i); err == nil {
			_, err = w.Write(piece.Text)
		}
	}
	return err
}
