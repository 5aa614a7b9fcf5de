package format

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/kerf/kerf/internal/lists"
)

const (
	sampleRows = 200
	// sampleBuffer is small, since an input may have thousands of parts. It grows for a long row.
	sampleBuffer = 1 << 12
	// mostTitleRows bounds the rows that may stand above a header.
	mostTitleRows = 12
)

// sampleRow is one of a file's first rows.
type sampleRow struct {
	cells      []string
	quoted     uint64 // as in rows
	start, end Position
}

func (r sampleRow) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// filled returns the cells that are not empty.
func (r sampleRow) filled() []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

// sample is the first rows of a table, from which its form is guessed.
type sample struct {
	separator byte
	tuples    bool
	start     Position // after the lines that were skipped
	rows      []sampleRow
}

var separatorHint = regexp.MustCompile(`^\x{feff}?"?sep=([\t -~])"?[,;]*\r?\n`)

// takeSample cuts head at the separator, or if that is 0, at the likeliest one.
func takeSample(head []byte, separator byte, skip int) sample {
	if hint := separatorHint.FindSubmatch(head); hint != nil { // Excel's
		if skip = max(skip, 1); separator == 0 {
			separator = hint[1][0]
		}
	}
	if lines := firstLines(head, skip); (separator == 0 || separator == ',') && mostly(lines, isTuple) {
		r := newRows(bytes.NewReader(head), ',')
		r.tuples = true
		return r.sample(skip)
	}
	if separator != 0 {
		return cutSample(head, separator, skip)
	}
	byBlanks := cutSample(head, blanks, skip)
	best, bestScore := byBlanks, 0
	for _, candidate := range []byte("\x01\t;,|") {
		if bytes.IndexByte(head, candidate) < 0 {
			continue
		}
		s := cutSample(head, candidate, skip)
		if score := s.score(); score > bestScore && !s.splitsInsideColumns(byBlanks) {
			best, bestScore = s, score
		}
	}
	return best
}

func cutSample(head []byte, separator byte, skip int) sample {
	r := newRows(bytes.NewReader(head), separator)
	return r.sample(skip)
}

func (r *rows) sample(skip int) sample {
	r.buffer = make([]byte, sampleBuffer)
	r.skip(int64(skip))
	s := sample{separator: r.separator, tuples: r.tuples, start: r.position()}
	for len(s.rows) < sampleRows && r.next() {
		row := sampleRow{cells: make([]string, len(r.cells)), quoted: r.quoted, start: r.start, end: r.position()}
		for i, cell := range r.cells {
			row.cells[i] = string(cell)
		}
		s.rows = append(s.rows, row)
	}
	return s
}

// score is 0 if the separator is missing from most rows. Else it ranks by the
// number of rows that have it, and then by the number as wide as the last row.
func (s sample) score() int {
	first := slices.IndexFunc(s.rows, func(row sampleRow) bool { return len(row.cells) > 1 })
	if first < 0 {
		return 0
	}
	split, even := 0, 0
	for _, row := range s.rows[first:] {
		if len(row.cells) > 1 {
			split++
		}
		if len(row.cells) == len(s.rows[len(s.rows)-1].cells) {
			even++
		}
	}
	titles := first
	if split < 2 || first > mostTitleRows {
		titles = 0
	}
	if 2*split < len(s.rows)-titles {
		return 0
	}
	return split*(sampleRows+1) + even
}

// splitsInsideColumns reports whether the separator is better taken as part of
// rows with blanks between their columns, as in "a b 0,5" and "1<tab>2 0.5".
func (s sample) splitsInsideColumns(byBlanks sample) bool {
	if len(s.rows) != len(byBlanks.rows) {
		return false
	}
	columns := 0
	for i, row := range byBlanks.rows {
		weight := row.cell(2)
		if (isNumber(weight) || strings.HasPrefix(weight, "{")) && !strings.Contains(row.cell(0)+row.cell(1), string(s.separator)) {
			if s.separator != '\t' || isNumber(row.cell(0)) && isNumber(row.cell(1)) && strings.Contains(s.rows[i].cell(0)+s.rows[i].cell(1), " ") {
				columns++
			}
		}
	}
	split := 0
	for _, row := range s.rows {
		if len(row.cells) > 1 {
			split++
		}
	}
	return 2*columns > split
}

// namedHeader returns the first row that isHeader accepts, if what is above it
// can be a title. Otherwise it returns -1.
func (s sample) namedHeader(isHeader func(cells []string) bool) int {
	for i, row := range s.rows[:min(len(s.rows), mostTitleRows+1)] {
		if !isHeader(row.cells) {
			continue
		}
		if s.titlesAbove(i) || s.numbersBelow(i, 0, 1) && !slices.ContainsFunc(s.rows[:i], startsWithNumber) {
			return i
		}
	}
	return -1
}

// titlesAbove reports whether the rows above row i can be a title: a blank line
// or a comment sets them apart, or they are not shaped like rows of the table.
func (s sample) titlesAbove(i int) bool {
	if i == 0 || s.rows[i].start.Lines > s.rows[i-1].end.Lines && !slices.ContainsFunc(s.rows[:i], startsWithNumber) {
		return true
	}
	return !slices.ContainsFunc(s.rows[:i], func(above sampleRow) bool {
		cells := above.filled()
		labelled := strings.HasSuffix(cells[0], ":")
		return !labelled && len(cells) == len(s.rows[i].filled()) || len(cells) > 1 && isNumber(cells[0]) && isNumber(cells[1])
	})
}

func startsWithNumber(row sampleRow) bool { return isNumber(row.filled()[0]) }

// numbersBelow reports whether there are rows below row i, nearly all with
// numbers at those indexes among their filled cells.
func (s sample) numbersBelow(i int, places ...int) bool {
	others := 0
	for at, row := range s.rows[i+1:] {
		cells := row.filled()
		if slices.ContainsFunc(places, func(place int) bool { return place >= len(cells) || !isNumber(cells[place]) }) {
			if others++; at == 0 || 10*others > len(s.rows) {
				return false
			}
		}
	}
	return i+1 < len(s.rows)
}

// column returns the cells of one column.
func column(rows []sampleRow, at int) []string {
	return lists.Map(rows, func(row sampleRow) string { return row.cell(at) })
}

// foldName makes "Source ID", "source_id" and "sourceId" equal.
func foldName(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}

// qualified matches a name with a table before it, as Hive and Cypher write it, or with Neo4j's type after it.
var qualified = regexp.MustCompile(`^(?:[^:]*:((?:START_|END_)?ID)(?:\(.*\))?(?:\{.*\})?|(.+):(?i:int|long|short|byte|float|double|boolean|string|datetime|date)|\w+\.(\w+))$`)

// bareName is foldName without what qualifies the name.
func bareName(name string) string {
	if strings.ContainsAny(name, ":.") {
		name = qualified.ReplaceAllString(name, "$1$2$3")
	}
	return foldName(name)
}

// foldings returns a header's folded names, and then its bare ones if they differ.
func foldings(header []string) [][]string {
	return slices.CompactFunc([][]string{lists.Map(header, foldName), lists.Map(header, bareName)}, slices.Equal)
}

// findColumn returns the column with the earliest of the names, or -1.
func findColumn(header []string, names ...string) int {
	for _, folded := range foldings(header) {
		for _, name := range names {
			if at := slices.Index(folded, foldName(name)); at >= 0 && folded[at] != "" {
				return at
			}
		}
	}
	return -1
}
