package format

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lists"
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
	otherNames = []string{"time", "timestamp", "ts", "date", "datetime", "year", "createdat", "type", "label", "id"}
)

// namedEnds returns the columns of an edge's ends, if the header has usual names for them.
func namedEnds(header []string) (from, to int, ok bool) {
	folded := lists.Map(header, foldName)
	for _, suffix := range endSuffixes {
		for _, pair := range endNames {
			if from, to = slices.Index(folded, pair[0]+suffix), slices.Index(folded, pair[1]+suffix); from >= 0 && to >= 0 {
				return from, to, true
			}
		}
	}
	return 0, 0, false
}

func detectEdgeList(head []byte, o *Overrides, previous *Layout) (*Layout, error) {
	s := takeSample(head, o.separator(), o.SkipLines)
	l := &Layout{Format: EdgeList, Separator: s.separator, Start: s.start}
	body := s.rows
	if at := s.edgeHeader(o, previous); at >= 0 {
		l.Header, l.Start, body = s.rows[at].cells, s.rows[at].end, s.rows[at+1:]
		if _, _, usual := namedEnds(l.Header); !usual && o.Header == "" && o.Columns == nil {
			l.warnf("line %d is taken as a header: if it is an edge, give --header no", s.rows[at].start.Lines+1)
		}
		if hasRowNames(l.Header, body) {
			l.Header = append([]string{""}, l.Header...)
		}
	} else if o.Header == "" && previous == nil && s.mayBeHeader() {
		l.warnf("line %d is read as an edge, but may be a header: if it is, give --header yes", s.rows[0].start.Lines+1)
	}
	l.Empty = len(s.rows) == 0 && !hasRows(head[min(len(head), int(s.start.Offset)):])
	if l.Header == nil && previous != nil && previous.Header != nil {
		l.Header, l.From, l.To, l.Weight = previous.Header, previous.From, previous.To, previous.Weight
	} else if err := l.chooseColumns(o, body); err != nil && !l.Empty {
		return nil, err
	}
	if o.Unweighted {
		l.Weight = -1
	}
	l.Decimal = cmp.Or(decimalNames[o.Decimal], decimalMark(column(body, l.Weight)))
	if l.Decimal == 0 && previous != nil {
		l.Decimal = previous.Decimal
	}
	return l, nil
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

func (l *Layout) warnOfIgnored(at int) {
	l.warnf("column %q is ignored: if it holds the weights, give --columns %d,%d,%d", l.Header[at], l.From+1, l.To+1, at+1)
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
		return usual || asked || previous != nil && slices.Equal(cells, previous.Header)
	})
	switch {
	case named >= 0:
		return named
	case o.Header == "yes":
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

// hasRowNames recognises R's tables, whose header leaves out a first column that counts the rows.
func hasRowNames(header []string, body []sampleRow) bool {
	for i, row := range body {
		if len(row.cells) != len(header)+1 || row.cells[0] != strconv.Itoa(i+1) || row.end.Offset-row.start.Offset < int64(len(strings.Join(row.cells, " "))+3) {
			return false
		}
	}
	return len(body) > 1 && len(header) > 1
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
	case usual:
		l.Weight = -1
		for at, name := range l.Header {
			if at > max(from, to) && !o.Unweighted && len(body) > 0 && isNumber(body[0].cell(at)) && findColumn([]string{name}, otherNames...) < 0 {
				l.warnOfIgnored(at)
				break
			}
		}
	case findColumn(l.Header[min(l.Weight, len(l.Header)):min(l.Weight+1, len(l.Header))], otherNames...) == 0:
		l.Weight = -1
	}
	return nil
}

// usedColumns returns the first three columns, leaving out leading ones that
// are empty throughout and a first column without a name, which numbers the rows.
func usedColumns(header []string, body []sampleRow) [3]int {
	width := 0
	for _, row := range body {
		width = max(width, len(row.cells))
	}
	var used []int
	for at := 0; len(used) < 3; at++ {
		empty := at < width-1 && len(used) < 2 && strings.Join(column(body, at), "") == ""
		index := at == 0 && len(header) > 2 && header[0] == ""
		if !empty && !index {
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
