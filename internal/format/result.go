package format

import (
	"bufio"
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/columnar"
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
	if t.column++; t.binary != nil {
		t.binary.Text(t.column-1, cell)
		return
	}
	start := len(t.row)
	if t.separator == ',' && needsGuard(cell) {
		t.row = append(t.row, '\'')
	}
	if t.row = append(t.row, cell...); t.separator == ',' && bytes.ContainsAny(cell, `,;"`) {
		t.row = ForceQuoteTail(t.row, start)
	} else {
		t.row = QuoteTail(t.row, start)
	}
	t.row = append(t.row, t.separator)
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

// Close ends the table.
func (t *TableWriter) Close() error {
	if t.binary != nil {
		return t.binary.Close()
	}
	return nil
}

// needsGuard reports whether a cell of a CSV file gets an apostrophe in front:
// if a spreadsheet would run it, or it would look like such a cell guarded.
func needsGuard(cell []byte) bool {
	if len(cell) > 1 && cell[0] == '-' && len(bytes.Trim(cell[1:], "0123456789")) == 0 {
		return false
	}
	rest := bytes.TrimLeft(cell, "' ")
	return len(rest) > 0 && strings.IndexByte("=+-@\t\r\n", rest[0]) >= 0
}

// Unguarded returns a cell of a CSV file without the apostrophe that TableWriter may have put in front.
func (t *Table) Unguarded(column int) []byte {
	cell := t.Cell(column)
	if (t.separator == ',' || t.separator == ';') && len(cell) > 0 && cell[0] == '\'' && needsGuard(cell[1:]) {
		return cell[1:]
	}
	return cell
}
