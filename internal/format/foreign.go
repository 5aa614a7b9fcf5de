package format

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

const (
	unpackFirst = "unpack it first"
	exportAsCSV = "export it as CSV"
	rewrite     = "write it as text or Parquet"
	asItIs      = "kerf reads edges and tables in that form, if the file is not compressed as a whole"
)

// binaryFormats are refused by name.
var binaryFormats = []struct{ magic, kind, cure string }{
	{"\xd0\xcf\x11\xe0", "a workbook", exportAsCSV},
	{"7z\xbc\xaf", "a 7z archive", unpackFirst},
	{"Rar!\x1a\x07", "a RAR archive", unpackFirst},
	{"\x89LZO\x00", "compressed with LZO", unpackFirst},
	{"\x82SNAPPY\x00", "in snappy-java's own framing", unpackFirst},
	{"LZ4Block", "in lz4-java's own framing", unpackFirst},
	{"PAR1\x15", "a Parquet file", asItIs},
	{"ARROW1\x00", "an Arrow file", asItIs},
	{"SEQ\x06", "a Hadoop SequenceFile", "if its keys and values are the ids, hadoop fs -text prints it as an edge list"},
	{"ORC", "an ORC file", rewrite},
	{"Obj\x01", "an Avro file", rewrite},
	{"\x93NUMPY", "a NumPy array", asItIs},
	{"SQLite format 3\x00", "an SQLite database", exportAsCSV},
}

func refuseBinary(head []byte) error {
	if isZip(head) || isTar(head) {
		return ErrArchive
	}
	// A row of text may start with ORC or Obj too.
	binary := bytes.ContainsFunc(head, func(c rune) bool { return c < ' ' && !strings.ContainsRune("\t\r\n\x01\x02\x1a", c) })
	for _, known := range binaryFormats {
		if binary && bytes.HasPrefix(head, []byte(known.magic)) {
			return fault.Inputf("it is %s, not text: %s", known.kind, known.cure)
		}
	}
	return nil
}

const exportEdges = "export the graph as an edge list"

// textFormats are refused by name, unless --format says otherwise.
var textFormats = []struct {
	start      *regexp.Regexp
	kind, cure string
}{
	{startsWith(`<(\?xml|!doctype|html|graphml|gexf)`), "XML or HTML", exportEdges},
	{startsWith(`\{\s*"|\[\s*[\[{]`), "JSON", exportEdges},
	{startsWith(`graph\s+\[|creator\s+"`), "GML", exportEdges},
	{startsWith(`(di)?graph\s+(\w+\s+)?\{\s|(di)?graph\s+(g\s+)?\{[^}]|strict\s+(di)?graph\s`), "DOT", exportEdges},
	{startsWith(`\*(vertices|network)\s`), "Pajek", exportEdges},
	{startsWith(`(c([ \t\r].*)?\n\s*)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s`), "DIMACS", "keep the lines that start with e or a, without that letter"},
}

func startsWith(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^\x{feff}?\s*(` + pattern + `)`)
}

func refuseOtherText(head []byte) error {
	for _, known := range textFormats {
		if known.start.Match(head) {
			return fault.Inputf("it looks like %s: %s, or give --format edges if it is an edge list already", known.kind, known.cure)
		}
	}
	return nil
}
