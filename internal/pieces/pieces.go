// Package pieces lets tasks write a single file. They emit its pieces as records,
// which any engine keeps safely and in order, and the driver only joins them.
package pieces

import (
	"io"
	"slices"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/mr"
)

// textBytes is the size at which a piece of text ends.
const textBytes = 1 << 19

// Piece is some rows of a file. One of its fields is set.
type Piece struct {
	Text  []byte
	Group *columnar.Group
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
	if _, err := io.WriteString(w, head); err != nil {
		return err
	}
	return each(pieces, func(piece Piece) error {
		_, err := w.Write(piece.Text)
		return err
	})
}

// JoinTable adds the pieces to a Parquet or Arrow file, and ends it.
func JoinTable(table *columnar.Writer, pieces mr.Dataset[Piece]) error {
	if err := each(pieces, func(piece Piece) error { return table.Add(piece.Group) }); err != nil {
		return err
	}
	return table.Close()
}

func each(pieces mr.Dataset[Piece], use func(Piece) error) (err error) {
	for i := 0; i < pieces.Len() && err == nil; i++ {
		var piece Piece
		if piece, err = pieces.At(i); err == nil {
			err = use(piece)
		}
	}
	return err
}
