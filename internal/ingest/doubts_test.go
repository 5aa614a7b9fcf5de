package ingest

import (
	"archive/tar"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/lists"
)

// TestCommonForms writes one graph as other programs do. Each must give that of the plain edge list, in silence.
func TestCommonForms(t *testing.T) {
	truth := graphtest.Random(1, 40, 120, 1)
	for kind, name := range map[string]func(int) string{
		"numbers": func(v int) string { return fmt.Sprint(v + 1) },
		"words":   func(v int) string { return fmt.Sprintf("%c%cq", 'a'+v%26, 'a'+v/26) },
	} {
		neighbors := make([][]string, truth.N)
		edges := func(header, row string) string {
			for i, e := range truth.Edges {
				header += fmt.Sprintf(row+"\n", name(int(e.U)), name(int(e.V)), i, i+1)
			}
			return header
		}
		for _, e := range truth.Edges {
			neighbors[e.U] = append(neighbors[e.U], name(int(e.V)))
		}
		adjacency := func(header, row, between string) string {
			for v, list := range neighbors {
				header += fmt.Sprintf(row+"\n", name(v), strings.Join(list, between))
			}
			return header
		}
		var samples []sampleFile
		want := describe(t, loadText(t, edges("", "%[1]s %[2]s")))
		for form, text := range map[string]string{
			"blanks": adjacency("# made by NetworkX\n", "%s %s", " "), "commas": adjacency("", "%s,%s", ","),
			"Hadoop": adjacency("", "%s\t%s", ","), "colon": adjacency("", "%s: %s", " "), "tight colon": adjacency("", "%s:%s", ","),
			"closing tab": adjacency("", "%s\t%s\t", ","),
			"semicolons":  adjacency("", "%s,%s", ";"), "bar": adjacency("", "%s|%s", ","), "colon and blanks": adjacency("", "%s:%s", " "),
			"Hive arrays": adjacency("", "%s\x01%s", "\x02"), "groups": adjacency("", "(%s,CompactBuffer(%s))", ", "),
			"lists in cells": adjacency("id,neighbors\n", `%s,"[%s]"`, ", "),
			"Scala":          edges("", "(%[1]s,%[2]s)"), "Python": edges("", "(u'%[1]s', u'%[2]s')"), "Row": edges("", "[%[1]s,%[2]s]"),
			"Hive": edges("", "%[1]s\x01%[2]s"), "pandas": edges(",0,1\n", "%[3]d,%[1]s,%[2]s"),
			"pandas twice":       edges(",Unnamed: 0,caller,callee\n", "%[3]d,%[3]d,%[1]s,%[2]s"),
			"pandas with blanks": edges(" source target\n", "%[3]d %[1]s %[2]s"),
			"R":                  edges(`"","V1","V2"`+"\n", `"%[4]d","%[1]s","%[2]s"`),
			"Neo4j":              edges(":START_ID(P),since:int,to:END_ID(P),:TYPE\n", "%[1]s,2011,%[2]s,KNOWS"),
		} {
			samples = append(samples, sampleFile{name: kind + " " + form, text: text, want: want})
		}
		checkFiles(t, "g.txt", samples)
	}
}

func TestLoneVerticesAreNoLoops(t *testing.T) {
	for _, text := range []string{"1: 2\n2:\n3:\n", "_id,_labels,_start,_end\n1,:P,,\n3,:P,,\n,,1,2\n"} {
		if g := loadText(t, text); describe(t, g) != "1-2 3" || g.Stats.Loops != 0 {
			t.Errorf("%q gives %q and %+v", text, describe(t, g), g.Stats)
		}
	}
}

func numbered(rows int, row func(i int) string) string {
	return strings.Join(lists.Map(lists.Identity[int](rows), row), "\n") + "\n"
}

