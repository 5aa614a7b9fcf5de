package ingest

import (
	"errors"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

type sampleFile struct {
	name, file, text string
	options          Options
	want             string // as describe gives it
	warning, refusal string // parts of the message
}

func overriding(o format.Overrides) Options { return Options{Overrides: o} }

// checkFiles reads each file whole, and in splits of a few bytes with spilled batches of two.
func checkFiles(t *testing.T, defaultFile string, samples []sampleFile) {
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			if s.file == "" {
				s.file = defaultFile
			}
			path := writeFile(t, t.TempDir(), s.file, s.text)
			s.check(t, path, 0)
			s.options.splitBytes, s.options.batchSize = 5, 2
			s.check(t, path, 1)
		})
	}
}

func (s sampleFile) check(t *testing.T, path string, memory int64) {
	t.Helper()
	env, warned := newEnv(t, 2, memory), ""
	env.Warn = func(message string) { warned += message + "\n" }
	g, err := Load(t.Context(), env, path, s.options)
	if s.refusal != "" {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), s.refusal) || !strings.Contains(err.Error(), path) {
			t.Fatalf("got the error %v, want an input error with the path and %q", err, s.refusal)
		}
		return
	}
	must(t, err)
	if got := describe(t, g); got != s.want {
		t.Errorf("got %q, want %q", got, s.want)
	}
	if !strings.Contains(warned, s.warning) || s.warning == "" && warned != "" {
		t.Errorf("warned %q, want %q", warned, s.warning)
	}
}

