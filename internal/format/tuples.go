package format

import (
	"bytes"
	"slices"
	"strings"
)

// collections are the names that Scala prints before a bracket.
var collections = []string{"Edge", "List", "Vector", "Set", "CompactBuffer", "ArrayBuffer", "WrappedArray", "ArraySeq", "Seq"}

// opener returns the length of the bracket at the start of text, with its name, or 0.
// It reports whether the bracket is around a single value, as in np.int64(7).
func opener(text []byte) (length int, single bool) {
	switch {
	case len(text) == 0 || text[0]-'0' <= 9:
		return 0, false
	case text[0] == '(' || text[0] == '[':
		return 1, false
	}
	name, _, found := bytes.Cut(text[:min(len(text), 16)], []byte{'('})
	single = bytes.HasPrefix(name, []byte("np.")) && bytes.IndexByte(name, ',') < 0
	if found && (single || slices.Contains(collections, string(name))) {
		return len(name) + 1, single
	}
	return 0, false
}

// cutTuple fills cells from a row as Spark and Python print it, such as (1,2) or ('a', ['b', 'c']).
// It returns how many tuples and lists the row has.
func (r *rows) cutTuple(line []byte) (groups int) {
	for more := true; more; {
		line = trim(line)
		if length, single := opener(line); length > 0 {
			if line = line[length:]; !single {
				groups++
			}
			continue
		}
		text, rest, quoted := r.cutLiteral(line)
		var cell []byte
		if cell, line, more = bytes.Cut(rest, []byte{','}); quoted {
			r.quoted |= 1 << len(r.cells)
		} else {
			text = withoutClosers(trim(cell))
		}
		r.cells = append(r.cells, text)
	}
	return groups
}

// cutLiteral reads a string in Python's or JSON's quotes, if the line starts with one.
func (r *rows) cutLiteral(line []byte) (text, rest []byte, quoted bool) {
	body := bytes.TrimPrefix(line, []byte{'u'})
	if len(body) == 0 || body[0] != '\'' && body[0] != '"' {
		return nil, line, false
	}
	start := len(r.scratch)
	for at := 1; at < len(body); at++ {
		if body[at] == body[0] {
			return r.scratch[start:], body[at+1:], true
		}
		if body[at] == '\\' && at+1 < len(body) && strings.IndexByte(`\'"`, body[at+1]) >= 0 {
			at++
		}
		r.scratch = append(r.scratch, body[at])
	}
	return nil, line, false
}

// withoutClosers drops the brackets at a cell's end that were not opened in it.
func withoutClosers(cell []byte) []byte {
	for open := openBrackets(cell); open < 0 && len(cell) > 0 && depthChange(cell[len(cell)-1]) < 0; open++ {
		cell = trim(cell[:len(cell)-1])
	}
	return cell
}

func openBrackets[Text string | []byte](text Text) (open int) {
	for i := range len(text) {
		open += depthChange(text[i])
	}
	return open
}

func depthChange(c byte) int {
	switch c {
	case '(', '[':
		return 1
	case ')', ']':
		return -1
	}
	return 0
}

// isTuple reports whether one pair of brackets encloses a line of several cells. With
// two more pairs inside, as in ((0, 0), (0, 1)), the ids may be tuples themselves.
func isTuple(line []byte) bool {
	line = bytes.TrimSuffix(trim(line), []byte{','})
	at, single := opener(line)
	if at == 0 || single || bytes.IndexByte(line, ',') < 0 {
		return false
	}
	depth := 1
	for ; at < len(line) && depth > 0; at++ {
		depth += depthChange(line[at])
	}
	return depth == 0 && at == len(line) && new(rows).cutTuple(line) <= 2
}

// firstLines returns those of a sample's lines that are neither blank nor comments.
func firstLines(head []byte, skip int) (first [][]byte) {
	for line := range bytes.Lines(head) {
		line = trim(bytes.TrimSuffix(line, []byte{'\n'}))
		if skip--; skip < 0 && len(line) > 0 && !isComment(line) {
			if first = append(first, line); len(first) == sampleRows {
				break
			}
		}
	}
	return first
}
