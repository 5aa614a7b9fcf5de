package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

// Origin is what is known of a file apart from its content.
type Origin struct {
	Name string
	// FolderColumns are the columns whose values are in the names of its folders, as day is in day=1.
	FolderColumns []string
}

// Outline is what a later part of an input is compared with.
type Outline struct {
	Name   string
	Header []string
	Width  int // of its widest sampled row
}

// Totals is what is known of an edge list once all of it is read.
type Totals struct {
	Rows     int64
	Vertices int
	// Twin is an id such as 7.0 whose whole number is an id too, if there is one.
	Twin string
	// HiveNull says that \N is an id.
	HiveNull bool
}

// evidence is what the rules see of a file, in text or in columns: its first rows, and how they would be read.
type evidence struct {
	Origin
	overrides *Overrides
	head      []byte // the text's first lines
	whole     bool   // the sample has every row
	header    []string
	rows      []sampleRow
	ids       []int // the columns that hold ids
	value     int   // the column of weights, or of another table's values, or -1
	picked    bool  // no name in the header chose that column
	// unstored is pandas' named index, if the file has only a note that it counts the rows.
	unstored string
	// passedIndex is pandas' named index, if it is taken for a key of the edges.
	passedIndex string

	first  *Outline // of the input's first file, if this is a later one
	layout *Layout  // of a graph
	lists  *listSample
	table  *Table // of any other table
	totals Totals
	// strayHeader is a later part's first row, if it is read as an edge but would be a header in the first.
	strayHeader []string
}

// check applies the rules of a scope in turn, up to the first that refuses.
func (e *evidence) check(within scope) (warnings []string, err error) {
	for _, r := range rules {
		if r.scope&within == 0 || r.settledBy != nil && r.settledBy(e.overrides) {
			continue
		}
		switch message := r.sign(e); {
		case message == "":
		case r.verdict == refuse:
			return nil, fault.Inputf("%s", message)
		default:
			if r.mend != nil {
				r.mend(e)
			}
			if r.verdict == warn {
				warnings = append(warnings, message)
			}
		}
	}
	return warnings, nil
}

// say returns the message if the sign holds.
func say(holds bool, message string, args ...any) string {
	if !holds {
		return ""
	}
	return fmt.Sprintf(message, args...)
}

// cells returns what the sampled rows have in a column, without the empty cells.
func (e *evidence) cells(at int) []string { return filledCells(column(e.rows, at)) }

func (e *evidence) idCells() (cells []string) {
	for _, at := range e.ids {
		cells = append(cells, e.cells(at)...)
	}
	return cells
}

func (e *evidence) name(at int) string { return sampleRow{cells: e.header}.cell(at) }

func (e *evidence) label(at int) string { return columnLabel(e.header, at) }

// columnLabel names a column in a message.
func columnLabel(header []string, at int) string {
	if name := (sampleRow{cells: header}).cell(at); name != "" {
		return fmt.Sprintf("%.60q", name)
	}
	return strconv.Itoa(at + 1)
}

func (e *evidence) hasUsualEnds() bool {
	_, _, usual := namedEnds(e.header)
	return usual
}

// widths returns the filled cells of each row, without a closing comment or NetworkX's attributes.
func (e *evidence) widths() (widths []int) {
	for _, row := range e.rows {
		cells := row.filled()
		if at := slices.IndexFunc(cells[min(2, len(cells)):], func(cell string) bool { return strings.IndexByte("#%{", cell[0]) >= 0 }); at >= 0 {
			cells = cells[:2+at]
		}
		widths = append(widths, len(cells))
	}
	return widths
}

// spareNumbers returns the first column that is not read and could hold the values, or -1.
func (e *evidence) spareNumbers() int {
	for at := range min(widest(e.rows), longRow) {
		cells, name := e.cells(at), e.name(at)
		used := at == e.value || slices.Contains(e.ids, at) || e.table != nil && slices.Contains(e.table.places, at)
		other := name == "" && at < len(e.header) || indexName.MatchString(name) && name != "" || isOtherName(name) || idSuffix.MatchString(name)
		if !used && !other && mostly(cells, isNumber) && !areTimes(cells) && (len(cells) < fewRows || !countsRows(cells)) {
			return at
		}
	}
	return -1
}

const (
	// fewRows is how many rows it takes before a pattern in a column is more than chance.
	fewRows = 8
	// longRow is more cells than a row of edges has.
	longRow = 24
)

func filledCells(cells []string) []string { return sampleRow{cells: cells}.filled() }

func widest(rows []sampleRow) (width int) {
	for _, row := range rows {
		width = max(width, len(row.cells))
	}
	return width
}

// all is false if there are no values, which are no evidence.
func all[T any](values []T, is func(T) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(value T) bool { return !is(value) })
}

func count[T any](values []T, is func(T) bool) (n int) {
	for _, value := range values {
		if is(value) {
			n++
		}
	}
	return n
}

func mostly[T any](values []T, is func(T) bool) bool { return 2*count(values, is) > len(values) }

func distinct[T comparable](values []T) int {
	seen := map[T]bool{}
	for _, value := range values {
		seen[value] = true
	}
	return len(seen)
}

func isWhole(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// whole returns a cell's whole number, or -1.
func whole(cell string) int64 {
	if number, ok := wholeNumber([]byte(cell)); ok {
		return number
	}
	return -1
}

// countsRows reports whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
func countsRows(cells []string) bool { return isRun(cells) && whole(cells[0]) <= 1 }

func isRun(cells []string) bool {
	for i, cell := range cells {
		if whole(cell) < 0 || whole(cell) != whole(cells[0])+int64(i) {
			return false
		}
	}
	return len(cells) > 1
}
