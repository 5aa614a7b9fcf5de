package format

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/fault"
)

// TestRulesTakeAnyRows mixes the cells and marks that the rules look for. Each text must be read or refused.
func TestRulesTakeAnyRows(t *testing.T) {
	cells := []string{"0", "1", "2", "3", "7.0", "", `""`, `"1"`, "a", "id", "index", "source", "target", "weight", "NA", "->", "#", "{}", "[1", "2]", "(1", "'b')", "1:", "20240601"}
	marks := []string{" ", ",", "\t", ":", "\x01", "\x02", ", "}
	spec := TableSpec{Columns: []Column{{Names: []string{"id"}, Label: "source"}, {Names: []string{"weight"}, Times: true}, {Optional: true}}, IsData: isWhole}
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 2000 {
		var content strings.Builder
		mark, width, kinds := marks[random.IntN(len(marks))], 1+random.IntN(5), 1+random.IntN(len(cells))
		for row := range random.IntN(12) {
			for at := range max(1, width-random.IntN(3)*(round%2)) {
				if at > 0 {
					content.WriteString(mark)
				}
				if row == 0 {
					content.WriteString(cells[random.IntN(len(cells))])
				} else {
					content.WriteString(cells[random.IntN(kinds)])
				}
			}
			content.WriteString("\n")
		}
		open := func() *Text {
			return &Text{Reader: strings.NewReader(content.String()), Origin: Origin{FolderColumns: []string{"k"}}}
		}
		o := &Overrides{Format: []string{"", "", Adjacency}[round%3], Header: []string{"", "", "", "", "yes"}[round%5]}
		layout, err := Detect(open(), o, nil)
		if err == nil {
			_, _, err = Preview(open(), layout)
			_, _ = Detect(open(), o, layout)
		}
		spec.Positional = round%4 > 0
		table, tableErr := NewTable(open(), spec, nil)
		if tableErr == nil {
			_, tableErr = NewTable(open(), spec, table)
		}
		for _, err := range []error{err, tableErr} {
			if err != nil && (!errors.Is(err, fault.ErrInput) || strings.Contains(err.Error(), "%!")) {
				t.Fatalf("%q: %v", content.String(), err)
			}
		}
	}
}
