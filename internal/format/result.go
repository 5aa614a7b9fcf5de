package format

import (
	"bufio"
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/parallel"
)

// The formats of a table of results. METIS is one too, for a partition.
const (
	TSV     = "tsv"
	CSV     = "csv"
	Parquet = "parquet"
	Arrow   = "arrow"
)

var partFileName = regexp.MustCompile(`(?i)\.part(\.\d+)?(\.gz|\.zst)?$`)

// ResultByName returns the format that the name of a result asks for.
func ResultByName(name string) string {
	switch extension(name) {
	case ".csv":
		return CSV
	case ".parquet", ".pq":
		return Parquet
	case ".arrow", ".feather", ".ipc":
		return Arrow
	}
	if partFileName.MatchString(name) {
		return METIS
	}
	return TSV
}

// IsColumnar reports whether a name asks for Parquet or Arrow.
func IsColumnar(name string) bool {
	kind := ResultByName(name)
	return kind == Parquet || kind == Arrow
}

// TableWriter writes a table of results, cell by cell.
type TableWriter struct {
	column int
	binary *columnar.Writer // nil for text

	text      *bufio.Writer
	separator byte
	row       []byte
}

// NewTableWriter starts a table in TSV, CSV, Parquet or Arrow.
func NewTableWriter(w *bufio.Writer, kind string, fields ...columnar.Field) *TableWriter {
	t := &TableWriter{text: w, separator: '\t'}
	switch kind {
	case Parquet:
		return &TableWriter{binary: columnar.NewParquet(w, fields)}
	case Arrow:
		return &TableWriter{binary: columnar.NewArrow(w, fields)}
	case CSV:
		t.separator = ','
	}
	for _, field := range fields {
		t.Text([]byte(field.Name))
	}
	_ = t.EndRow() // a buffered writer reports it again
	return t
}

// Text adds a cell.
func (t *TableWriter) Text(cell []byte) {
	t.TextFrom(func(row []byte) []byte { return append(row, cell...) })
}

// EscapeTail makes row[start:] one cell of a TSV or CSV file.
func EscapeTail(row []byte, start int, separator byte) []byte {
	if row = GuardTail(row, start, separator); separator == ',' && bytes.ContainsAny(row[start:], `,;"`) {
		return ForceQuoteTail(row, start)
	}
	return QuoteTail(row, start)
}

// Integer adds a cell.
func (t *TableWriter) Integer(value int32) {
	if t.column++; t.binary != nil {
		t.binary.Integer(t.column-1, value)
		return
	}
	t.row = append(strconv.AppendInt(t.row, int64(value), 10), t.separator)
}

// Weight adds a cell of a Float column.
func (t *TableWriter) Weight(fixed int64, scale Scale) {
	if t.column++; t.binary != nil {
		t.row = scale.Append(t.row[:0], fixed)
		value, _ := parseFloat(t.row) // it is a number
		t.binary.Float(t.column-1, value)
		return
	}
	t.row = append(scale.Append(t.row, fixed), t.separator)
}

// Float adds a cell, which has six digits in text.
func (t *TableWriter) Float(value float64) {
	if t.column++; t.binary != nil {
		t.binary.Float(t.column-1, value)
		return
	}
	t.row = append(strconv.AppendFloat(t.row, value, 'g', 6, 64), t.separator)
}

// EndRow follows the last cell of each row.
func (t *TableWriter) EndRow() error {
	if t.column = 0; t.binary != nil {
		return t.binary.EndRow()
	}
	t.row[len(t.row)-1] = '\n'
	_, err := t.text.Write(t.row)
	t.row = t.row[:0]
	return err
}

// Rows writes n rows, whose cells add gives. Text is formatted on that many workers.
func (t *TableWriter) Rows(workers, n int, add func(row *TableWriter, i int)) (err error) {
	if t.binary != nil {
		for i := 0; i < n && err == nil; i++ {
			add(t, i)
			err = t.EndRow()
		}
		return err
	}
	const pieceRows = 1 << 11
	pieces := make([][]byte, 4*workers)
	for start := 0; start < n && err == nil; start += pieceRows * len(pieces) {
		count := min(n-start, pieceRows*len(pieces))
		parallel.For(workers, count, pieceRows, func(_, lo, hi int) {
			piece := TableWriter{separator: t.separator, row: pieces[lo/pieceRows][:0]}
			for i := start + lo; i < start+hi; i++ {
				add(&piece, i)
				piece.row[len(piece.row)-1] = '\n'
			}
			pieces[lo/pieceRows] = piece.row
		})
		for _, piece := range pieces[:(count+pieceRows-1)/pieceRows] {
			_, err = t.text.Write(piece) // a buffered writer keeps its first error
		}
	}
	return err
}

// TextFrom adds the cell that appendTo appends to a slice.
func (t *TableWriter) TextFrom(appendTo func([]byte) []byte) {
	if t.column++; t.binary != nil {
		t.row = appendTo(t.row[:0])
		t.binary.Text(t.column-1, t.row)
		return
	}
	t.row = append(EscapeTail(appendTo(t.row), len(t.row), t.separator), t.separator)
}

// Close ends the table.
func (t *TableWriter) Close() error {
	if t.binary != nil {
		return t.binary.Close()
	}
	return nil
}

// needsGuard reports whether a cell of a CSV file gets a guard, an apostrophe in
// front: if a spreadsheet would run it as a formula, or Unguard would change it.
func needsGuard(cell []byte) bool {
	if len(cell) > 1 && cell[0] == '-' && len(bytes.Trim(cell[1:], "0123456789")) == 0 {
		return false
	}
	rest := bytes.TrimLeft(cell, "' ")
	return len(rest) > 0 && strings.IndexByte("=+-@\t\r\n", rest[0]) >= 0
}

// GuardTail keeps a spreadsheet from running row[start:] as a formula, if the file is CSV.
func GuardTail(row []byte, start int, separator byte) []byte {
	if separator == ',' && needsGuard(row[start:]) {
		return slices.Insert(row, start, '\'')
	}
	return row
}

// Unguard returns a cell without the apostrophe that GuardTail may have put in front.
// A spreadsheet may since have saved the file with semicolons.
func Unguard(cell []byte, separator byte) []byte {
	if (separator == ',' || separator == ';') && len(cell) > 0 && cell[0] == '\'' && needsGuard(cell[1:]) {
		return cell[1:]
	}
	return cell
}

// Unguarded is Unguard for a cell of the current row.
func (t *Table) Unguarded(column int) []byte { return Unguard(t.Cell(column), t.separator) }
