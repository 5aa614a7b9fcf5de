package format

import (
	"slices"
	"strings"

	"github.com/kerf/kerf/internal/lists"
)

// find returns where the header has each column, and whether it has all that are required.
func (spec TableSpec) find(header []string) (columns []int, complete bool) {
	for _, c := range spec.Columns {
		at := findColumn(header, c.Names...)
		if slices.Contains(columns, at) {
			at = -1
		}
		columns = append(columns, at)
	}
	found := func(at int) bool { return at >= 0 }
	// If the only column that is left is pandas' index, it has the ids.
	if index := slices.IndexFunc(header, indexName.MatchString); !spec.Positional && columns[0] < 0 && len(header) > 1 && count(columns, found) == len(header)-1 {
		columns[0] = index
	}
	return columns, spec.allFound(columns)
}

func (spec TableSpec) allFound(places []int) bool {
	for i, c := range spec.Columns {
		if places[i] < 0 && !c.Optional {
			return false
		}
	}
	return slices.Max(places) >= 0
}

func (spec TableSpec) name(column int) string {
	if names := spec.Columns[column].Names; len(names) > 0 {
		return names[0]
	}
	return "cell"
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

func (spec TableSpec) needed() int {
	return count(spec.Columns, func(c Column) bool { return !c.Optional })
}

// findLabels returns where the header has each column's label, or -1 where it has none or that is unclear.
func (spec TableSpec) findLabels(header []string) []int {
	const shortest = 3 // of a word that counts as part of another
	folded := lists.Map(header, foldName)
	places := lists.Map(spec.Columns, func(c Column) int {
		label := foldName(c.Label)
		overlaps := func(name string) bool {
			return min(len(name), len(label)) >= shortest && (strings.Contains(name, label) || strings.HasPrefix(label, strings.TrimSuffix(name, "id")))
		}
		if at := slices.Index(folded, label); at >= 0 && label != "" && !isWhole(label) {
			return at
		} else if count(folded, overlaps) != 1 {
			return -1
		}
		return slices.IndexFunc(folded, overlaps)
	})
	return lists.Map(places, func(at int) int {
		if count(places, func(other int) bool { return other == at }) > 1 {
			return -1
		}
		return at
	})
}

// place chooses the file's columns. data lists them without those of the index, which
// holds the ids only if there are too few others.
func (t *Table) place(body []sampleRow, index, data []int, previous *Table) {
	spec := t.spec
	if t.places, t.named = spec.find(t.header); t.named {
		return
	}
	if previous != nil && t.header != nil && sameNames(t.header, previous.header) && distinct(t.header) == len(t.header) {
		t.places = lists.Map(previous.places, func(at int) int { return sameColumn(at, previous.header, t.header) })
		return
	}
	if len(data) < spec.needed() {
		data = slices.Concat(index, data)
	}
	if labels := spec.findLabels(t.header); spec.allFound(labels) {
		t.places = fillPlaces(labels, data)
		return
	}
	inOrder, byName := fillPlaces(slices.Repeat([]int{-1}, len(t.places)), data), fillPlaces(t.places, data)
	// A name may mislead, as in person,node, where the node is a server. So it must not cost ids.
	known := func(places []int) int {
		return distinct(slices.DeleteFunc(column(body, places[0]), func(id string) bool { return !spec.IsData(id) }))
	}
	if spec.IsData != nil && slices.Max(t.places) >= 0 && known(byName) >= known(inOrder) {
		t.places = byName
	} else {
		t.places = inOrder
	}
}

// fillPlaces gives the columns that have no place the rest of data, in order.
func fillPlaces(places, data []int) []int {
	free := slices.DeleteFunc(slices.Clone(data), func(at int) bool { return slices.Contains(places, at) })
	return lists.Map(places, func(at int) int {
		if at < 0 && len(free) > 0 {
			at, free = free[0], free[1:]
		}
		return at
	})
}

// sameColumn returns where a header has the column that another has at that place.
func sameColumn(at int, in, header []string) int {
	if at < 0 || at >= len(in) {
		return at
	}
	return slices.Index(header, in[at])
}

func (t *Table) isPositional() bool { return t == nil || t.spec.Positional }

// valueName is that of the last required column, which in a positional table has the weights, parts or costs.
func (t *Table) valueName() string { return t.spec.name(t.spec.needed() - 1) }

// doubt applies the rules to a table whose columns are placed.
func (t *Table) doubt(e *evidence, previous *Table) error {
	t.outline = &Outline{Name: e.Name, Header: t.header, Width: widest(e.rows)}
	within := tables
	if previous != nil {
		within, e.first, t.outline, t.compactDates = laterParts, previous.outline, previous.outline, previous.compactDates
	}
	if last := t.spec.needed() - 1; t.spec.IsData != nil {
		if e.ids = t.places[:1]; last > 0 && len(t.spec.Columns[last].Names) > 0 {
			e.value = t.places[last]
			e.picked = findColumn([]string{e.name(e.value)}, t.spec.Columns[last].Names...) < 0
		}
	}
	warnings, err := e.check(within)
	t.warnings = append(t.warnings, warnings...)
	return err
}
