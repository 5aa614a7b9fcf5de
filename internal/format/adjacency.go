package format

import (
	"bytes"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/kerf/kerf/internal/lists"
)

const arrow = "->"

// neighbors yields the ids that follow the first of an adjacency list's row.
func (l *Layout) neighbors(cells [][]byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, rest := range cells[min(l.From+1, len(cells)):] {
			if l.Separator == blanks && string(rest) == "#" {
				return
			}
			for more := true; more; {
				var id []byte
				id, rest, more = bytes.Cut(rest, []byte{l.ListSeparator}) // no text has a zero byte
				if id = trim(id); l.Bracketed {
					id = bytes.Trim(bytes.TrimSuffix(id, []byte("set()")), `[](){}'" `)
				}
				if len(id) > 0 && string(id) != arrow && string(id) != `\N` && !yield(id) {
					return
				}
			}
		}
	}
}

// addList adds the edges of one row of an adjacency list.
func (p *edgeParser) addList(emit func(*Edges)) error {
	id, listed := p.cell(p.layout.From), false
	if len(id) == 0 {
		return p.errorf("the list has no vertex before it: complete or remove the row")
	}
	if p.equals(p.layout.Header) {
		p.counts.Headers++
		return nil
	}
	for neighbor := range p.layout.neighbors(p.cells) {
		u, _ := p.vertex(id) // again, since a new batch numbers its names anew
		v, _ := p.vertex(neighbor)
		if p.from, p.to, listed = append(p.from, u), append(p.to, v), true; len(p.from) == p.size {
			emit(p.flush())
		}
	}
	if !listed {
		p.addLone(id)
	}
	return nil
}

// addLone keeps a vertex that is listed without edges, as a self-loop.
func (p *edgeParser) addLone(id []byte) {
	v, _ := p.vertex(id)
	p.from, p.to = append(p.from, v), append(p.to, v)
	p.lone++
}

// listSample is a file's first rows, read as adjacency lists.
type listSample struct {
	layout *Layout
	rows   []sampleRow
	ids    []string
	lists  [][]string
	// pointed says that a colon or an arrow follows each id, and nested that each row is like (1,[2,4]).
	pointed, nested bool
}

var (
	colonLine      = regexp.MustCompile(`^([^\s:,;"]+\s*:(\s.*)?|\d+:[\d, ]*)$`)
	tightColonLine = regexp.MustCompile(`^[^\s:,;"]+:[^\s:]*$`)
	nestedLine     = regexp.MustCompile(`,\s*(\[|[A-Z]\w+\().*[)\]]{2}$`)
	listNames      = []string{"neighbors", "neighbours", "adjacency", "adjacency list", "adj", "adj list", "friends", "followers", "followees", "targets", "links", "outlinks", "edges", "connections"}
)

// sampleLists reads the head as adjacency lists, whether or not it is. s is its sample as a table.
func sampleLists(head []byte, s sample, o *Overrides, previous *Layout) *listSample {
	lines := firstLines(head, int(s.start.Lines))
	a := &listSample{nested: s.tuples && all(lines, nestedLine.Match)}
	switch {
	case s.tuples:
	case (o.Separator == "" || o.Separator == ":") && all(lines, colonLine.Match):
		s, a.pointed = cutSample(head, ':', int(s.start.Lines)), true
	case o.Separator == "" && all(lines, tightColonLine.Match) && s.separator != '\t':
		if tight := cutSample(head, ':', int(s.start.Lines)); distinct(column(tight.rows, 0)) == len(tight.rows) {
			s = tight
		}
	case o.Separator == "" && s.hasBlankAfterID():
		s = cutSample(head, blanks, int(s.start.Lines))
	case o.Separator == "":
		s = s.cutAfterID(head)
	}
	l := &Layout{Format: Adjacency, Separator: s.separator, Tuples: s.tuples, Start: s.start, Weight: -1}
	a.layout, a.rows = l, s.rows
	if len(s.rows) > 0 && o.Header != "no" && (o.Header == "yes" || s.startsWithListHeader()) {
		l.Header, l.Start, a.rows = s.rows[0].cells, s.rows[0].end, s.rows[1:]
		if len(l.Header) > 2 && indexName.MatchString(l.Header[0]) {
			l.From = 1
		}
	}
	a.ids = column(a.rows, l.From)
	a.pointed = a.pointed || all(a.rows, func(row sampleRow) bool { return row.cell(1) == arrow })
	a.findListMarks(previous)
	for _, row := range a.rows {
		var list []string
		for id := range l.neighbors(lists.Map(row.cells, func(cell string) []byte { return []byte(cell) })) {
			list = append(list, string(id))
		}
		a.lists = append(a.lists, list)
	}
	return a
}

