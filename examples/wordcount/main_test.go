package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"maps"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/mr/hadoop"
)

func TestMain(m *testing.M) {
	hadoop.ServeTask() // a container runs this program under another name
	testscript.Main(m, map[string]func(){"wordcount": main})
}

// A vocabulary turns a fraction, drawn uniformly, into the rank of a word.
type vocabulary func(fraction float64) uint64

// zipf makes the frequency of a word about inverse to its rank.
func zipf(words float64) vocabulary {
	return func(fraction float64) uint64 { return uint64(math.Pow(words, fraction)) }
}

// writeText writes about size bytes, in lines of ten words. Words of a higher rank are longer.
func writeText(w io.Writer, size int, rankOf vocabulary) error {
	random := hash.Stream(1)
	var line []byte
	for ; size > 0; size -= len(line) {
		line = line[:0]
		for range 10 {
			rank := rankOf(float64(random.Below(1<<30)) / (1 << 30))
			line = append(line, 'a'+byte(rank%23), 'a'+byte(rank%19))
			line = append(strconv.AppendUint(line, rank, 26), ' ')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// checkCounts runs the program on a text of several splits, and returns the bytes of its files.
func checkCounts(t *testing.T, inputDir, outputDir string, flags ...string) (files string) {
	fsys, input, output := hdfsio.NewMux(t.Context()), hdfsio.Join(inputDir, "text"), hdfsio.Join(outputDir, "counts")
	defer func() { must(t, fsys.Close()) }()
	var text bytes.Buffer
	must(t, writeText(&text, 3<<20, zipf(1e6)))
	must(t, hdfsio.WriteFile(fsys, input, func(w *bufio.Writer) error { return writeText(w, 3<<20, zipf(1e6)) }))
	if printed, err := exec.CommandContext(t.Context(), "wordcount", append(flags, input, output)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, printed)
	}
	for i := range 8 {
		part, err := hdfsio.ReadFile(fsys, hdfsio.Join(output, fmt.Sprintf("part-%05d", i)))
		must(t, err)
		files += string(part)
	}
	got, want := map[string]int{}, map[string]int{}
	for _, word := range strings.Fields(text.String()) {
		want[word]++
	}
	for line := range strings.Lines(files) {
		word, count, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		got[word], _ = strconv.Atoi(count)
	}
	if _, err := fsys.Stat(hdfsio.Join(output, "_SUCCESS")); err != nil || !maps.Equal(got, want) || strings.Count(files, "\n") != len(want) {
		t.Errorf("the counts of %d words are not those of the text's %d, or error %v", len(got), len(want), err)
	}
	return files
}

func TestCounts(t *testing.T) {
	dir := t.TempDir()
	if checkCounts(t, dir, dir, "--memory", "64MiB", "--workers", "1") != checkCounts(t, dir, dir, "--workers", "3") {
		t.Error("the memory or the workers change the bytes")
	}
}
