package format

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func coverRows(content []byte, known ...string) (rows []string, err error) {
	return coverRowsInPieces(content, ChunkBytes, known...)
}

func coverRowsInPieces(content []byte, pieceBytes int, known ...string) (rows []string, err error) {
	text, err := Open(bytes.NewReader(content), "")
	if err != nil {
		return nil, err
	}
	r, err := NewCoverReader(text, func(id string) bool { return slices.Contains(known, id) })
	if err != nil {
		return nil, err
	}
	r.breaker.pieceBytes = pieceBytes
	var line []string
	for err == nil && r.Next() {
		var ids [][]byte
		var name []byte
		if ids, name, err = r.Row(); r.Continues() {
			rows, ids = rows[:len(rows)-1], ids[1:]
		} else {
			line = nil
		}
		for _, id := range ids {
			line = append(line, string(id))
		}
		rows = append(rows, fmt.Sprintf("%s%q", name, line))
	}
	if err == nil {
		err = r.Err()
	}
	return rows, err
}

func TestCoversAreReadHoweverTheyWereSaved(t *testing.T) {
	known := []string{"1", "2", "3", "Wei Chen", "Li, Na", "#go", "user", "group"}
	for content, want := range map[string]string{
		"1\t2\t3\n2\n":                       `[["1" "2" "3"] ["2"]]`,
		"# made by hand\r\n1 2  3 \r\n\r\n2": `[["1" "2" "3"] ["2"]]`,
		"1\t2 3\n":                           `[["1" "2" "3"]]`,
		"\ufeff1,2,3\n2,,\n":                 `[["1" "2" "3"] ["2" "" ""]]`,
		"1\n2\n3\n1;2\n":                     `[["1"] ["2"] ["3"] ["1" "2"]]`,
		"Wei Chen\tLi, Na\n":                 `[["Wei Chen" "Li, Na"]]`,
		"Wei Chen\nLi, Na\n":                 `[["Wei Chen"] ["Li, Na"]]`,
		"Wei Chen,\"Li, Na\"\n":              `[["Wei Chen" "Li, Na"]]`,
		"#go\t1\n#go\n#no\n":                 `[["#go" "1"] ["#go"]]`,
		"user\tgroup\n":                      `[["user" "group"]]`,
		"id\tcommunity\n1\t0\n1\t7\n":        `[0["1"] 7["1"]]`,
		"Cluster,Node\nred,Wei Chen\n":       `[red["Wei Chen"]]`,
	} {
		if rows, err := coverRows([]byte(content), known...); err != nil || fmt.Sprint(rows) != want {
			t.Errorf("%q gives %v, %v; want %s", content, rows, err, want)
		}
	}
}

func TestALineInPiecesIsReadAsAWhole(t *testing.T) {
	known := []string{"1", "2", "3", "Li, Na", "#go", `5"`, "a\n,\"b"}
	for _, content := range []string{
		"1\t2\t#go\t3\n# 1\t\"2\t3\n#go\t2\t1\n2",
		"1 2  3 #go\r\n3 1\r\n",
		"1,\"Li, Na\",5\",2,\"a\n,\"\"b\",3\n2,1\n",
		"1,2,3\n1,2,3\n1,\"2\"x\n",
	} {
		want, wantErr := coverRows([]byte(content), known...)
		for pieceBytes := 1; pieceBytes < 12; pieceBytes++ {
			got, err := coverRowsInPieces([]byte(content), pieceBytes, known...)
			if fmt.Sprint(err) != fmt.Sprint(wantErr) || err == nil && !slices.Equal(got, want) {
				t.Errorf("%q in pieces of %d bytes gives %v, %v; want %v, %v", content, pieceBytes, got, err, want, wantErr)
			}
		}
	}
}

func TestTheSeparatorOfALongLineIsFound(t *testing.T) {
	const count = 150000
	rows, err := coverRows([]byte(strings.Repeat(`"Li, Na";`, count)+"1\n"), "Li, Na", "1")
	if err != nil || len(rows) != 1 || strings.Count(rows[0], `"Li, Na"`) != count {
		t.Errorf("got %d rows, %v", len(rows), err)
	}
}

func FuzzCover(f *testing.F) {
	f.Add([]byte("1\t2\n#go\n\"1\",2\n"))
	f.Add([]byte("id,community\n1,a\n2\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		rows, err := coverRows(content, "1", "2", "#go")
		if err == nil && slices.Contains(rows, "[]") {
			t.Errorf("%q gives a row without cells", content)
		}
	})
}