// hasBlankAfterID recognises "1 2,4,5" that was cut at its commas.
func (s sample) hasBlankAfterID() bool {
	hasBlank := func(cell string) bool { return strings.ContainsAny(cell, " \t") }
	return strings.IndexByte(",;|", s.separator) >= 0 && mostly(column(s.rows, 0), hasBlank) &&
		!slices.ContainsFunc(s.rows, func(row sampleRow) bool { return slices.ContainsFunc(row.cells[1:], hasBlank) })
}

// cutAfterID cuts rows such as "1,2;4;5" and "a:b c" again, at the mark that only their first cell has.
func (s sample) cutAfterID(head []byte) sample {
	for _, mark := range []byte(",;|:") {
		has := func(cell string) bool { return strings.IndexByte(cell, mark) >= 0 }
		if s.separator == '\t' || !all(s.rows, func(row sampleRow) bool {
			return row.quoted == 0 && has(row.cell(0)) && !slices.ContainsFunc(row.cells[1:], has)
		}) {
			continue
		}
		if again := cutSample(head, mark, int(s.start.Lines)); widest(again.rows) == 2 && distinct(column(again.rows, 0)) == len(again.rows) {
			return again
		}
	}
	return s
}

func (s sample) startsWithListHeader() bool {
	cells := s.rows[0].filled()
	return len(cells) > 1 && !slices.ContainsFunc(cells, isNumber) && (s.numbersBelow(0, 0) || findColumn(cells[1:], listNames...) >= 0 && !s.recurs(0))
}

// findListMarks finds the brackets around a list, and the separator of one that is in a single cell.
func (a *listSample) findListMarks(previous *Layout) {
	l := a.layout
	first := filledCells(column(a.rows, l.From+1))
	opens := func(cell string) bool { return strings.IndexByte("[({", cell[0]) >= 0 }
	l.Bracketed = mostly(first, opens) && !mostly(filledCells(a.ids), opens)
	inCells := func(row sampleRow) bool { return len(filledCells(row.cells[min(l.From+2, len(row.cells)):])) > 0 }
	if l.Tuples || l.Separator != blanks && slices.ContainsFunc(a.rows, inCells) {
		return
	}
	marks := "\x02,;| "
	if l.Separator == blanks {
		marks = strings.TrimSuffix(marks, " ")
	}
	for _, mark := range []byte(marks) {
		has := func(cell string) bool { return strings.IndexByte(cell, mark) >= 0 }
		if !slices.ContainsFunc(a.ids, has) && slices.ContainsFunc(a.rows, func(row sampleRow) bool { return slices.ContainsFunc(row.cells, has) }) {
			l.ListSeparator = mark
			break
		}
	}
	if previous != nil && previous.ListSeparator != 0 && (l.ListSeparator == 0 || l.ListSeparator == ' ') { // this part has only short lists
		l.ListSeparator = previous.ListSeparator
	}
}

// lengths counts the different lengths that the lists have.
func (a *listSample) lengths() int {
	return distinct(lists.Map(a.lists, func(list []string) int { return len(list) }))
}

