package format

import "io"

// TableLayout is what the head of a table has shown, so that a task can read any of its rows.
type TableLayout struct {
	Start           Position // of the first row
	Separator       byte
	Tuples          bool
	Header          []string
	Places, Columns []int
	Decimals        []byte
	CompactDates    bool
}

// Layout returns that of a table of which no row has been read.
func (t *Table) Layout() TableLayout {
	return TableLayout{t.position(), t.separator, t.tuples, t.header, t.places, t.columns, t.decimals, t.compactDates}
}

// Table returns a reader of some of the rows, which counts their lines from 1. For ReadColumns, text is nil.
func (l *TableLayout) Table(text io.Reader, spec TableSpec) *Table {
	t := &Table{rows: newRows(text, l.Separator), spec: spec, header: l.Header, places: l.Places, columns: l.Columns, decimals: l.Decimals, compactDates: l.CompactDates}
	t.isData, t.tuples = spec.IsData, l.Tuples
	return t
}

// LinesRead returns how many lines have been read, or rows of a file of columns.
func (t *Table) LinesRead() int64 { return max(t.line, t.start.Lines) }