func TestEdgeLists(t *testing.T) {
	const path, weighted = "1-2 2-3", "1-2:0.5 2-3:1500"
	checkFiles(t, "g.txt", []sampleFile{
		{name: "blanks", text: " 1  2\n2\t3 ", want: path},
		{name: "comments and CRLF", text: "# a, b\r\n%x y\r\n1\t2\r\n\r\n2\t3\r\n# end\r\n", want: path},
		{name: "comment after a row", text: "1 2 # note\n2 3\n", want: path},
		{name: "returns alone", text: "1 2\r2 3\r", want: path},
		{name: "empty rows", text: "1,2\n,\n\n2,3\n,\n", want: path},
		{name: "mixed separators", text: "1,2\n1,2\n2 3\n", want: path},
		{name: "empty margin", text: ",1,2\n,2,3\n", want: path},
		{name: "Excel's hint", text: "sep=;\n1;2\n2;3\n", want: path},
		{name: "empty attributes", text: "1 2 {}\n2 3 {}\n", want: path},
		{name: "attributes", text: "1 2 {'a': 1, 'weight': 0.5}\n2 3 {'weight': 1500, 'b': 2}\n", want: weighted},
		{name: "further columns", text: "1 2 .5 x y\n2 3 1.5e3 1700000000\n", want: weighted},
		{name: "names choose columns", text: "Weight,Time,To,From\n0.5,9,2,1\n1500,9,3,2\n", want: weighted},
		{name: "time is no weight", text: "source,target,timestamp\n1,2,9\n2,3,9\n", want: path},
		{name: "unknown column", text: "source,target,likes\n1,2,9\n2,3,9\n", want: path, warning: "--columns 1,2,3"},
		{name: "words above numbers", text: "who whom\n1 2\n2 3\n", want: path, warning: "line 1 is taken as a header"},
		{name: "word above weights", text: "who,whom,weight\na,b,2\n", want: "a-b:2", warning: "header"},
		{name: "title", text: "Friends, 2024\n\nsource;target\na;b\nb;c\n", want: "a-b b-c"},
		{name: "title as wide as the header", text: "My friends\nfrom to\n1 2\n2 3\n", want: path},
		{name: "usual names as data", text: "a b\nfrom to\n", want: "a-b to-from"},
		{name: "pandas index", text: ",source,target\n0,1,2\n1,2,3\n", want: path},
		{name: "R row names", text: "\"from\" \"to\"\n\"1\" 5 6\n\"2\" 6 7\n", want: "5-6 6-7"},
		{name: "joined files", text: "\ufefffrom,to\n1,2\n\ufefffrom,to\n2,3\n", want: path, warning: "repeat the header"},
		{name: "decimal commas", text: "Source;Target;Weight\r\n1;2;0,5\r\n2;3;1.500\r\n", want: weighted},
		{name: "decimal commas between blanks", text: "1 2 0,5\n2 3 1500,0\n", want: weighted},
		{name: "thousands commas", text: "1,2,0.5\n2,3,\"1,500\"\n", want: weighted},
		{name: "tab, then blank", text: "1\t2 0.5\n2\t3 1500\n", want: weighted},
		{name: "missing weight", text: "1 2\n1 3\n1 4\n2 3 0.5\n", want: "1-2:1 1-3:1 1-4:1 2-3:0.5", warning: "3 of the 4 rows"},
		{name: "quotes", text: "\ufefffrom,to\n\"a, jr\",b b\n\"\"\"c\"\"\", b b\n", want: `"c"-b b b b-a, jr`},
		{name: "line break in a cell", text: "from,to,note\n1,2,\"x\n7,8\n\"\n2,3,y\n", want: path},
		{name: "ids as typed", text: "007 7\n7 18446744073709551616\n-1 134217728\n", want: "7-007 7-18446744073709551616 -1-134217728"},
		{name: "stray word", text: "1 2\n2 3\n3 NaN\n", want: path + " 3-NaN", warning: `"NaN"`},
		{name: "hashtag", text: "from,to\na,#b\n#b,c\n", want: "a-#b", warning: "line 3: it is skipped as a comment"},
		{name: "loops and repeats", text: "1 2\n2 1\n1 2\n9 9\n", want: "1-2 9"},
		{name: "weights add", text: "1 2 0.1\n2 1 0.2\n2 3 0\n", want: "1-2:0.3 2-3:0"},
		{name: "large whole weights", text: "1 2 900719925474099301\n2 3 1\n", want: "1-2:900719925474099301 2-3:1"},
		{name: "huge weights", text: "1 2 1e30\n2 3 2e30\n", want: "1-2:1e30 2-3:2e30"},
		{name: "tiny weights", text: "1 2 1e-30\n2 3 25e-30\n", want: "1-2:1e-30 2-3:25e-30"},

		{name: "no header", text: "from to\n", options: overriding(format.Overrides{Header: "no"}), want: "to-from"},
		{name: "header", text: "a b\nc d\n", options: overriding(format.Overrides{Header: "yes"}), want: "c-d"},
		{name: "columns", text: "x,a,b\n7,p,q\n", options: overriding(format.Overrides{Columns: []string{"a", "3", "X"}}), want: "p-q:7"},
		{name: "separator", text: "a b:c\n", options: overriding(format.Overrides{Separator: ":"}), want: "c-a b"},
		{name: "skipped lines", text: "9 9\n1 2\n", options: overriding(format.Overrides{SkipLines: 1}), want: "1-2"},
		{name: "decimal", text: "1;2;1,500\n", options: overriding(format.Overrides{Decimal: "comma"}), want: "1-2:1.5"},
		{name: "unweighted", text: "1 2 -1\n2 3 4\n", options: overriding(format.Overrides{Unweighted: true}), want: path},

		{name: "empty", refusal: "is empty"},
		{name: "header alone", text: "from,to\n", refusal: "is empty"},
		{name: "one field", text: "# c\n1 2\n\n2 3\n3\n3 4\n", refusal: "line 5: an edge needs"},
		{name: "negative weight", text: "1 2 1\n2 3 -1\n3 4 -1\n", refusal: "line 2:"},
		{name: "NaN weight", text: "a b NaN\nb c 1\n", refusal: "line 1:"},
		{name: "infinite weight", text: "1 2 1\n1 2 1e999\n", refusal: "line 2:"},
		{name: "ambiguous comma", text: "1;2;1,500\n", refusal: "--decimal"},
		{name: "bare decimal comma", text: "from,to,weight\n1,2,0,5\n", refusal: "line 2: it has more cells"},
		{name: "open quote", text: "a,b\nb,c\n\"c,d\nd,e\n", refusal: "line 3: a quote"},
		{name: "line after a broken cell", text: "from,to,note\n1,2,\"x\ny\"\n3\n", refusal: "line 4:"},
		{name: "web page", text: "<!DOCTYPE html>\n<html>\n", refusal: "HTML"},
		{name: "workbook", text: "PK\x03\x04abc", refusal: "zip data"},
	})
}

