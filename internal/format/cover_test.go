package format

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
)

func coverRows(content []byte, known ...string) (rows []string, err error) {
	text, err := Open(bytes.NewReader(content), "")
	if err != nil {
		return nil, err
	}
	r, err := NewCoverReader(text, func(id string) bool { return slices.Contains(known, id) })
	for err == nil && r.Next() {
		var ids [][]byte
		var name []byte
		ids, name, err = r.Row()
		rows = append(rows, fmt.Sprintf("%s%q", name, ids))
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
