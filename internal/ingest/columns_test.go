package ingest

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

const sampleTables = "testdata/tables"

func tablesIn(t testing.TB, dir string) []string {
	paths, err := filepath.Glob(filepath.Join(dir, "*-*"))
	if len(paths) < 20 {
		t.Fatalf("%s has %d tables: %v", dir, len(paths), err)
	}
	return paths
}

// checkTables reads what write_tables.py wrote, whole and with a split for each row group.
func checkTables(t *testing.T, dir string, rows int) {
	for _, path := range tablesIn(t, dir) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s := sampleFile{refusal: fmt.Sprintf(`row %d: column "target" is null`, rows)}
			if kind, _, _ := strings.Cut(filepath.Base(path), "-"); kind != "null" {
				env, warning := newEnv(t, 1, 0), ""
				env.Warn = func(message string) { _, warning, _ = strings.Cut(message, ": ") }
				g, err := Load(t.Context(), env, filepath.Join(dir, kind+".txt"), overriding(format.Overrides{Header: "yes"}))
				must(t, err)
				s = sampleFile{want: describe(t, g), warning: warning}
			}
			s.check(t, path, 0)
			s.options.splitBytes, s.options.batchSize = int64(10*rows), rows/5
			s.check(t, path, 1)
		})
	}
}

func TestTablesEqualText(t *testing.T) { checkTables(t, sampleTables, 12) }

func TestTableColumnsAreChecked(t *testing.T) {
	sampleFile{refusal: "floating-point"}.check(t, sampleTables+"/floats.parquet", 0)
	for columns, refusal := range map[string]string{"extra,source": "cannot hold ids", "source,target,extra": "cannot hold weights", "2,9": "column 9", "2,nobody": "no column"} {
		sampleFile{refusal: refusal, options: overriding(format.Overrides{Columns: strings.Split(columns, ",")})}.check(t, sampleTables+"/text-nested.parquet", 0)
	}
}

func TestCutTablesAreRefused(t *testing.T) {
	for _, name := range []string{"text-decimal.parquet", "text-lz4.arrow", "text-deltas.arrows"} {
		content, err := os.ReadFile(filepath.Join(sampleTables, name))
		must(t, err)
		for size := len(content) - 8; size > 8; size -= 88 {
			sampleFile{refusal: "damaged or cut off"}.check(t, writeFile(t, t.TempDir(), name, string(content[:size])), 0)
		}
	}
}

// FuzzTables changes a byte of a table. Not every change can be noticed, as few writers add checksums.
func FuzzTables(f *testing.F) {
	paths := tablesIn(f, sampleTables)
	for i := range 20 * len(paths) {
		f.Add(uint(i), uint(i*131), byte(0x7f+i%2*0x80))
	}
	f.Fuzz(func(t *testing.T, file, at uint, value byte) {
		content, err := os.ReadFile(paths[file%uint(len(paths))])
		if err != nil { // a folder
			return
		}
		content[at%uint(len(content))] = value
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err = Load(t.Context(), newEnv(t, 1, 0), writeFile(t, t.TempDir(), "edges", string(content)), Options{})
		if runtime.ReadMemStats(&after); err != nil && !errors.Is(err, fault.ErrInput) || after.TotalAlloc-before.TotalAlloc > 512<<20 {
			t.Fatalf("allocated %d bytes, and got the error %v", after.TotalAlloc-before.TotalAlloc, err)
		}
	})
}

func TestListEqualsText(t *testing.T) {
	ends := [][2]string{{"007", "7"}, {"7", "007"}, {"x", "x"}, {"3", "7"}, {"3", "y"}}
	g, err := LoadList(t.Context(), newEnv(t, 2, 0), "", ends, []float64{0.1, 2, 1, 1e-3, 5}, Options{batchSize: 2})
	must(t, err)
	if got, want := describe(t, g), describe(t, loadText(t, "007 7 0.1\n7 007 2\nx x 1\n3 7 1e-3\n3 y 5\n")); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for refusal, list := range map[string]struct {
		ends    [][2]string
		weights []float64
	}{
		"is empty: it has no":  {},
		"index 0: an id":       {ends: [][2]string{{"a", ""}}},
		"5 edges and 1 weight": {ends, []float64{1}},
		`index 1: "NaN"`:       {ends[:2], []float64{1, math.NaN()}},
	} {
		if _, err := LoadList(t.Context(), newEnv(t, 1, 0), "", list.ends, list.weights, Options{}); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), refusal) {
			t.Errorf("got the error %v, want %q", err, refusal)
		}
	}
}

func TestHeadersAboveTextIDs(t *testing.T) {
	const rows, guessed = "ann,bob\nbob,cat\n", "taken as a header"
	checkFiles(t, "edges.csv", []sampleFile{
		{name: "letters", text: "u,v\n" + rows, want: "ann-bob bob-cat", warning: guessed},
		{name: "numbered", text: "user1,user2\n" + rows, want: "ann-bob bob-cat"},
		{name: "suffixed", text: "a_id,b_id\n" + rows, want: "ann-bob bob-cat", warning: guessed},
		{name: "letters as ids", text: "a,b\nc,d\n", want: "a-b c-d"},
		{name: "letters that recur", text: "u,v\nv,bob\n", want: "u-v v-bob"},
		{name: "numbered ids", text: "u1,u2\nu3,u4\n", want: "u1-u2 u3-u4"},
		{name: "users as ids", text: "user1,user2\nuser3,user4\n", want: "user1-user2 user3-user4", warning: "give --header yes"},
		{name: "unknown words", text: "von,nach\n" + strings.Repeat("k1,k2\n", 4), want: "k1-k2 von-nach", warning: "give --header yes"},
	})
}
