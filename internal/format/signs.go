package format

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kerf/kerf/internal/lists"
)

const inFolderNames = "the column %.40q is in the folder names, which are not read: "

func neededColumnInFolderNames(e *evidence) string {
	for _, name := range e.FolderColumns {
		header := append(slices.Clip(e.header), name)
		_, _, usual := namedEnds(header)
		needed := len(e.header) == 1 || usual && !e.hasUsualEnds()
		if e.table != nil {
			with, _ := e.table.spec.find(header)
			needed = slices.Contains(with, len(e.header))
		}
		if needed && (e.header != nil || !e.table.isPositional()) {
			return fmt.Sprintf(inFolderNames+"write the table again, not partitioned by it", name)
		}
	}
	return ""
}

var periodName = regexp.MustCompile(`^(dt|ds|day|week|month|hour|batch|bucket|shard|run|version)$|date$`)

func otherColumnInFolderNames(e *evidence) string {
	for _, name := range e.FolderColumns {
		weight := findColumn([]string{name}, weightNames...) == 0 && findColumn(e.header, weightNames...) < 0
		if e.table == nil && (weight || !e.hasUsualEnds() && !isOtherName(name) && !periodName.MatchString(foldName(name))) {
			return fmt.Sprintf(inFolderNames+"if it holds ids or weights, write the table again, not partitioned by it; if not, give --columns", name)
		}
	}
	return ""
}

const nameOneTable = "name one file, or a glob of the files of one table"

func headerOfAnotherTable(e *evidence) string {
	_, _, usual := namedEnds(e.first.Header)
	header := e.strayHeader
	if header == nil && e.layout != nil && e.first.Header != nil && usual != e.hasUsualEnds() && !byColumns(e.overrides) {
		header = e.header
	}
	return say(header != nil, "its header %.80q differs from that of %s: "+nameOneTable, strings.Join(header, ","), e.first.Name)
}

var vertexFile = regexp.MustCompile(`(?i)(^|[-_.])(nodes?|vertex|vertices|labels?|features?|attributes|readme)([-_.]|$)`)

func unlikeFirstPart(e *evidence) string {
	named := e.hasUsualEnds() || e.table != nil && e.table.named
	switch {
	case e.layout != nil && vertexFile.MatchString(path.Base(e.Name)) != vertexFile.MatchString(path.Base(e.first.Name)) && !named:
		return fmt.Sprintf("it is read as more of %s, but its name is that of another table: if it is one, "+nameOneTable, e.first.Name)
	case e.header != nil && e.first.Header != nil && !sameNames(e.header, e.first.Header) && !named:
		return fmt.Sprintf("its header differs from that of %s, and its columns are taken in order: if it is another table, "+nameOneTable, e.first.Name)
	}
	width := widest(e.rows)
	return say((e.layout == nil || e.layout.Format == EdgeList) && !named && width > 0 && e.first.Width > 0 && width != e.first.Width,
		"it has %d columns, unlike the %d of %s: if it is another table, "+nameOneTable, width, e.first.Width, e.first.Name)
}

