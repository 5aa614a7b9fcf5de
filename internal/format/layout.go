package format

import (
	"path"
	"slices"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

// The formats of a graph in text.
const (
	EdgeList     = "edges"
	Adjacency    = "adjacency"
	METIS        = "metis"
	MatrixMarket = "mtx"
)

// Overrides replace guesses, in the words of the flags. The zero value guesses everything.
type Overrides struct {
	Format     string
	Encoding   string
	Separator  string
	Header     string
	SkipLines  int
	Columns    []string
	Decimal    string
	Unweighted bool
}

var (
	separatorNames = map[string]byte{
		"": 0, "blank": blanks, "space": blanks, "tab": '\t', `\t`: '\t', "comma": ',', "semicolon": ';',
		`\001`: 1, `\x01`: 1, `\u0001`: 1, "^A": 1, "ctrl-a": 1,
	}
	decimalNames = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}
)

// Validate checks each override's spelling.
func (o *Overrides) Validate() error {
	_, namedSeparator := separatorNames[o.Separator]
	_, namedDecimal := decimalNames[o.Decimal]
	switch {
	case !slices.Contains([]string{"", EdgeList, Adjacency, METIS, MatrixMarket}, o.Format):
		return fault.Inputf("--format %q is not known: use edges, adjacency, metis or mtx", o.Format)
	case !namedSeparator && (len(o.Separator) != 1 || strings.ContainsAny(o.Separator, "\"\r\n0123456789")):
		return fault.Inputf("--separator %q is not known: use blank, tab, comma, semicolon, \\001 or one punctuation mark", o.Separator)
	case o.Header != "" && o.Header != "yes" && o.Header != "no":
		return fault.Inputf("--header is %q: use yes or no", o.Header)
	case o.SkipLines < 0:
		return fault.Inputf("--skip-lines is %d: it must be 0 or more", o.SkipLines)
	case len(o.Columns) == 1 || len(o.Columns) > 3:
		return fault.Inputf("--columns is %q: give FROM,TO or FROM,TO,WEIGHT", strings.Join(o.Columns, ","))
	case !namedDecimal:
		return fault.Inputf("--decimal is %q: use point or comma", o.Decimal)
	}
	_, err := namedEncoding(o.Encoding)
	return err
}

func (o *Overrides) separator() byte {
	if named, ok := separatorNames[o.Separator]; ok {
		return named
	}
	return o.Separator[0]
}

// Layout says how to parse a graph's text.
type Layout struct {
	Format string
	// Container names the compression or the columnar format, if there is one.
	Container string
	// Start is where the rows begin, after any title and header.
	Start Position
	// Empty says that the file has no rows and no header.
	Empty   bool
	Decimal byte // '.' or ',', or 0 if unknown
	// MaxWeight, unless 0, bounds the weight of an edge.
	MaxWeight float64

	// Edge lists and Matrix Market files have columns.
	Separator        byte
	From, To, Weight int // Weight is -1 if weights are not read
	Header           []string
	Tuples           bool // each row is in brackets
	WholeIDs         bool // 7.0 is read as 7
	// NodeColumn, unless 0, is one more than the column with the id of a row that is a vertex alone, as APOC writes it.
	NodeColumn int
	// Counts are the numbers of the first row, on line CountsLine, if it could be a line of counts.
	Counts     []int64
	CountsLine int64
	Outline    Outline

	// In adjacency lists, the neighbours follow the column From.
	ListSeparator byte // between neighbours that share a cell, or 0
	Bracketed     bool // brackets and quotes around them are dropped

	// METIS and Matrix Market files declare their size, and .npz files may.
	N         int
	Entries   int64
	Symmetric bool // each entry of a matrix stands for its mirror image too

	// A line of a METIS file has a size, weights, and then neighbours with their weights.
	VertexSizes   bool
	VertexWeights int
	EdgeWeights   bool // the file has them, even if they are not read

	// Warnings tell of guesses that the user should see.
	Warnings []string
}

// InParts reports whether a graph in this form may be in several files.
func (l *Layout) InParts() bool { return l.N == 0 && (l.Format == EdgeList || l.Format == Adjacency) }

