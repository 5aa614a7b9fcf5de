package format

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/kerf/kerf/internal/lists"
)

// TableSpec says what a table should hold.
type TableSpec struct {
	Columns []Column
	// Positional accepts a table without a header that names the required
	// columns. Its columns are then taken in order.
	Positional bool
	// IsHeader, if set, says whether the first row of a positional table is a
	// header with other names. Without it, words above numbers are.
	IsHeader func(cells []string) bool
	// IsData, if set, says that a row is no comment, though its first cell starts with # or %.
	IsData func(first string) bool
}

// Column is a column that a table should or may have.
type Column struct {
	// Names are those that a header may give it, in any case and with any
	// punctuation. Messages use the first.
	Names    []string
	Optional bool
	// Label, for a column without Names, is a word that a header may have in its name, such as that of a graph's file.
	Label string
	// Times says that the column holds times.
	Times bool
}

// Table reads a table's rows one at a time. Its methods number the columns as
// the TableSpec does, whatever their order in the file.
type Table struct {
	rows
	spec         TableSpec
	header       []string
	named        bool  // the header names every required column
	places       []int // where each column is in the file, or -1
	columns      []int // where each is in cells, or -1
	decimals     []byte
	compactDates bool     // the times are like 20240601
	outline      *Outline // of the input's first file
	warnings     []string
	missing      string // a warning of the first cell such as NA
}

// NewTable finds a table's separator and header. If the text continues another
// table, previous is that one, whose header holds if the text has none.
func NewTable(text *Text, spec TableSpec, previous *Table) (*Table, error) {
	head, _, err := text.head(0)
	if err != nil {
		return nil, err
	}
	s := takeSample(head, 0, 0)
	t := &Table{rows: newRows(text, s.separator), spec: spec}
	t.isData, t.tuples = spec.IsData, s.tuples
	start, body := s.start, s.rows
	if at := s.tableHeader(spec); at >= 0 {
		t.header, start, body = s.rows[at].cells, s.rows[at].end, s.rows[at+1:]
		if s.hasRowNames(t.header, body) {
			t.header = append([]string{""}, t.header...)
		}
	} else if previous != nil {
		t.header = previous.header
	}
	e := &evidence{Origin: text.Origin, overrides: new(Overrides), header: t.header, rows: body, value: -1, table: t}
	if _, err := e.check(folders); err != nil && len(s.rows) > 0 {
		return nil, err
	}
	columns, indexes := lists.Identity[int](max(len(t.header), widest(body))), leadingIndexes(t.header, body)
	if t.place(body, columns[:indexes], columns[indexes:], previous); !t.named && !spec.Positional && len(s.rows) > 0 {
		return nil, errorAt(s.rows[0].start.Lines+1, "the first row must name the columns %s, but it is %.80q", spec.required(), strings.Join(s.rows[0].cells, ","))
	}
	for i, at := range t.places {
		if at < 0 && !spec.Columns[i].Optional { // a row past the sample may have it
			t.places[i] = max(i, slices.Max(t.places)+1)
		}
		t.decimals = append(t.decimals, decimalMark(column(body, t.places[i])))
	}
	t.columns = t.places
	t.skip(start.Lines)
	return t, cmp.Or(t.err, t.doubt(e, previous))
}

func (s sample) tableHeader(spec TableSpec) int {
	named := s.namedHeader(func(cells []string) bool {
		_, complete := spec.find(cells)
		return complete
	})
	if named >= 0 || !spec.Positional {
		return named
	}
	// Among ids from 0, a row such as ,0,1 may be a user who is absent from the first graph.
	if s.startsWithNumberedHeader() && (s.rows[0].cells[0] != "" || len(s.rows[0].cells) > spec.needed() || len(s.rows[0].cells) == 2) {
		return 0
	}
	header := -1
	for i, row := range s.rows[:min(len(s.rows), mostTitleRows+1)] {
		if !s.titlesAbove(i) || spec.IsHeader != nil && !spec.IsHeader(row.cells) {
			break
		}
		if spec.IsHeader == nil && slices.ContainsFunc(row.cells, isNumber) {
			break
		}
		if spec.IsHeader != nil || s.numbersBelow(i, 0) {
			header = i
		}
	}
	return header
}

