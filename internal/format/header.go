package format

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	// columnWord matches, after foldName, words that are likelier a column's name than an id.
	columnWord = regexp.MustCompile(`^(id|uid|user|node|vertex|account|member|person|name|col|column|source|target|src|dst|from|to)(id|name)?[a-z0-9]?$`)
	idSuffix   = regexp.MustCompile(`(?i:[_ .-](id|name|key))$|[a-z]I[dD]$`)
	// letterPairs are how mathematics names the ends of an edge.
	letterPairs = []string{"u v", "i j", "x y", "s t", "s d", "v w", "v1 v2", "n1 n2", "u1 u2", "left right", "first second", "parent child"}
)

// isHeaderOverNames reports whether row i, above ids that are not numbers, has the names of columns.
func (s sample) isHeaderOverNames(i int) bool {
	cells := s.rows[i].filled()
	if len(cells) < 2 || i+1 == len(s.rows) || slices.ContainsFunc(cells, isNumber) || s.recurs(i) {
		return false
	}
	isName := func(cell string) bool { return columnWord.MatchString(foldName(cell)) || idSuffix.MatchString(cell) }
	if !slices.Contains(letterPairs, foldName(cells[0])+" "+foldName(cells[1])) && (!isName(cells[0]) || !isName(cells[1])) {
		return false
	}
	// Among ids such as c and d, or user7 and user8, it is an edge.
	return !s.anyBelow(i, func(id string) bool {
		return stem(id) == stem(cells[0]) || len(id) == 1 && len(cells[0]) == 1 && !isNumber(id) && !slices.Contains(letterPairs[:2], cells[0]+" "+cells[1])
	})
}

// resemblesIDsBelow reports whether a row such as user1,user2 is an edge, since others have ids such as user3.
func (s sample) resemblesIDsBelow(cells []string) bool {
	at := slices.IndexFunc(s.rows, func(row sampleRow) bool { return slices.Equal(row.cells, cells) })
	return stem(cells[0]) != cells[0] && stem(cells[0]) != "" && !slices.ContainsFunc(cells[2:], isWord) &&
		s.anyBelow(at, func(id string) bool { return stem(id) == stem(cells[0]) })
}

// mayBeHeader reports whether the first row, which is read as an edge, has usual column
// names, or is the only one whose ids are single letters or have no digit or @.
func (s sample) mayBeHeader() bool {
	if len(s.rows) < 2 || len(s.rows[0].filled()) < 2 {
		return false
	}
	cells := s.rows[0].filled()
	if _, _, usual := namedEnds(cells); usual {
		return true
	}
	standsOut := func(is func(id string) bool) bool { return is(cells[0]) && is(cells[1]) && !s.anyBelow(0, is) }
	isPlain := func(id string) bool { return !strings.ContainsAny(id, "0123456789@") }
	isLetter := func(id string) bool { return len(id) == 1 && isPlain(id) }
	return len(s.rows) >= 5 && (standsOut(isPlain) || standsOut(isLetter))
}

// recurs reports whether an id of row i appears in a later row, other than a copy of row i.
func (s sample) recurs(i int) bool {
	return s.anyBelow(i, func(id string) bool { return slices.Contains(s.rows[i].filled()[:2], id) })
}

func (s sample) anyBelow(i int, matches func(id string) bool) bool {
	return slices.ContainsFunc(s.rows[i+1:], func(row sampleRow) bool {
		cells := row.filled()
		return !slices.Equal(row.cells, s.rows[i].cells) && slices.ContainsFunc(cells[:min(2, len(cells))], matches)
	})
}

// stem returns an id without the number at its end.
func stem(id string) string { return strings.TrimRightFunc(id, unicode.IsDigit) }