// Detect finds the layout of a graph from its file's name and the head of its
// text. If the file continues another, previous is that one's layout.
func Detect(text *Text, o *Overrides, previous *Layout) (l *Layout, err error) {
	head, whole, err := text.head(o.SkipLines)
	if err != nil {
		return nil, err
	}
	switch guessFormat(head, whole, text.Name, o) {
	case METIS:
		l, err = detectMETIS(head, o)
	case MatrixMarket:
		l, err = detectMatrixMarket(head, o)
	default:
		l, err = detectRows(&evidence{Origin: text.Origin, overrides: o, head: head, whole: whole}, previous)
	}
	if err == nil {
		l.Container = text.codec
	}
	return l, err
}

// detectRows tells an edge list from adjacency lists.
func detectRows(e *evidence, previous *Layout) (l *Layout, err error) {
	o := e.overrides
	if err := refuseOtherText(e.head); err != nil && o.Format == "" {
		return nil, err
	}
	s := takeSample(e.head, o.separator(), o.SkipLines)
	empty := e.whole && len(s.rows) == 0 && !hasRows(e.head[min(len(e.head), int(s.start.Offset)):])
	if e.whole = e.whole && len(s.rows) < sampleRows; !s.continues(previous) {
		e.lists = sampleLists(e.head, s, o, previous)
	}
	within := edges
	if e.lists != nil && e.isAdjacency(previous) {
		within, e.layout, e.header, e.rows = adjacency, e.lists.layout, e.lists.layout.Header, e.lists.rows
	} else if err := e.detectEdgeList(s, previous); err != nil && !empty {
		return nil, err
	}
	e.layout.Empty = empty
	return e.layout, e.doubtGraph(within, previous)
}

// continues reports whether a part is plainly more of an edge list, which saves time if there are thousands.
func (s sample) continues(previous *Layout) bool {
	return previous != nil && previous.Format == EdgeList && all(s.rows, func(row sampleRow) bool {
		return len(row.cells) == previous.Outline.Width && !strings.ContainsAny(row.cell(0), ": ") && !strings.ContainsAny(row.cell(1), ",;| [\x02")
	})
}

func (e *evidence) isAdjacency(previous *Layout) bool {
	if byForm(e.overrides) {
		return e.overrides.Format == Adjacency
	}
	return previous != nil && previous.Format == Adjacency || extension(e.Name) == ".adj" || extension(e.Name) == ".adjlist" ||
		slices.ContainsFunc(listSigns, func(sign func(*listSample) bool) bool { return sign(e.lists) })
}

// doubtGraph applies the rules to a file whose layout is chosen.
func (e *evidence) doubtGraph(within scope, previous *Layout) error {
	l := e.layout
	l.Outline = Outline{Name: e.Name, Header: e.header, Width: widest(e.rows)}
	e.ids, e.value = []int{l.From, l.To}, l.Weight
	e.picked = e.value >= 0 && findColumn([]string{e.name(e.value)}, weightNames...) < 0
	if within |= folders; previous != nil {
		within, e.first, l.WholeIDs, l.Warnings = laterParts, &previous.Outline, previous.WholeIDs, nil
	}
	warnings, err := e.check(within)
	l.Warnings = append(l.Warnings, warnings...)
	return err
}

// Review returns the warnings that only the whole of an edge list shows.
func (l *Layout) Review(o *Overrides, totals Totals) []string {
	warnings, _ := (&evidence{layout: l, overrides: o, totals: totals}).check(allEdges) // none of them refuses
	return warnings
}

// extension returns the end of a name, before that of any compression.
func extension(name string) string {
	name = strings.ToLower(name)
	for _, suffix := range []string{".gz", ".zst", ".zstd", ".bz2", ".xz", ".lz4", ".snappy", ".deflate"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return path.Ext(name)
}

// ByName returns the format that a file's name asks for, or "".
func ByName(name string) string {
	switch extension(name) {
	case ".graph", ".metis", ".mgraph":
		return METIS
	case ".mtx":
		return MatrixMarket
	case ".txt", ".tsv", ".csv", ".edges", ".el", ".edgelist":
		return EdgeList
	}
	return ""
}

func guessFormat(head []byte, whole bool, name string, o *Overrides) string {
	switch {
	case o.Format != "":
		return o.Format
	case matrixBanner.Match(head):
		return MatrixMarket
	case o.Columns != nil || o.Separator != "" || o.Header != "" || o.SkipLines > 0:
		return EdgeList
	case ByName(name) == METIS, ByName(name) == MatrixMarket:
		return ByName(name)
	case looksLikeMETIS(head, whole):
		return METIS
	}
	return EdgeList
}