func sameNames(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// squareMatrix tries the rows with and without a first row and column of labels.
func squareMatrix(e *evidence) string {
	for _, labels := range [][2]int{{0, 0}, {0, 1}, {1, 1}, {1, 0}} {
		if len(e.rows) > labels[0] && !e.hasUsualEnds() && isMatrix(e.rows[labels[0]:], labels[1], e.whole) {
			return "it looks like a square matrix: write one edge a row, or save it as a sparse Matrix Market file; if it is an edge list, give --format edges"
		}
	}
	return ""
}

func isMatrix(rows []sampleRow, labels int, whole bool) bool {
	n := len(rows[0].cells) - labels
	if n < 3 || len(rows) > n || whole && len(rows) != n || !whole && n < longRow ||
		!all(rows, func(row sampleRow) bool { return len(row.cells) == labels+n && all(row.cells[labels:], isNumber) }) {
		return false
	}
	diagonal, symmetric := true, true
	for i, row := range rows {
		diagonal = diagonal && row.cells[labels+i] == rows[0].cells[labels]
		for j := range i {
			symmetric = symmetric && row.cells[labels+j] == rows[j].cells[labels+i]
		}
	}
	binary := all(rows, func(row sampleRow) bool { return all(row.cells[labels:], isBit) })
	if n == 3 { // three edges with weights are square too
		return diagonal && (symmetric || binary) && isZero(rows[0].cells[labels])
	}
	return diagonal || symmetric && len(rows) >= 4 || binary || whole && n >= fewRows
}

func isZero(cell string) bool { return strings.Trim(cell, "0.e+") == "" }

func isBit(cell string) bool { return cell != "" && isZero(cell) || cell == "1" || isTruth(cell) }

// onlyBits is for a matrix that is not square, or has True and False.
func onlyBits(e *evidence) string {
	bits := func(row sampleRow) bool { return len(row.cells) >= 4 && all(row.cells, isBit) }
	return say(len(e.rows) >= 4 && !e.hasUsualEnds() && all(e.rows, bits),
		"its cells are all 0 or 1, as in a matrix: write one edge a row; if it is an edge list, give --format edges")
}

func transposed(e *evidence) string {
	width := widest(e.rows)
	ids := func(row sampleRow) bool {
		return len(row.cells) == width && (all(row.cells[1:], isNumber) || !slices.ContainsFunc(row.cells[1:], isNumber))
	}
	return say(len(e.rows) >= 2 && len(e.rows) <= 4 && width >= max(6, 2*len(e.rows)+1) && !e.hasUsualEnds() && all(e.rows, ids),
		"it has only %d rows, of %d cells each, as if each edge were a column: transpose it, so that each edge is a row; if it is an edge list, give --format edges", len(e.rows), width)
}

func bracketsCutApart(e *evidence) string {
	if e.head == nil { // a cell of Parquet or Arrow was not cut by kerf
		return ""
	}
	for _, at := range e.ids {
		cells := filledCells(column(slices.DeleteFunc(slices.Clone(e.rows), func(row sampleRow) bool { return row.quoted>>at&1 != 0 }), at))
		if mostly(cells, unpaired) {
			return fmt.Sprintf("brackets are left in its ids, as in %.40q: write each edge as two plain ids, or put each id in double quotes", cells[slices.IndexFunc(cells, unpaired)])
		}
	}
	return ""
}

// loneOpener matches the first cell of {1,2} or <1,2>.
var loneOpener = regexp.MustCompile(`^(\{[^}]+|<[^>]+)$`)

func unpaired(id string) bool { return openBrackets(id) != 0 || loneOpener.MatchString(id) }

var bracketed = regexp.MustCompile(`^[(\[{].*[)\]}],?$`)

// bracketsInIDs passes a graph whose ids are all tuples, like a grid's.
func bracketsInIDs(e *evidence) string {
	cells := e.idCells()
	odd := func(id string) bool { return bracketed.MatchString(id) && (e.table == nil || !e.table.spec.IsData(id)) }
	if n := count(cells, odd); 3*n < len(cells) || n == 0 || n == len(cells) && e.table == nil && strings.Contains(cells[0], ",") {
		return ""
	}
	return fmt.Sprintf("brackets are left in its ids, as in %.40q: if they do not belong there, write each row as plain cells", cells[slices.IndexFunc(cells, odd)])
}

func arrowBetweenIDs(e *evidence) string {
	cells := e.cells(e.layout.To)
	return say(widest(e.rows) > 2 && distinct(cells) == 1 && strings.Trim(cells[0], "-=<>:|,;") == "",
		"column %d has only %.10q, which is no id: give --columns %d,%d, and a third number if there are weights", e.layout.To+1, strings.Join(cells[:min(1, len(cells))], ""), e.layout.From+1, e.layout.To+2)
}

func colonAfterIDs(e *evidence) string {
	colon := func(id string) bool { return strings.HasSuffix(id, ":") }
	return say(e.head != nil && all(e.cells(e.layout.From), colon) && !slices.ContainsFunc(e.cells(e.layout.To), colon),
		"a colon is left after the first id of each row: if only neighbours follow it, give --format adjacency; if not, remove it")
}

const whichForm = "if each row is a vertex and its neighbours, give --format adjacency; if it is one edge, give --columns"

// unequalRowsOfIDs is the clear case of unequalOrLongRows: what follows the ends could not be passed over.
func unequalRowsOfIDs(e *evidence) string {
	widths := e.widths()
	if distinct(widths) < 3 || e.hasUsualEnds() {
		return ""
	}
	numbers := slices.Max(widths) > 4 && all(e.rows, func(row sampleRow) bool { return all(row.filled(), isWhole) })
	words := e.value >= 0 && mostly(e.cells(e.value), func(cell string) bool { return !isNumber(cell) && !isTruth(cell) && cell[0] != '{' && cell[0] != '#' })
	if e.lists != nil && e.header == nil && e.lists.startsWithCounts() {
		return "its first line looks like counts, above rows of unequal length: if line i lists the neighbours of vertex i, give --format metis; " +
			"if each line starts with its vertex, give --skip-lines 1 --format adjacency"
	}
	return say(numbers || words, "its rows have from %d to %d cells: "+whichForm, slices.Min(widths), slices.Max(widths))
}

func unequalOrLongRows(e *evidence) string {
	widths := e.widths()
	if len(widths) == 0 || e.hasUsualEnds() || len(e.header) > 2 && len(e.header) < longRow {
		return ""
	}
	noted := func(row sampleRow) bool {
		return isNumber(row.cell(2)) && (len(row.cells) == 3 || !all(row.cells[3:], isNumber))
	}
	if all(e.rows, noted) { // words after a weight are a note
		return ""
	}
	unequal := distinct(widths) >= 3 || slices.Max(widths) >= 2*slices.Min(widths)+2
	return say(unequal || slices.Max(widths) >= longRow, "its rows have up to %d cells, but only one edge is read from each: "+whichForm, slices.Max(widths))
}

var severalNumbers = regexp.MustCompile(`^\[?\d+([,;|: \t\x02]+[\d.]+)+\]?$`)

func listInOneCell(e *evidence) string {
	from, to := e.cells(e.layout.From), e.cells(e.layout.To)
	marked := func(id string) bool { return strings.ContainsAny(id, ",;|\x02") }
	odd := func(id string) bool { return severalNumbers.MatchString(id) }
	cells := to
	switch {
	case len(to) < len(from):
		return ""
	case all(from, isWhole):
	case all(to, isNumber) && !mostly(to, odd):
		cells = from
	case !slices.ContainsFunc(from, marked) && distinct(from) == len(from) && len(from) >= 4:
		odd = marked
	default:
		return ""
	}
	if n := count(cells, odd); n == 0 || 3*n < len(cells) {
		return ""
	}
	return fmt.Sprintf("%.40q is read as one id: if it is a list of neighbours, give --format adjacency; if it is several columns, give all of them one separator", cells[slices.IndexFunc(cells, odd)])
}

func isWholeFloat(id string) bool {
	const exactDigits = 15 // of a float64
	digits, cut := strings.CutSuffix(id, ".0")
	return cut && isWhole(digits) && len(digits) <= exactDigits
}

// oneEndAsFloats is how pandas writes a column of whole numbers that once had a gap.
func oneEndAsFloats(e *evidence) string {
	a, b := e.cells(e.layout.From), e.cells(e.layout.To)
	if all(a, isWholeFloat) {
		a, b = b, a
	}
	if len(b) < 4 || e.head == nil || !all(a, isWhole) || !all(b, isWholeFloat) {
		return ""
	}
	return fmt.Sprintf("one column has ids such as %s, which is read as %s: to keep them apart, give --format edges", b[0], strings.TrimSuffix(b[0], ".0"))
}

func twinIDs(e *evidence) string {
	return say(e.totals.Twin != "", "%s and %s are two vertices, since ids are text: if they are one, write all ids as whole numbers", strings.TrimSuffix(e.totals.Twin, ".0"), e.totals.Twin)
}

func nullIDs(e *evidence) string {
	return say(e.totals.HiveNull, `\N is read as a vertex, but is how Hive writes a null: remove its rows`)
}

// numberedHeader is for pandas' 0,1 above numbers, which only the rows below tell from an edge.
func numberedHeader(e *evidence) string {
	if len(e.rows) < fewRows || e.header != nil || e.layout.Separator == blanks || !isRun(e.rows[0].cells) || e.rows[0].cells[0] != "0" {
		return ""
	}
	farIDs := all(e.rows[1:], func(row sampleRow) bool { return min(whole(row.cell(0)), whole(row.cell(1))) > 9 })
	fractions := len(e.rows[0].cells) > 2 && all(e.rows[1:], func(row sampleRow) bool { return strings.Contains(row.cell(2), ".") })
	return say(farIDs || fractions, "line %d is read as an edge, but may be pandas' header: if it is, give --header yes", e.rows[0].start.Lines+1)
}

var (
	konectBipartite = regexp.MustCompile(`^\x{feff}?%\s*bip\b`)
	idSpace         = regexp.MustCompile(`:(?:START|END)_ID(\(.+\))`)
)

func twoSides(e *evidence) string {
	const cure = "but an id that is on both sides is read as one vertex: put a letter before the ids of one side; if they share none, give --format edges"
	if konectBipartite.Match(e.head) {
		return "its first line says that it is bipartite, with each side numbered from 1, " + cure
	}
	from, to := idSpace.FindStringSubmatch(e.name(e.layout.From)), idSpace.FindStringSubmatch(e.name(e.layout.To))
	return say(from != nil && to != nil && from[1] != to[1], "its header names two id spaces, as for a bipartite graph, "+cure)
}

// headerLacksFirstName is for row names that hasRowNames cannot be sure of.
func headerLacksFirstName(e *evidence) string {
	names := column(e.rows, 0)
	longer := func(row sampleRow) bool { return len(row.filled()) == len(e.header)+1 }
	if len(e.header) < 2 || len(names) < 3 || !all(e.rows, longer) || !all(names, isWhole) || distinct(names) < len(names) {
		return ""
	}
	const cause = "its rows have one cell more than its header: if the first is an index, "
	if e.table != nil {
		return cause + "start the header with the name index"
	}
	return cause + "give --columns " + e.layout.columnsAfterIndex(len(e.header)+1)
}

// isTree reports whether rows that are counted by their first cell are likelier a child, its
// parent and a weight than an index and an edge. Edges under an index are mostly sorted by an end.
func isTree(rows []sampleRow) bool {
	parents, weights := lists.Map(column(rows, 1), whole), lists.Map(column(rows, 2), whole)
	star := distinct(parents) == 1 && distinct(weights) < len(weights)
	return all(rows, func(row sampleRow) bool { return isWhole(row.cell(1)) && whole(row.cell(1)) < whole(row.cell(0)) }) &&
		(star || !slices.IsSorted(parents) && !slices.IsSorted(weights))
}

// idsCountRows passes a path, a ring and most trees.
func idsCountRows(e *evidence) string {
	at := e.layout.From
	second, third := e.cells(at+1), e.cells(at+2)
	if len(e.rows) < fewRows || e.hasUsualEnds() || len(third) < len(e.rows) || !countsRows(column(e.rows, at)) || findColumn([]string{e.name(at + 2)}, weightNames...) == 0 {
		return ""
	}
	alike := all(second, isWhole) && all(third, isWhole) || !slices.ContainsFunc(slices.Concat(second, third), isNumber)
	return say(alike && !isRun(second[:len(second)/2]) && 3*distinct(third) > distinct(second) && distinct(third) > 2 && !isTree(e.rows),
		"column %s counts the rows, but is read as ids: if it is an index, give --columns %d,%d, and a third number for any weights; if a row lists neighbours, give --format adjacency", e.label(at), at+2, at+3)
}

var dateOrFraction = regexp.MustCompile(`^(\d{4}-\d\d-\d\d\b.*|0\.\d+)$`)

// idsLikeValues is for a time, a weight or a key that stands before the ends.
func idsLikeValues(e *evidence) string {
	at := e.layout.From
	first, second, third := e.cells(at), e.cells(at+1), e.cells(at+2)
	if !e.picked || e.value != at+2 || len(third) < len(e.rows) || !all(second, isWhole) || !all(third, isWhole) || idsCountRows(e) != "" {
		return ""
	}
	name := foldName(e.name(at))
	key := (name == "id" || counterName.MatchString(name) && name != "x") && distinct(first) == len(first)
	named := len(name) > 2 && (isOtherName(name) || slices.Contains(weightNames, name))
	values := areTimes(first) && !slices.ContainsFunc(second, func(id string) bool { return len(id) >= len(first[0])-1 }) || all(first, dateOrFraction.MatchString)
	return say(key || named || values, "column %s is read as ids, but looks like times, weights or keys: if the ids follow it, give --columns %d,%d, and a third number for any weights", e.label(at), at+2, at+3)
}

// indexBeforeIDs is for a table that pandas wrote with its index, but without a header.
func indexBeforeIDs(e *evidence) string {
	spec, second := e.table.spec, e.cells(1)
	return say(e.header == nil && e.value == 1 && len(e.rows) >= fewRows && len(e.cells(2)) == len(e.rows) &&
		countsRows(column(e.rows, 0)) && distinct(second) == len(e.rows) && all(second, spec.IsData),
		"column 1 counts the rows, but is read as ids: if it is an index, remove it")
}

func unstoredIndex(e *evidence) string {
	return say(e.unstored != "" && !e.hasUsualEnds() && (e.table == nil || !e.table.named),
		"pandas' index %.40q is not stored as a column, so it is not read: if it holds ids, write the table with index=True", e.unstored)
}

func indexPassedOver(e *evidence) string {
	return say(e.passedIndex != "" && !e.hasUsualEnds(), "pandas' index %.40q has a new value in each row, and is passed over: if it holds ids, give --columns", e.passedIndex)
}

func idsFromIndex(e *evidence) string {
	at := e.table.places[0]
	return say(!e.table.spec.Positional && isIndex(e.header, e.rows, at) && countsRows(column(e.rows, at)),
		"the ids are taken from an unnamed column that counts the rows: if that is right, name it %s", e.table.spec.name(0))
}

// areTimes reports whether all cells are dates like 20240601, or Unix times from 1990 to 2039, in seconds or thousandths of them.
func areTimes(cells []string) bool {
	for _, unit := range []float64{1, 1e3, 1e6, 1e9} {
		if all(cells, func(cell string) bool {
			x, err := strconv.ParseFloat(cell, 64)
			return err == nil && 6.3e8 <= x/unit && x/unit <= 2.2e9
		}) {
			return true
		}
	}
	return all(cells, isCompactDate)
}

// compactDate reads a time such as 20240601, which may go on to the minute or the second.
func compactDate(cell string) (time.Time, bool) {
	const layout = "20060102150405"
	if len(cell) != 8 && len(cell) != 12 && len(cell) != len(layout) || !isWhole(cell) {
		return time.Time{}, false
	}
	when, err := time.Parse(layout[:len(cell)], cell)
	return when, err == nil && 1900 <= when.Year() && when.Year() < 2100
}

func isCompactDate(cell string) bool {
	_, ok := compactDate(cell)
	return ok
}

func datesAsNumbers(e *evidence) string {
	at := slices.IndexFunc(e.table.spec.Columns, func(c Column) bool { return c.Times })
	return say(at >= 0 && all(e.cells(e.table.places[at]), isCompactDate), "the times are dates")
}

func weightsLikeTimes(e *evidence) string {
	cells := slices.DeleteFunc(e.cells(e.value), isZero) // which stands for an unknown time
	if !e.picked || distinct(cells) < 2 || !areTimes(cells) {
		return ""
	}
	const cause = "column %s is read as %s, but %s looks like a time: "
	if e.table != nil {
		return fmt.Sprintf(cause+"name the right column %[2]s in a header", e.label(e.value), e.table.valueName(), cells[0])
	}
	return fmt.Sprintf(cause+"if it is one, give --unweighted; if not, --columns %s", e.label(e.value), "the weights", cells[0], e.layout.columnsWith(e.value))
}

func weightsCountRows(e *evidence) string {
	cells := e.cells(e.value)
	return say(e.picked && len(cells) >= 2*fewRows && countsRows(cells) && !isRun(e.cells(e.layout.From)),
		"column %s is read as the weights, but counts the rows: if it is an index, give --unweighted; if not, --columns %s", e.label(e.value), e.layout.columnsWith(e.value))
}

func pickedAmongNumbers(e *evidence) string {
	other := e.spareNumbers()
	if other < 0 || len(e.ids) == 0 || !mostly(e.cells(e.value), isNumber) || e.table != nil && indexBeforeIDs(e) != "" {
		return ""
	}
	const cause = "column %s is read as the %s, and %s is ignored: "
	if e.table != nil {
		return say(e.picked, cause+"name the right one %[2]s in a header", e.label(e.value), e.table.valueName(), e.label(other))
	}
	rival := findColumn([]string{e.name(other)}, weightNames...) == 0 && findColumn([]string{e.name(e.value)}, "weight", "weights") < 0
	return say(e.picked && distinct(e.widths()) < 3 && widest(e.rows) < longRow || rival,
		cause+"give --columns %s or %s; or if a row lists neighbours, --format adjacency", e.label(e.value), "weights", e.label(other), e.layout.columnsWith(e.value), e.layout.columnsWith(other))
}

func ignoredNumbers(e *evidence) string {
	at := e.spareNumbers()
	return say(e.value < 0 && at >= 0, "column %s is ignored: if it holds the weights, give --columns %s", e.label(at), e.layout.columnsWith(at))
}

func labelsInAnotherOrder(e *evidence) string {
	const cause = "the header %.80q names the graphs in another order than the command"
	t, header := e.table, strings.Join(e.header, ",")
	labels := t.spec.findLabels(e.header)
	if t.spec.allFound(labels) {
		return say(!slices.IsSorted(labels[:t.spec.needed()]), cause+", and is followed: if it is wrong, correct it", header)
	}
	for i, at := range labels {
		if at >= 0 && at != t.places[i] {
			return fmt.Sprintf(cause+", but not all of them, so it is not followed: name each column as its graph's file", header)
		}
	}
	return ""
}

func weightsInLists(e *evidence) string {
	return say(e.lists.hasWeights(), "its adjacency lists have weights, which kerf reads only from an edge list or a METIS file: write one edge a row")
}

func degreesInLists(e *evidence) string {
	return say(e.lists.hasDegrees(), "the second cell of each row counts the neighbours that follow: remove it")
}

func pairsInLists(e *evidence) string {
	return say(e.lists.inPairs(), "all its lists have an even length: if a weight follows each neighbour, write one edge a row instead")
}

func numberAfterArrow(e *evidence) string {
	weighed := func(row sampleRow) bool {
		return len(row.cells) == 4 && row.cells[1] == arrow && isNumber(row.cells[3])
	}
	return say(all(e.rows, weighed), "the last cell of each row is read as a neighbour: if it is a weight, give --columns 1,3,4; if not, --format adjacency")
}

func countsAboveLists(e *evidence) string {
	return say(e.lists.startsWithCounts(), "its first row is read as a list, but looks like counts: if it is, give --skip-lines 1, or for a METIS file --format metis")
}

// firstLineOfCounts allows for the two vertices that the line itself may add.
func firstLineOfCounts(e *evidence) string {
	counts, rows := e.layout.Counts, e.totals.Rows-1
	vertices := int64(e.totals.Vertices)
	if counts == nil || rows < 4 || counts[0] < vertices-2 {
		return ""
	}
	const cause = "the first row is read as an edge, but looks like the counts of vertices and edges: if it is, give "
	skip := fmt.Sprintf("--skip-lines %d", e.layout.CountsLine)
	edges := counts[0] == counts[1] && counts[len(counts)-1] == rows || counts[1] == rows || 2*counts[1] == rows
	switch {
	case counts[0] == rows && (edges || counts[1] == 2*rows):
		return cause + "--format metis if line i lists the neighbours of vertex i, or " + skip + " if each line is an edge"
	case edges, counts[0] == rows && rows > vertices && vertices-2 <= counts[1] && counts[1] <= vertices: // in either order
		return cause + skip
	}
	return ""
}

// possibleCounts returns the numbers of a first row that has two or three.
func possibleCounts(first sampleRow) []int64 {
	if len(first.cells) < 2 || len(first.cells) > 3 || !all(first.cells, isWhole) {
		return nil
	}
	return lists.Map(first.cells, whole)
}