// plausible reports whether each vertex has one row, and no more than ids follow it.
func (a *listSample) plausible() bool {
	header := a.layout.Header
	_, _, usual := namedEnds(header)
	hasGap := func(row sampleRow) bool { return slices.Contains(row.cells[:len(row.filled())], "") }
	return len(a.ids) > 1 && distinct(a.ids) == len(a.ids) && (len(header) <= a.layout.From+2 || !usual && findColumn(header, weightNames...) < 0) &&
		!slices.ContainsFunc(a.rows, hasGap) && !a.startsWithCounts() && !a.hasDegrees() && !a.hasWeights() &&
		mostly(a.lists, func(list []string) bool { return distinct(list) == len(list) })
}

// alike reports whether what the lists hold is like the ids before them.
func (a *listSample) alike() bool {
	listed := slices.Concat(a.lists...)
	if all(a.ids, isWhole) {
		return all(listed, isWhole)
	}
	first, everyID := a.ids[0], slices.Concat(a.ids, listed)
	numbered := stem(first) != first && all(everyID, func(id string) bool { return stem(id) == stem(first) })
	hashed := len(first) >= 8 && all(everyID, func(id string) bool { return len(id) == len(first) })
	if numbered || hashed {
		return true
	}
	rowOf, recurring := a.rowOf(), map[string]bool{}
	for _, list := range a.lists {
		for _, id := range list[min(1, len(list)):] {
			if _, ok := rowOf[id]; ok {
				recurring[id] = true
			}
		}
	}
	return len(recurring) >= 2
}

func (a *listSample) rowOf() map[string]int {
	rowOf := map[string]int{}
	for row, id := range a.ids {
		rowOf[id] = row
	}
	return rowOf
}

// mirrored reports whether the vertices of the sample list each other, beyond the first two columns.
func (a *listSample) mirrored() bool {
	rowOf, arcs, further := a.rowOf(), map[[2]int]bool{}, 0
	for u, list := range a.lists {
		for place, id := range list {
			if v, ok := rowOf[id]; ok && v != u {
				arcs[[2]int{u, v}], further = true, further+min(place, 1)
			}
		}
	}
	for arc := range arcs {
		if !arcs[[2]int{arc[1], arc[0]}] {
			return false
		}
	}
	return further >= 4
}

// startsWithCounts recognises a first line such as METIS's: a count that no id exceeds, and one of edges.
func (a *listSample) startsWithCounts() bool {
	if len(a.ids) < 3 || len(a.lists[0]) == 0 || len(a.lists[0]) > 3 {
		return false
	}
	n := whole(a.ids[0])
	return n > 0 && (whole(a.lists[0][0]) > n || n == int64(len(a.ids)-1)) &&
		all(slices.Concat(a.ids, slices.Concat(a.lists[1:]...)), func(id string) bool { return whole(id) <= n })
}

// hasDegrees reports whether each list starts with its length.
func (a *listSample) hasDegrees() bool {
	return len(a.lists) >= 4 && a.lengths() > 1 && all(a.lists, func(list []string) bool { return len(list) > 0 && whole(list[0]) == int64(len(list)-1) })
}

var weighedID = regexp.MustCompile(`[:=]\s*[\d.]+$|^\d*\.\d*[1-9]\d*$`)

// hasWeights reports whether the lists have entries such as 7:2 or 0.5, and the ids before them do not,
// or all start with 1.0, as PageRank's input does.
func (a *listSample) hasWeights() bool {
	ranked := len(a.lists) > 2 && all(a.lists, func(list []string) bool { return len(list) > 0 && list[0] == "1.0" })
	return ranked || !slices.ContainsFunc(a.ids, weighedID.MatchString) && slices.ContainsFunc(slices.Concat(a.lists...), weighedID.MatchString)
}

// inPairs reports whether the lists may have a weight after each neighbour.
func (a *listSample) inPairs() bool {
	return len(a.lists) >= 8 && a.lengths() > 1 && !a.mirrored() &&
		all(a.lists, func(list []string) bool { return len(list)%2 == 0 && (len(list) == 0 || isNumber(list[1])) })
}
