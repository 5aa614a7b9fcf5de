package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// indexName matches the names that pandas and R give to an index that had none.
	indexName = regexp.MustCompile(`^(__index_level_\d+__|index|level_\d+|Unnamed: 0(\.\d+)?|\.\.\.1|)$`)
	// counterName matches, after foldName, the names of columns that are an index if they count the rows.
	counterName = regexp.MustCompile(`^(x|idx|index|no|nr|row(s|id|nr|num|number|names?)?|edge(id)?|eid)$`)
)

// isIndex reports whether a column, by its name and its sampled cells, numbers the rows.
func isIndex(header []string, body []sampleRow, at int) bool {
	return at < len(header) && (indexName.MatchString(header[at]) || at == 0 && len(header) > 2 && header[0] != "x" && counterName.MatchString(foldName(header[0])) && countsRows(column(body, 0)))
}

// leadingIndexes counts the index columns at the start of a table in text.
func leadingIndexes(header []string, body []sampleRow) (count int) {
	for isIndex(header, body, count) {
		count++
	}
	return count
}

// startsWithNumberedHeader recognises the header that pandas writes for columns
// without names: 0,1 above cells that are not like it, or ,0,1 above an index, where blanks lose the first comma.
func (s sample) startsWithNumberedHeader() bool {
	if len(s.rows) < 3 {
		return false
	}
	names, body := s.rows[0].cells, s.rows[1:]
	indexed := names[0] == ""
	if indexed {
		names = names[1:]
	}
	for i, name := range names {
		if name != strconv.Itoa(i) {
			return false
		}
	}
	first := column(body, 0)
	if indexed {
		return !slices.Contains(first, "") && distinct(first) == len(first)
	}
	return len(names) > 1 && (!slices.ContainsFunc(first, isNumber) || s.separator == blanks && s.hasRowNames(names, body))
}

// startsWithIndexHeader recognises words above an index, whatever the other columns hold.
func (s sample) startsWithIndexHeader() bool {
	names, body := s.rows[0].cells, s.rows[1:]
	return len(names) > 2 && isIndex(names, body, 0) && all(column(body, 0), isWhole) && !slices.Contains(names[1:], "") && !slices.ContainsFunc(names, isNumber)
}

// hasRowNames recognises a header that leaves out a first column of row names. R puts
// them in quotes. Between blanks, pandas' empty name for its index is lost too.
func (s sample) hasRowNames(header []string, body []sampleRow) bool {
	if len(header) < 2 || len(body) < 2 || !all(body, func(row sampleRow) bool { return len(row.cells) == len(header)+1 }) {
		return false
	}
	names := column(body, 0)
	if all(body, func(row sampleRow) bool { return row.quoted&1 != 0 }) && all(names, isWhole) && distinct(names) == len(names) {
		return countsRows(names) || !all(body, func(row sampleRow) bool { return row.quoted>>len(header)&1 != 0 && isNumber(row.cells[len(header)]) })
	}
	return len(body) >= fewRows && countsRows(names) && !isRun(column(body, 1)) && (s.separator != ',' || !strings.Contains(foldName(strings.Join(header, "")), "weight"))
}
