// Package format reads the text that users bring: edge lists, METIS and Matrix
// Market files, and tables. It works on readers, and knows nothing of jobs.
//
// A file is read in three steps. Open undoes compression and encoding. Detect
// looks at the head of the text and returns a Layout. A parser then reads any
// run of whole lines by that Layout, so runs can be read in parallel.
package format

import (
	"fmt"

	"github.com/kerf/kerf/internal/fault"
)

// LineError is an error in the text. Line counts from 1, where the parser began.
type LineError struct {
	Line    int64
	Message string
	// OpenQuote says that the text ended inside quotes, as a split of a valid file can.
	OpenQuote bool
	// InColumns says that Line is a row of a Parquet or Arrow table.
	InColumns bool
}

func (e *LineError) Error() string {
	if e.InColumns {
		return fmt.Sprintf("row %d: %s", e.Line, e.Message)
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

// Is makes the error match fault.ErrInput.
func (e *LineError) Is(target error) bool { return target == fault.ErrInput }

func errorAt(line int64, format string, args ...any) *LineError {
	return &LineError{Line: line, Message: fmt.Sprintf(format, args...)}
}