// TestDoubts checks each message, and that the flags which it names settle it.
func TestDoubts(t *testing.T) {
	const ring = "1 2\n2 3\n3 4\n4 5\n5 1\n"
	type flags = format.Overrides
	asEdges, ends := flags{Format: format.EdgeList}, flags{Columns: []string{"1", "2"}}
	for _, c := range []struct {
		text, says string
		refused    bool
		cure       flags
		want       string // with the cure, if it is worth checking
	}{
		{"0,1,1,0\n1,0,0,0\n1,0,0,1\n0,0,1,0\n", "square matrix", true, asEdges, ""},
		{"1 2 3 4 5 6\n2 3 4 5 6 7\n", "transpose", true, ends, ""},
		{"[1 2]\n[2 3]\n", "brackets", true, asEdges, ""},
		{"((0, 0), (0, 1))\n((0, 1), (1, 1))\n", "brackets", true, flags{}, ""},
		{"(1,2)\t3\n(2,3)\t4\n", "brackets", false, asEdges, ""},
		{"a -- b\nb -- c\n", "--columns 1,3", true, flags{Columns: []string{"1", "3"}}, "a-b b-c"},
		{"1 2\n1 3 4\n2 3 4 5 6\n", "--format adjacency", true, flags{Format: format.Adjacency}, "1-2 1-3 1-4 2-3 2-4 2-5 2-6"},
		{"1\t2,3\n1\t4,5\n", "--format adjacency", false, flags{Format: format.Adjacency}, "1-2 1-3 1-4 1-5"},
		{"5 5\n" + ring, "--skip-lines 1", false, flags{SkipLines: 1}, "1-2 1-5 2-3 3-4 4-5"},
		{"5 7\n2 3 4 5\n3\n4 5\n\n\n", "--format metis", true, flags{}, ""},
		{"1,2.0\n2,3.0\n3,4.0\n4,1.0\n", "read as 2", false, asEdges, "1-2.0 2-3.0 3-4.0 4-1.0"},
		{ring + "1.0 3\n", "1 and 1.0 are two", false, asEdges, ""},
		{"a\x01b\nb\x01\\N\n", "Hive writes a null", false, asEdges, ""},
		{"% bip unweighted\n1 1\n1 2\n", "bipartite", false, asEdges, ""},
		{":START_ID(User),:END_ID(Film)\n1,1\n1,2\n", "bipartite", false, asEdges, ""},
		{numbered(9, func(i int) string { return fmt.Sprint(i, i/2, 20+i) }), "--columns 2,3", false, flags{Columns: []string{"2", "3"}}, ""},
		{"0,1\n" + numbered(9, func(i int) string { return fmt.Sprint(50+i, ",", 70) }), "--header yes", false, flags{Header: "yes"}, ""},
		{"1 2 1500000000\n2 3 1600000000\n", "looks like a time", false, flags{Unweighted: true}, "1-2 2-3"},
		{"a b 3 7\nb c 4 8\n", "4 is ignored", false, flags{Columns: []string{"1", "2", "4"}}, "a-b:7 b-c:8"},
		{"likes,from,to\n3,a,b\n", "--columns 2,3,1", false, flags{Columns: []string{"2", "3", "1"}}, "a-b:3"},
		{"0 1 0\n0 0 1\n1 0 0\n", "square matrix", true, asEdges, ""},
		{strings.Repeat("True,False,True,True\nFalse,True,True,False\n", 3), "all 0 or 1", true, asEdges, ""},
		{"{1,2}\n{2,3}\n", "brackets", true, asEdges, ""},
		{"<1,2>\n<2,3>\n", "brackets", true, asEdges, ""},
		{"1: 2 3\n1: 4 5\n", "a colon is left", true, flags{Format: format.Adjacency}, "1-2 1-3 1-4 1-5"},
		{"1 -> 2 5\n2 -> 3 7\n", "--columns 1,3,4", false, flags{Columns: []string{"1", "3", "4"}}, "1-2:5 2-3:7"},
		{"8 5\n" + ring + "1 3\n1 4\n2 4\n", "--skip-lines 1", false, flags{SkipLines: 1}, ""},
		{"from to weight\n4 1 2 5\n9 1 3 6\n11 2 3 7\n", "--columns 2,3,4", false, flags{Columns: []string{"2", "3", "4"}}, "1-2:5 1-3:6 2-3:7"},
		{"1500000000 1 2\n1500000020 2 3\n", "--columns 2,3", false, flags{Columns: []string{"2", "3"}}, "1-2 2-3"},
		{"2024-06-01,1,2\n2024-06-02,2,3\n", "--columns 2,3", false, flags{Columns: []string{"2", "3"}}, "1-2 2-3"},
		{"edge_id,u,v\n10,1,2\n14,2,3\n", "--columns 2,3", false, flags{Columns: []string{"2", "3"}}, "1-2 2-3"},
		{"1 2 0\n2 3 1500000000\n3 4 1600000000\n", "looks like a time", false, flags{Unweighted: true}, ""},
		{"c by hand\np edge 2 1\ne 1 2\n", "DIMACS", true, flags{}, ""},
		{"SEQ\x06\x19org.apache", "SequenceFile", true, flags{}, ""},
		{"ORC\x11\x00\x00", "ORC", true, flags{}, ""},
		{"Obj\x01\x04\x14avro.codec", "Avro", true, flags{}, ""},
	} {
		load := func(o flags) (g *Graph, said string, err error) {
			env := newEnv(t, 1, 0)
			env.Warn = func(message string) { said += message }
			g, err = Load(t.Context(), env, writeFile(t, t.TempDir(), "g", c.text), overriding(o))
			return g, fmt.Sprint(said, err), err
		}
		if _, said, err := load(flags{}); !strings.Contains(said, c.says) || (err != nil) != c.refused {
			t.Errorf("%q: got %s, want %q", c.text, said, c.says)
		}
		if fmt.Sprint(c.cure) == fmt.Sprint(flags{}) {
			continue
		}
		if g, said, err := load(c.cure); err != nil || strings.Contains(said, c.says) || c.want != "" && describe(t, g) != c.want {
			t.Errorf("%q with %+v: got %s, want %q", c.text, c.cure, said, c.want)
		}
	}
}

