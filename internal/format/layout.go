package format

import (
	"path"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

// The formats of a graph in text.
const (
	EdgeList     = "edges"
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
	separatorNames = map[string]byte{"": 0, "blank": blanks, "space": blanks, "tab": '\t', `\t`: '\t', "comma": ',', "semicolon": ';'}
	decimalNames   = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}
)

// Validate checks each override's spelling.
func (o *Overrides) Validate() error {
	_, namedSeparator := separatorNames[o.Separator]
	_, namedDecimal := decimalNames[o.Decimal]
	switch {
	case o.Format != "" && o.Format != EdgeList && o.Format != METIS && o.Format != MatrixMarket:
		return fault.Inputf("--format %q is not known: use edges, metis or mtx", o.Format)
	case !namedSeparator && (len(o.Separator) != 1 || strings.ContainsAny(o.Separator, "\"\r\n0123456789")):
		return fault.Inputf("--separator %q is not known: use blank, tab, comma, semicolon or one punctuation mark", o.Separator)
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

	// METIS and Matrix Market files declare their size.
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

// Detect finds the layout of a graph from its file's name and the head of its
// text. If the file continues another, previous is that one's layout.
func Detect(text *Text, name string, o *Overrides, previous *Layout) (*Layout, error) {
	head, whole, err := text.head(o.SkipLines)
	if err != nil {
		return nil, err
	}
	kind := o.Format
	if kind == "" {
		kind = guessFormat(head, whole, name, o)
	}
	switch {
	case kind == METIS:
		return detectMETIS(head, o)
	case kind == MatrixMarket:
		return detectMatrixMarket(head, o)
	case o.Format == "":
		if err := refuseOtherText(head); err != nil {
			return nil, err
		}
	}
	layout, err := detectEdgeList(head, o, previous)
	if err == nil {
		layout.Empty = whole && layout.Header == nil && layout.Empty
	}
	return layout, err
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