func TestEncodings(t *testing.T) {
	const text, want = "source\ttarget\r\nZoë\tJosé\r\nJosé\tŠárka\r\n", "Zoë-José José-Šárka"
	encoded := func(e encoding.Encoding) string {
		content, err := e.NewEncoder().String(text)
		must(t, err)
		return content
	}
	packer, err := zstd.NewWriter(nil)
	must(t, err)
	long := strings.Repeat("1 2\n2 3\n", 1<<14)
	checkFiles(t, "g.tsv", []sampleFile{
		{name: "UTF-16", text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), want: want},
		{name: "UTF-16 without a mark", text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), want: want},
		{name: "UTF-32", text: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), want: want},
		{name: "Windows-1252", text: encoded(charmap.Windows1252), want: want, warning: "line 2: the text is not UTF-8"},
		{name: "named", text: encoded(charmap.ISO8859_2), options: overriding(format.Overrides{Encoding: "latin2"}), want: want},
		{name: "gzip members", text: gzipped(text[:20]) + gzipped(text[20:]), want: want},
		{name: "gzip twice", text: gzipped(gzipped(text)), want: want},
		{name: "zstd", text: string(packer.EncodeAll([]byte(text), nil)), want: want},
		{name: "bzip2", text: "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x3b\x17\xf9\xf0\x00\x00\x02\x58\x00\x00\x10\x40\x00\x38\x00\x20\x00\x22\x1e\x8d\x06\x68\x15\x2a\x18\x5d\xc9\x14\xe1\x42\x40\xec\x5f\xe7\xc0", want: "1-2 2-3"},
		{name: "cut gzip", text: gzipped(text)[:30], refusal: "cut off"},
		{name: "gzip cut past the head", text: gzipped(long) + gzipped(text)[:15], refusal: "cut off"},
		{name: "cut zstd", text: string(packer.EncodeAll([]byte(text), nil))[:20], refusal: "cut off"},
		{name: "damaged gzip", text: gzipped(text)[:len(gzipped(text))-8] + "12345678", refusal: "damaged"},
	})
}