func TestWhatIsNotDoubted(t *testing.T) {
	checkFiles(t, "g.txt", []sampleFile{
		{name: "three weights", text: "1 2 1\n2 3 1\n3 1 1\n", want: "1-2:1 1-3:1 2-3:1"},
		{name: "KONECT's times", text: "% sym\n1 2 1 1500000000\n2 3 2 1600000000\n", want: "1-2:1 2-3:2"},
		{name: "truths", text: "a,b,True\nb,c,FALSE\n", want: "a-b:1 b-c:0"},
		{name: "brackets in names", text: "(Paris (France),Rome)\n", want: "Rome-Paris (France)"},
		{name: "tuples as ids", text: "(0, 0)\t(0, 1)\n", want: "(0, 0)-(0, 1)"},
		{name: "keys and values", text: "((1,2),0.5)\n((2,3),2)\n", want: "1-2:0.5 2-3:2"},
		{name: "Ctrl-A by name", text: "a b\x01c\n", options: overriding(format.Overrides{Separator: `\001`}), want: "c-a b"},
		{name: "notes", text: "1 2 3 met at work\n2 3 4 cousin\n2 4 5 old friend\n", want: "1-2:3 2-3:4 2-4:5"},
		{name: "places as ids", text: "0,0\t0,1\n0,0\t1,0\n", want: "0,0-0,1 0,0-1,0"},
		{name: "a tree", text: "1 0 4\n2 1 9\n3 0 2\n4 2 7\n5 1 1\n6 4 3\n7 3 8\n8 2 5\n", want: "0-1:4 0-3:2 1-2:9 1-5:1 2-4:7 2-8:5 3-7:8 4-6:3"},
		{name: "pandas' 0 1", text: " 0 1\n" + numbered(8, func(i int) string { return fmt.Sprint(i, 5, 6+i%2) }), want: "5-6 5-7", warning: "taken as a header"},
		{name: "ranks in lists", file: "g.adj", text: "1 1.0 2 3\n2 1.0 3\n3 1.0\n", refusal: "lists have weights"},
		{name: "bipartite with columns", text: "% bip\n1 2\n", options: overriding(format.Overrides{Columns: []string{"1", "2"}}), want: "1-2", warning: "bipartite"},
		{name: "weights in lists", file: "g.adj", text: "1 2:5 3:1\n2 3:4\n", refusal: "lists have weights"},
	})
}

