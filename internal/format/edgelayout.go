package format

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kerf/kerf/internal/fault"
)

var (
	// endNames are the usual names of an edge's two ends. Each may have one of endSuffixes.
	endNames = [][2]string{
		{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"},
		{"source", "destination"}, {"source", "dest"}, {"origin", "destination"}, {"start", "end"}, {"tail", "head"},
		{"sender", "receiver"}, {"sender", "recipient"}, {"follower", "followee"}, {"follower", "followed"},
		{"follower", "following"}, {"user", "friend"}, {"user", "follower"}, {"ego", "alter"},
		{"node1", "node2"}, {"id1", "id2"}, {"user1", "user2"}, {"userid1", "userid2"}, {"nodeid1", "nodeid2"},
		{"vertex1", "vertex2"}, {"person1", "person2"}, {"name1", "name2"}, {"numericid1", "numericid2"},
		{"nodea", "nodeb"}, {"usera", "userb"},
	}
	endSuffixes = []string{"", "id", "node", "nodeid", "user", "userid", "vertex", "name"}
	weightNames = []string{"weight", "weights", "edgeweight", "w", "wt", "probability", "prob", "p", "value", "strength", "count", "frequency", "cost"}
	// otherNames are those of third columns that hold no weight.
	otherNames = []string{"time", "timestamp", "ts", "date", "datetime", "year", "createdat", "type", "label", "id", "since", "day", "month", "key"}
)

// namedEnds returns the columns of an edge's ends, if the header has usual names for them.
func namedEnds(header []string) (from, to int, ok bool) {
	for _, folded := range foldings(header) {
		if !slices.ContainsFunc(folded, startsLikeAnEnd) { // as most rows do not
			continue
		}
		for _, suffix := range endSuffixes {
			for _, pair := range endNames {
				if from, to = slices.Index(folded, pair[0]+suffix), slices.Index(folded, pair[1]+suffix); from >= 0 && to >= 0 {
					return from, to, true
				}
			}
		}
	}
	return 0, 0, false
}

func startsLikeAnEnd(name string) bool {
	return slices.ContainsFunc(endNames, func(pair [2]string) bool { return strings.HasPrefix(name, pair[0]) })
}

func isOtherName(name string) bool { return findColumn([]string{name}, otherNames...) == 0 }

// detectEdgeList sets the layout, the header and the rows below it.
func (e *evidence) detectEdgeList(s sample, previous *Layout) error {
	o, l := e.overrides, &Layout{Format: EdgeList, Separator: s.separator, Tuples: s.tuples, Start: s.start}
	e.layout, e.rows = l, s.rows
	switch at := s.edgeHeader(o, previous); {
	case at >= 0:
		l.Header, l.Start, e.rows = s.rows[at].cells, s.rows[at].end, s.rows[at+1:]
		if _, _, usual := namedEnds(l.Header); !usual && o.Header == "" && o.Columns == nil && l.Header[0] != "" {
			l.warnf("line %d is taken as a header: if it is an edge, give --header no", s.rows[at].start.Lines+1)
		}
		if s.hasRowNames(l.Header, e.rows) {
			l.Header = append([]string{""}, l.Header...)
		}
	case len(s.rows) == 0:
	case previous != nil:
		if !isWhole(s.rows[0].cells[0]) && s.edgeHeader(o, nil) == 0 || previous.Header != nil && bareName(s.rows[0].cells[0]) == "id" {
			e.strayHeader = s.rows[0].cells
		}
	case o.Header == "" && s.mayBeHeader():
		l.warnf("line %d is read as an edge, but may be a header: if it is, give --header yes", s.rows[0].start.Lines+1)
	default:
		l.Counts, l.CountsLine = possibleCounts(s.rows[0]), s.rows[0].end.Lines
	}
	if l.Header == nil && previous != nil {
		l.Header = previous.Header
	}
	e.header = l.Header
	if !l.follow(previous) {
		if err := l.chooseColumns(o, e.rows); err != nil {
			return err
		}
	}
	if findColumn(l.Header, "_labels") >= 0 && slices.Contains(l.Header, "_start") {
		l.NodeColumn = slices.Index(l.Header, "_id") + 1
	}
	if o.Unweighted {
		l.Weight = -1
	}
	l.Decimal = cmp.Or(decimalNames[o.Decimal], decimalMark(column(e.rows, l.Weight)))
	if l.Decimal == 0 && previous != nil {
		l.Decimal = previous.Decimal
	}
	return nil
}

// follow takes the columns that the first part has under the same names, and reports whether there are such.
func (l *Layout) follow(previous *Layout) bool {
	switch {
	case previous == nil || l.Header == nil || !sameNames(l.Header, previous.Header):
		return false
	case slices.Equal(l.Header, previous.Header): // even if a name is there twice
		l.From, l.To, l.Weight = previous.From, previous.To, previous.Weight
	default:
		same := func(at int) int { return sameColumn(at, previous.Header, l.Header) }
		l.From, l.To, l.Weight = same(previous.From), same(previous.To), same(previous.Weight)
	}
	return true
}

// hasRows reports whether text has a line that is neither a comment nor empty.
func hasRows(text []byte) bool {
	for line := range strings.Lines(string(text)) {
		if !isComment([]byte(line)) && strings.Trim(line, padding+"\n") != "" {
			return true
		}
	}
	return false
}

func (l *Layout) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// edgeHeader returns the row that names the columns, or -1.
func (s sample) edgeHeader(o *Overrides, previous *Layout) int {
	if o.Header == "no" || len(s.rows) == 0 {
		return -1
	}
	named := s.namedHeader(func(cells []string) bool {
		_, _, usual := namedEnds(cells)
		usual = usual && (o.Header == "yes" || !s.resemblesIDsBelow(cells))
		asked := o.Columns != nil && !isNumber(o.Columns[0]) && findColumn(cells, o.Columns[0]) >= 0
		return usual || asked || previous != nil && sameNames(cells, previous.Header)
	})
	switch {
	case named >= 0:
		return named
	case o.Header == "yes", s.startsWithNumberedHeader(), s.startsWithIndexHeader():
		return 0
	case previous != nil: // only the first part may have a header that must be guessed
		return -1
	}
	for i, row := range s.rows[:min(len(s.rows), mostTitleRows+1)] {
		cells := row.filled()
		if slices.ContainsFunc(cells[:min(2, len(cells))], isNumber) || !strings.ContainsFunc(strings.Join(cells, ""), unicode.IsLetter) {
			break
		}
		overWeights := len(cells) > 2 && !isNumber(cells[2]) && (findColumn(cells[2:3], weightNames...) == 0 || isWord(cells[2]) && len(s.rows) > 3)
		if s.titlesAbove(i) && (s.numbersBelow(i, 0, 1) || overWeights && s.numbersBelow(i, 2) || s.isHeaderOverNames(i)) {
			return i
		}
	}
	return -1
}

// isWord tells a column's name from a missing or mistyped weight.
func isWord(cell string) bool {
	return !strings.ContainsAny(cell, "0123456789") && !slices.Contains([]string{"", "na", "null", "none"}, foldName(cell))
}

func (l *Layout) chooseColumns(o *Overrides, body []sampleRow) error {
	if o.Columns != nil {
		return l.askedColumns(o.Columns)
	}
	from, to, usual := namedEnds(l.Header)
	if !usual {
		used := usedColumns(l.Header, body)
		from, to, l.Weight = used[0], used[1], used[2]
	}
	l.From, l.To = from, to
	named := findColumn(l.Header, weightNames...)
	switch {
	case named >= 0 && named != from && named != to:
		l.Weight = named
	case usual, isOtherName(sampleRow{cells: l.Header}.cell(l.Weight)):
		l.Weight = -1
	}
	return nil
}

// usedColumns returns the first three columns, leaving out leading ones that are
// empty throughout, and an index, unless the header has no two other columns for the ids.
func usedColumns(header []string, body []sampleRow) [3]int {
	width, at := widest(body), leadingIndexes(header, body)
	for at > 0 && count(header[at:], func(name string) bool { return findColumn([]string{name}, weightNames...) < 0 }) < 2 {
		at--
	}
	var used []int
	for ; len(used) < 3; at++ {
		if empty := at < width-1 && len(used) < 2 && strings.Join(column(body, at), "") == ""; !empty {
			used = append(used, at)
		}
	}
	return [3]int(used)
}

func (l *Layout) askedColumns(asked []string) error {
	columns := []int{-1, -1, -1}
	for i, name := range asked {
		at := findColumn(l.Header, name)
		if position, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
			at = position - 1
		}
		switch {
		case at < 0:
			return fault.Inputf("there is no column %q in the header %q: give --columns a name from it, or a position from 1", name, l.Header)
		case slices.Contains(columns, at):
			return fault.Inputf("--columns names column %d twice", at+1)
		}
		columns[i] = at
	}
	l.From, l.To, l.Weight = columns[0], columns[1], columns[2]
	return nil
}