func TestMETIS(t *testing.T) {
	checkFiles(t, "g.graph", []sampleFile{
		{name: "plain", text: "3 2\n2\n3 1\n2", want: "1-2 2-3"},
		{name: "tabs, CRLF and comments", text: "% c\r\n3\t2\r\n2\r\n% c\r\n 1\t3 \r\n2\r\n\r\n% end\r\n", want: "1-2 2-3"},
		{name: "blank lines", text: "4 1\n3\n\n1\n\n", want: "1-3 2 4"},
		{name: "no edges", text: "2 0\n\n\n", want: "1 2"},
		{name: "trimmed blank lines", text: "4 1\n2\n1\n", want: "1-2 3 4", warning: "the last 2"},
		{name: "edge weights", text: "3 2 1\n2 0\n3 4294967297 1 0\n2 4294967297\n", want: "1-2:0 2-3:4294967297"},
		{name: "fractions", text: "2 1 011\n0.5 2 1.25\n2 1 1.25\n", want: "1=0.5 1-2:1.25 2=2"},
		{name: "everything", text: "2 1 111 2\n9 3 4 2 7\n9 5 0 1 7\n", want: "1=3 1=4 1-2:7 2=5 2=0"},
		{name: "fractional size", text: "2 1 110\n9 3 2\n0.5 5 1\n", want: "1=3 1-2 2=5", warning: "sizes are ignored, since that of vertex 2"},
		{name: "unweighted", text: "2 1 1\n2 7\n1 7\n", options: overriding(format.Overrides{Unweighted: true}), want: "1-2"},
		{name: "loops and repeats", text: "2 1\n2 1 2\n1 1\n", want: "1-2"},
		{name: "one-sided", text: "3 2\n2 3\n\n\n", want: "1-2 1-3", warning: "one end only"},
		{name: "two weights", text: "2 1 1\n2 3\n1 5\n", want: "1-2:5", warning: "larger weight"},
		{name: "wrong count of edges", text: "2 2\n2\n1\n", want: "1-2", warning: "says 2 edges, but there are 1"},
		{name: "told by content", file: "g.txt", text: "4 4\n2 3\n1 3\n1 2 4\n3\n", want: "1-2 1-3 2-3 3-4"},
		{name: "compressed", file: "g.GRAPH.gz", text: gzipped("2 1\n2\n1\n"), want: "1-2"},
		{name: "arcs", text: "3 2\n2\n3\n\n", options: Options{Directed: true}, want: "1-2 2-3 3"},

		{name: "ids from zero", text: "4 3\n1\n0 2\n1 3\n2\n", refusal: "line 3:"},
		{name: "neighbour past the end", text: "% c\n2 1\n% c\n2\n3\n", refusal: "line 5:"},
		{name: "billions", text: "2000000000 3000000000\n2\n1\n", refusal: "2000000000 vertices"},
		{name: "billions, compressed", text: gzipped("2000000000 1\n2\n1\n"), refusal: "--memory"},
		{name: "past the limit", text: "3000000000 1\n2\n1\n", refusal: "the limit is"},
		{name: "cut off", text: "4 3\n2\n1 3\n", refusal: "lines for 2"},
		{name: "too many lines", text: "2 1\n2\n1\n1\n", refusal: "line 4: this is vertex 3"},
		{name: "weights without fmt", text: "4 2\n2 4\n1 4 3 1\n2 1\n\n", refusal: "fmt"},
		{name: "neighbour without weight", text: "2 1 1\n2 1\n1\n", refusal: "line 3:"},
		{name: "vertex without weight", text: "2 0 10\n1\n\n", refusal: "line 3: it is blank"},
		{name: "bad fmt", text: "2 1 7\n2\n1\n", refusal: "line 1: fmt"},
	})
}

func TestMatrixMarket(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate "
	checkFiles(t, "g.mtx", []sampleFile{
		{name: "pattern", text: banner + "pattern symmetric\n% c\n4 4 2\n2 1\n3 2\n", want: "1-2 2-3 4"},
		{name: "real", file: "g", text: banner + "real general\n2 2 3\n1 1 9\n1 2 .5\n2 1 1e0\n", want: "1-2:1.5"},
		{name: "symmetric arcs", text: banner + "pattern symmetric\n2 2 1\n2 1\n", options: Options{Directed: true}, want: "1-2 2-1"},
		{name: "outside", text: banner + "pattern general\n2 2 2\n1 2\n0 1\n", refusal: "line 4:"},
		{name: "cut off", text: banner + "pattern general\n2 2 2\n1 2\n", refusal: "says 2 entries"},
		{name: "not square", text: banner + "pattern general\n2 3 1\n1 2\n", refusal: "square"},
		{name: "dense", text: "%%MatrixMarket matrix array real general\n1 1\n1\n", refusal: "coordinate"},
	})
}

func TestDirected(t *testing.T) {
	const text = "a b 0.5\nb a 0.25\na b 0.2\nc c 1\n"
	checkFiles(t, "g.txt", []sampleFile{
		{name: "added", text: text, options: Options{Directed: true}, want: "a-b:0.7 b-a:0.25 c"},
		{name: "largest", text: text, options: Options{Directed: true, Repeats: LargestRepeat}, want: "a-b:0.5 b-a:0.25 c"},
		{name: "independent", text: text, options: Options{Directed: true, MaxWeight: 1, Repeats: IndependentRepeats}, want: "a-b:0.6 b-a:0.25 c"},
		{name: "undirected chances", text: text, options: Options{Repeats: IndependentRepeats}, want: "a-b:0.7 c"},
		{name: "no probability", text: "1 2 1\n2 3 1.5\n", options: Options{Directed: true, MaxWeight: 1}, refusal: "line 2: the weight 1.5 is above 1"},
	})
}