func folderOf(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		writeFile(t, dir, name, text)
	}
	return dir
}

func TestPartsAreCompared(t *testing.T) {
	const log = "_delta_log/0000000000000000000"
	for _, c := range []struct {
		files map[string]string
		sampleFile
	}{
		{map[string]string{"edges": "from,to\n1,2\n", "nodes": "id,label\n1,0\n"}, sampleFile{refusal: "differs from"}},
		{map[string]string{"edges": "1 2\n", "labels": "1 3\n"}, sampleFile{want: "1-2 1-3", warning: "another table"}},
		{map[string]string{"a": "who,whom,n\n1,2,5\n", "b": "n,who,whom\n7,2,3\n"}, sampleFile{want: "1-2:5 2-3:7", warning: "taken as a header"}},
		{map[string]string{"a": "1\t2\n", "b": "2\t3,4\n3\t4\n4\t1,5,6\n"}, sampleFile{want: "1-2 1-4 2-3 2-4 3-4 4-5 4-6"}},
		{map[string]string{"src=1/a": "dst,weight\n2,5\n"}, sampleFile{refusal: "folder names"}},
		{
			map[string]string{"a": "1 2\n", "b c": "2 3\n", log + "0.json": `{"add":{"path":"a"}}`, log + "1.json": `{"remove":{"path":"a"}} {"add":{"path":"b%20c"}}`},
			sampleFile{want: "2-3", warning: "Delta table"},
		},
		{map[string]string{"a": "1 2\n", log + "7.json": `{"add":{"path":"a"}}`}, sampleFile{refusal: "Delta table"}},
	} {
		c.check(t, folderOf(t, c.files), 0)
	}
}

func TestHadoopGlobs(t *testing.T) {
	dir := folderOf(t, map[string]string{"x/a": "1 2\n", "x/b": "2 3\n", "y/z/c": "3 4\n"})
	for pattern, want := range map[string]string{"x/[!a]": "2-3", "x/[^a]": "2-3", "x/{a,b,?}": "1-2 2-3", "{x/{a,q},y/z}": "1-2 3-4"} {
		sampleFile{want: want}.check(t, filepath.Join(dir, pattern), 0)
	}
}

func TestArchiveLeavesNothingBehind(t *testing.T) {
	const text = "2 1\n2\n1\n"
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	must(t, w.WriteHeader(&tar.Header{Name: "../g.graph", Size: int64(len(text))}))
	_, err := w.Write([]byte(text))
	must(t, err)
	must(t, w.Close())
	path, outer := writeFile(t, t.TempDir(), "g.tgz", gzipped(archive.String())), t.TempDir()
	env := newEnv(t, 1, 0)
	t.Setenv("TMPDIR", outer)
	g, err := Load(t.Context(), env, path, Options{})
	must(t, err)
	if left, _ := os.ReadDir(outer); describe(t, g) != "1-2" || len(left) > 0 {
		t.Errorf("got %q, and left %v", describe(t, g), left)
	}
}