// Next moves to the next row, and reports whether there is one. After the last, see Err.
func (t *Table) Next() bool {
	for t.next() {
		// Files that were joined have the header again.
		if len(t.header) < 2 || !t.equals(t.header) {
			t.clearMissing()
			return true
		}
	}
	return false
}

// clearMissing empties the optional cells that say that they are missing, as R, pandas and Hive write it.
func (t *Table) clearMissing() {
	for i, at := range t.columns {
		if !t.spec.Columns[i].Optional || t.quoted>>max(0, at)&1 != 0 {
			continue
		}
		switch cell := t.cell(at); string(cell) {
		case "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", `\N`:
			if t.cells[at] = nil; t.missing == "" {
				t.missing = t.errorf("the %s %s is read as missing, like all such: if it is a name, put it in quotes", t.spec.name(i), cell).Error()
			}
		}
	}
}

// Warnings returns the doubts about the table and its rows so far.
func (t *Table) Warnings() []string { return filledCells(append(slices.Clip(t.warnings), t.missing)) }

// Date returns a cell's time if the column has dates like 20240601, and the cell is one.
func (t *Table) Date(column int) (when time.Time, ok bool, err error) {
	if !t.compactDates {
		return when, false, nil
	}
	if when, ok = compactDate(string(t.Cell(column))); !ok {
		err = t.Errorf("the time %.40q is no date like 20240601, as those of the first rows are: write all in one way", t.Cell(column))
	}
	return when, ok, err
}

// Weight is Number for a cell that may also be True or False.
func (t *Table) Weight(column int) (float64, error) {
	if cell := t.Cell(column); isTruth(string(cell)) {
		return truth(cell), nil
	}
	return t.Number(column)
}

// Err returns the error that ended the rows early, if one did.
func (t *Table) Err() error { return t.err }

// Has reports whether the table has an optional column.
func (t *Table) Has(column int) bool { return t.columns[column] >= 0 }

// Place returns where the file has a column, from 0.
func (t *Table) Place(column int) int { return t.places[column] }

// Width returns the number of cells in the file's row.
func (t *Table) Width() int { return len(t.cells) }

// SplitsAtBlanks reports whether any run of blanks separates cells, so that none can be empty.
func (t *Table) SplitsAtBlanks() bool { return t.separator == blanks }

// Line returns the line on which the row starts.
func (t *Table) Line() int64 { return t.start.Lines + 1 }

// LegacyLine returns the first line so far that was read as Windows-1252, or 0.
func (t *Table) LegacyLine() int64 { return t.legacy }

// Cell returns a cell, which is empty if the row lacks it, and valid until Next.
func (t *Table) Cell(column int) []byte { return t.cell(t.columns[column]) }

// Number returns a cell as a finite number.
func (t *Table) Number(column int) (float64, error) {
	cell := t.Cell(column)
	x, err := parseNumber(cell, t.decimal(column))
	if err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		err = errNotNumber
	}
	if err == nil {
		return x, nil
	}
	name := t.spec.name(column)
	if isNumber(string(cell)) && strings.Contains(string(cell), ",") {
		return 0, t.Errorf("the %s %q may have a decimal comma or a thousands comma: write it without the comma", name, cell)
	}
	return 0, t.Errorf("the %s %.40q is not a number", name, cell)
}

// decimal returns the column's own mark, or else that of any other.
func (t *Table) decimal(column int) byte {
	mark := t.decimals[column]
	for i := 0; mark == 0 && i < len(t.decimals); i++ {
		mark = t.decimals[i]
	}
	return mark
}

// Errorf returns an input error that names the row's line.
func (t *Table) Errorf(format string, args ...any) error { return t.errorf(format, args...) }
