// Package report draws figures on an HTML page that needs no script and no other
// file. Every string is set as text, and no figure grows beyond a fixed size.
package report

import (
	_ "embed" // the template
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// Page is a whole report.
type Page struct {
	Title    string
	Subject  string // such as the path of the graph
	Sections []Section
}

// Section is a row of facts, and figures below it.
type Section struct {
	Heading string
	Facts   []Fact
	Warning string // a line below the facts
	Figures []Figure
}

// Fact is one number that stands out.
type Fact struct{ Label, Value, Note string }

// Figure has a Drawing, a Table, or only its caption.
type Figure struct {
	Title, Caption string
	// Wide takes a whole row, and Tall has two other figures beside it.
	Wide, Tall bool
	// Folded hides the Table until it is clicked.
	Folded  bool
	Drawing *Drawing
	Table   *Table
}

// Table has names in its first column, and numbers in the others.
type Table struct {
	Head []string
	Rows [][]Cell
}

// Cell is text, after a bar or a swatch if it has a Color.
type Cell struct {
	Text  string
	Color string
	// Bar is the length of a bar, in percent. A Swatch has none.
	Bar    float64
	Swatch bool
	// Prose is set at the left, and may wrap.
	Prose bool
}

// The colours of the result, and of what it is compared with.
const (
	Accent = "#2166ac"
	Muted  = "#a9b2bd"
)

// Bar returns a cell whose bar is full if value is most.
func Bar(text string, value, most float64, color string) Cell {
	return Cell{Text: text, Color: color, Bar: tenths(100 * Ratio(value, most))}
}

// Add appends a row.
func (t *Table) Add(name string, cells ...Cell) {
	t.Rows = append(t.Rows, slices.Insert(cells, 0, Cell{Text: name}))
}

// StartsLeft reports whether a column's cells, and so its name, are set at the left.
func (t *Table) StartsLeft(column int) bool {
	return len(t.Rows) > 0 && (t.Rows[0][column].Color != "" || t.Rows[0][column].Prose)
}

// BarLetters returns the length of the longest text beside a bar. All get that room, so that the bars share a scale.
func (t *Table) BarLetters() (most int) {
	for _, row := range t.Rows {
		for _, cell := range row {
			if cell.Color != "" && !cell.Swatch {
				most = max(most, utf8.RuneCountInString(cell.Text))
			}
		}
	}
	return most
}

// Crowded reports whether a row is too long for a phone, where its cells are then set in several lines.
func (t *Table) Crowded() bool {
	const phoneLetters, gap, nameLetters = 36, 2, 13
	letters, beside := 0, t.BarLetters()
	for column, name := range t.Head {
		widest := 0
		for word := range strings.FieldsSeq(name) {
			widest = max(widest, len(word))
		}
		for _, row := range t.Rows {
			switch length := utf8.RuneCountInString(row[column].Text); {
			case column == 0: // names wrap
				widest = max(widest, min(length, nameLetters))
			case row[column].Color != "":
				widest = max(widest, beside+gap)
			default:
				widest = max(widest, length)
			}
		}
		letters += widest + gap*min(column, 1)
	}
	return letters > phoneLetters
}

// Comparison returns a table of bars, of which the first is the result's.
func Comparison(what, measure string, names []string, values []float64) *Table {
	table, color := &Table{Head: []string{what, measure}}, Accent
	for i, value := range values {
		table.Add(names[i], Bar(Number(value), value, slices.Max(values), color))
		color = Muted
	}
	return table
}

//go:embed page.html
var source string

var layout = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(source)) })

// Write writes the page in UTF-8.
func (p *Page) Write(w io.Writer) error {
	var page strings.Builder
	if err := layout().Execute(&page, p); err != nil {
		return err
	}
	_, err := io.WriteString(w, strings.ToValidUTF8(page.String(), "\uFFFD"))
	return err
}

// NewFact returns a number that stands out, with its label above and a note below.
func NewFact(label, value, note string) Fact { return Fact{label, value, note} }

// GraphFact returns the size of a graph.
func GraphFact(vertices int, edges int64) Fact {
	return Fact{"Vertices", Number(vertices), Number(edges) + " edges"}
}

// NumberCell returns a cell with a number.
func NumberCell[N int | int64 | float64](n N) Cell { return Cell{Text: Number(n)} }

// CountBar returns a cell with a count, whose bar is full at most.
func CountBar(count, most int) Cell { return Bar(Number(count), float64(count), float64(most), Accent) }