func TestOtherTables(t *testing.T) {
	isID := func(cell string) bool { return slices.Contains([]string{"ann", "bob", "7", "9"}, cell) }
	isHeader := func(cells []string) bool { return !slices.ContainsFunc(cells, isID) }
	id := format.Column{Names: []string{"id", "node"}}
	weights := format.TableSpec{Columns: []format.Column{id, {Names: []string{"weight"}}}, Positional: true, IsData: isID, IsHeader: isHeader}
	anyID := format.TableSpec{Columns: weights.Columns, Positional: true, IsData: func(string) bool { return true }}
	users := format.TableSpec{Columns: []format.Column{id, {Names: []string{"group"}, Optional: true}}, IsData: isID}
	anchors := format.TableSpec{Columns: []format.Column{{Label: "photos"}, {Label: "chat"}}, Positional: true, IsData: isID, IsHeader: isHeader}
	for _, c := range []struct {
		spec                format.TableSpec
		text, want, warning string
	}{
		{weights, ",who,load\n0,ann,5\n1,bob,6\n", "ann=5 bob=6 ", ""},
		{weights, "\"who\" \"load\"\n\"4\" \"ann\" 5\n\"8\" \"bob\" 6\n", "ann=5 bob=6 ", ""},
		{weights, ",0,1\n0,7,5\n1,9,6\n", "7=5 9=6 ", ""},
		{weights, ",load\n7,5\n9,6\n", "7=5 9=6 ", ""},
		{weights, "load,id\n5,ann\n6,bob\n", "ann=5 bob=6 ", ""},
		{weights, "person,node\nann,7\nbob,7\n", "ann=7 bob=7 ", ""},
		{weights, "('ann', 5)\n('bob', 6)\n", "ann=5 bob=6 ", ""},
		{weights, "ann\x015\n", "ann=5 ", ""},
		{weights, "id,age,load\nann,30,5\n", "ann=30 ", `"age" is read as the weight, and "load" is ignored`},
		{weights, "ann 1500000000\nbob 1600000000\n", "ann=1500000000 bob=1600000000 ", "like a time"},
		{anyID, numbered(8, func(i int) string { return fmt.Sprint(i, 9-i, 1) }), "0=9 1=8 2=7 3=6 4=5 5=4 6=3 7=2 ", "if it is an index"},
		{users, "id group\n1 7 a\n2 9 b\n3 ann a\n", "1=7 2=9 3=ann ", "one cell more"},
		{users, "index id group\n1 7 a\n2 9 b\n", "7=a 9=b ", ""},
		{users, "id,group\nann,NA\nbob,\"NA\"\n", "ann= bob=NA ", "line 2: the group NA"},
		{users, ",group\nann,a\nbob,b\n", "ann=a bob=b ", ""},
		{users, "personId:ID(Person),group:string\nann,a\n", "ann=a ", ""},
		{anchors, "photos,chat\nann,bob\n", "ann=bob ", ""},
		{anchors, ",chat_id,photos_id\n0,ann,bob\n", "bob=ann ", "another order"},
		{anchors, "chat,other\nann,bob\n", "ann=bob ", "not followed"},
	} {
		env, got, warned := newEnv(t, 1, 0), "", ""
		env.Warn = func(message string) { warned += message }
		err := ReadTable(t.Context(), env, writeFile(t, t.TempDir(), "t", c.text), c.spec, func(row *format.Table) error {
			got += fmt.Sprintf("%s=%s ", row.Cell(0), row.Cell(1))
			return nil
		})
		if err != nil || got != c.want || !strings.Contains(warned, c.warning) || c.warning == "" && warned != "" {
			t.Errorf("%q: got %q, %q and %v; want %q and %q", c.text, got, warned, err, c.want, c.warning)
		}
	}
}

func TestPandasTables(t *testing.T) {
	for _, name := range []string{"named.parquet", "named.feather", "reordered"} {
		sampleFile{want: "1-2:5 2-3:7"}.check(t, filepath.Join("testdata/pandas", name), 0)
	}
	sampleFile{want: "1-2:5 2-3:7", warning: "passed over"}.check(t, "testdata/pandas/keyed.parquet", 0)
	for _, name := range []string{"truths-v1.parquet", "truths-v2.parquet", "truths.feather"} {
		sampleFile{want: "1-2:1 2-3:0"}.check(t, filepath.Join("testdata/pandas", name), 0)
	}
}

func TestInspectReadsOnlyTheStart(t *testing.T) {
	text := "from,to,weight\n" + numbered(20_000, func(i int) string { return fmt.Sprintf("a%d,%d,0.5", i, i) }) + "broken\n"
	inspect := Inspect{Graph: Input{Path: writeFile(t, t.TempDir(), "g.gz", gzipped(text))}}
	found, err := inspect.Run(t.Context(), newEnv(t, 1, 0))
	must(t, err)
	const want = `edge list (gzip), separated by commas, ids in columns "from" and "to", weights in "weight", undirected`
	if last := found.Edges[len(found.Edges)-1]; found.ReadAs != want || last.From != "a4" || last.To != "4" || *last.Weight != 0.5 {
		t.Errorf("got %+v", found)
	}
}
