package format

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/seeded"
)

func TestParseNumber(t *testing.T) {
	refused := math.Inf(-1)
	for _, c := range []struct {
		text    string
		decimal byte
		want    float64
	}{
		{"1,5", 0, 1.5}, {"0,125", 0, 0.125}, {"1.234", 0, 1.234}, {"1.234", ',', 1234}, {"1,234", '.', 1234}, {"1,234", ',', 1.234},
		{"1,234.5", 0, 1234.5}, {"1.234,5", 0, 1234.5}, {"1.234,567", 0, 1234.567}, {"1,234,567", 0, 1234567}, {"1234,567", 0, 1234.567},
		{"1\u00a0234,5", 0, 1234.5}, {"1'234.5", 0, 1234.5}, {"−2,5E-1", 0, -0.25}, {"50 %", 0, 0.5}, {"-0,125", 0, -0.125},
		{"1,234", 0, refused}, {"-1,234", 0, refused}, {"1,2,3", 0, refused}, {"", 0, refused}, {"2024-01-02", 0, refused},
	} {
		if got, err := parseNumber([]byte(c.text), c.decimal); (err != nil) != (c.want == refused) || err == nil && got != c.want {
			t.Errorf("%q with the mark %q: got %v, %v; want %v", c.text, c.decimal, got, err, c.want)
		}
	}
}

func TestQuickWeightsEqualSlowOnes(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[0-9]{1,8}(\.[0-9]{0,18})?`).Draw(t, "weight")
		want, _ := strconv.ParseFloat(text, 64)
		if got, length := leadingWeight([]byte(text+"\n"+strings.Repeat("7", slack)), 0, '.'); got != floatWeight(want) || length != len(text) {
			t.Fatalf("got %v from %d bytes", got.Float(), length)
		}
	})
}

func TestScaleWritesExactDecimals(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		fixed, scale := rapid.Int64Range(0, 1<<50).Draw(t, "fixed"), Scale(rapid.IntRange(-30, 30).Draw(t, "scale"))
		text := scale.Append([]byte("x"), fixed)[1:]
		got, err := strconv.ParseFloat(string(text), 64)
		if want, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", fixed, -scale), 64); err != nil || got != want || ScaleOf(scale.Unit()) != scale {
			t.Fatalf("got %s, want %v", text, want)
		}
	})
}

func TestSplitsHaveEachLineOnce(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		text := strings.ReplaceAll(rapid.StringMatching(`[abL\n\n]{1,30}`).Draw(t, "text"), "L", strings.Repeat("x", 5000))
		size, joined := rapid.IntRange(1+len(text)/50, len(text)).Draw(t, "size"), ""
		for offset := 0; offset < len(text); offset += size {
			split, err := LinesOf(iotest.HalfReader(strings.NewReader(text[offset:])), int64(size), offset == 0)
			if err != nil {
				t.Fatal(err)
			}
			part, _ := io.ReadAll(split)
			if joined += string(part); joined != text && !strings.HasSuffix(joined, "\n") {
				t.Fatalf("the split at %d ends inside a line", offset)
			}
		}
		if joined != text {
			t.Fatalf("got %d bytes, want %d", len(joined), len(text))
		}
	})
}

var placeSpec = TableSpec{Columns: []Column{{Names: []string{"id", "user"}}, {Names: []string{"lat", "latitude"}}, {Names: []string{"max"}, Optional: true}}}

// readTable lists each row's line and cells, the second as a number if numeric is set.
func readTable(content string, spec TableSpec, numeric bool) (string, error) {
	text, err := Open(strings.NewReader(content), "")
	if err != nil {
		return "", err
	}
	table, err := NewTable(text, spec, nil)
	if err != nil {
		return "", err
	}
	var rows []string
	for table.Next() {
		second := string(table.Cell(1))
		if numeric {
			x, err := table.Number(1)
			if err != nil {
				return "", err
			}
			second = fmt.Sprint(x)
		}
		rows = append(rows, fmt.Sprintf("%d:%s|%s|%s", table.Line(), table.Cell(0), second, table.Cell(2)))
	}
	return strings.Join(rows, " "), table.Err()
}

func TestTable(t *testing.T) {
	positional := TableSpec{Columns: make([]Column, 3), Positional: true}
	for _, c := range []struct {
		text, want string
		spec       TableSpec
	}{
		{"id,lat\na,1.5\n", "2:a|1.5|", placeSpec},
		{"\ufeffPlaces\r\n\r\nMAX;Latitude;User\r\n3;-1,5;\"a;b\"\r\n;;\r\n;1,250;c\r\n", "4:a;b|-1.5|3 6:c|1.25|", placeSpec},
		{"id\tlat\na\tNaN\n", `line 2: the lat "NaN" is not a number`, placeSpec},
		{"id;lat\na;1,250\n", `line 2: the lat "1,250" may have a decimal comma or a thousands comma: write it without the comma`, placeSpec},
		{"id,lon\na,1\n", `line 1: the first row must name the columns id, lat, but it is "id,lon"`, placeSpec},
		{"1\t\t3\n\t5\t6\n", "1:1||3 2:|5|6", positional},
		{"left right\n1 2\n", "2:1|2|", positional},
		{"left,right\n,2\n3,4\n", "2:|2| 3:3|4|", positional},
		{"ann,anna\nbob,\n", "1:ann|anna| 2:bob||", positional},
	} {
		got, err := readTable(c.text, c.spec, !c.spec.Positional)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q: got %q, want %q", c.text, got, c.want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("T\n\nuser;lat\n\"a\n\"\"\";1.234,5\n", "\" x\t")
	f.Fuzz(func(t *testing.T, content, id string) {
		if _, err := readTable(content, placeSpec, true); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatal(err)
		}
		if id = strings.ToValidUTF8(id, "?"); id == "" || strings.ContainsAny(id, "\x00\r") {
			return
		}
		spec := placeSpec
		spec.IsData = func(string) bool { return true }
		written := "id\tlat\n" + string(QuoteTail([]byte(id), 0)) + "\t1\n"
		if got, err := readTable(written, spec, true); err != nil || got != "2:"+id+"|1|" {
			t.Fatalf("%q comes back as %q, %v", written, got, err)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	var edges, lists strings.Builder
	for i := range 1 << 20 {
		fmt.Fprintln(&edges, i*7919%1_000_000, i*104729%1_000_000)
		fmt.Fprint(&lists, i*7919%1_000_000+1, string(" \n"[i*i%211/200]))
	}
	run := func(name, text string, parse func(io.Reader) error) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if err := parse(strings.NewReader(text)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("edges", edges.String(), func(text io.Reader) error {
		_, err := ParseEdges(text, &Layout{Separator: blanks, To: 1, Weight: 2}, 1<<16, func(*Edges) {})
		return err
	})
	run("metis", lists.String(), func(text io.Reader) error {
		_, err := ParseLists(text, &Layout{N: 1_000_000, Weight: -1}, 1<<16, func(*Lists) {})
		return err
	})
}
