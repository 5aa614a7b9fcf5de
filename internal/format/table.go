package format

import (
	"math"
	"slices"
	"strings"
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
}

// Table reads a table's rows one at a time. Its methods number the columns as
// the TableSpec does, whatever their order in the file.
type Table struct {
	rows
	spec     TableSpec
	header   []string
	columns  []int // where each is in the file, or -1
	decimals []byte
	width    int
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
	t.isData = spec.IsData
	start, body := s.start, s.rows
	if at := s.tableHeader(spec); at >= 0 {
		t.header, start, body = s.rows[at].cells, s.rows[at].end, s.rows[at+1:]
	} else if previous != nil {
		t.header = previous.header
	}
	var named bool
	if t.columns, named = spec.find(t.header); !named && !spec.Positional && len(s.rows) > 0 {
		return nil, errorAt(s.rows[0].start.Lines+1, "the first row must name the columns %s, but it is %.80q", spec.required(), strings.Join(s.rows[0].cells, ","))
	}
	for _, row := range body {
		t.width = max(t.width, len(row.cells))
	}
	for i := range t.columns {
		if !named {
			if t.columns[i] = i; i >= t.width && spec.Columns[i].Optional {
				t.columns[i] = -1
			}
		}
		t.decimals = append(t.decimals, decimalMark(column(body, t.columns[i])))
	}
	t.skip(start.Lines)
	return t, t.err
}

// find returns where the header has each column, and whether it has all that are required.
func (spec TableSpec) find(header []string) (columns []int, complete bool) {
	complete = true
	for _, c := range spec.Columns {
		at := findColumn(header, c.Names...)
		if slices.Contains(columns, at) {
			at = -1
		}
		columns, complete = append(columns, at), complete && (at >= 0 || c.Optional)
	}
	return columns, complete && slices.ContainsFunc(columns, func(at int) bool { return at >= 0 })
}

func (spec TableSpec) required() string {
	var names []string
	for _, c := range spec.Columns {
		if !c.Optional && len(c.Names) > 0 {
			names = append(names, c.Names[0])
		}
	}
	return strings.Join(names, ", ")
}

func (s sample) tableHeader(spec TableSpec) int {
	named := s.namedHeader(func(cells []string) bool {
		_, complete := spec.find(cells)
		return complete
	})
	if named >= 0 || !spec.Positional {
		return named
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
			return true
		}
	}
	return false
}

// Err returns the error that ended the rows early, if one did.
func (t *Table) Err() error { return t.err }

// Has reports whether the table has an optional column.
func (t *Table) Has(column int) bool { return t.columns[column] >= 0 }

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
	name := "cell"
	if names := t.spec.Columns[column].Names; len(names) > 0 {
		name = names[0]
	}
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
