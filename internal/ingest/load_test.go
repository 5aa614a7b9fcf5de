package ingest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func TestEdgeListEqualsPlainCount(t *testing.T) {
	dir, env := t.TempDir(), newEnv(t, 3, 0)
	id := rapid.SampledFrom([]string{"0", "1", "2", "10", "63", "64", "70000", "007", "134217728", "4294967296", "429496729a", "18446744073709551615", "x", "Zoë", "user9", "user10"})
	seeded.Check(t, func(r *rapid.T) {
		text, want, stats := "from to weight\n", map[[2]string]int64{}, Stats{}
		for range rapid.IntRange(1, 40).Draw(r, "rows") {
			u, v, weight := id.Draw(r, "u"), id.Draw(r, "v"), rapid.Int64Range(0, 1<<40).Draw(r, "weight")
			text += fmt.Sprintln(u, v, weight)
			if _, repeated := want[[2]string{u, v}]; u == v {
				stats.Loops++
				continue
			} else if repeated {
				stats.Repeats++
			}
			want[[2]string{u, v}] += weight
			want[[2]string{v, u}] += weight
		}
		options := Options{splitBytes: rapid.Int64Range(1, 300).Draw(r, "split"), batchSize: rapid.IntRange(1, 9).Draw(r, "batch")}
		g, err := Load(t.Context(), env, writeFile(r, dir, "g.txt", text), options)
		must(r, err)
		describe(r, g)
		whole, err := g.Load()
		must(r, err)
		got := map[[2]string]int64{}
		for v := range uint32(g.Shape.N) {
			neighbors, weights := whole.Edges(v)
			for i, u := range neighbors {
				got[[2]string{g.IDs.Name(v), g.IDs.Name(u)}] = weights[i]
			}
		}
		if !maps.Equal(got, want) || g.Stats != stats {
			r.Fatalf("got %v and %+v, want %v and %+v", got, g.Stats, want, stats)
		}
	})
}

// The graph has several blocks, and each form takes another chain of jobs to them.
func TestEveryFormGivesTheSameBlocks(t *testing.T) {
	truth, dir := graphtest.Random(1, 6000, 50_000, 1), t.TempDir()
	var twice, oneSided strings.Builder
	lists := make([]string, truth.N)
	for v := range truth.N {
		fmt.Fprintln(&twice, v+1, v+1)
	}
	for _, e := range slices.Backward(truth.Edges) {
		fmt.Fprintf(&twice, "%d %d\n%[2]d %[1]d\n", e.U+1, e.V+1)
		lists[e.V] += fmt.Sprint(" ", e.U+1)
	}
	fmt.Fprintf(&oneSided, "%d %d\n%s\n", truth.N, len(truth.Edges), strings.Join(lists, "\n"))
	whole := truth.Block()
	for v := range truth.N {
		row, _ := whole.Row(v)
		slices.Sort(row)
	}
	paths := []string{
		truth.WriteMETIS(t),
		writeFile(t, dir, "twice.txt", twice.String()),
		writeFile(t, dir, "twice.gz", gzipped(twice.String())),
		writeFile(t, dir, "half.graph", oneSided.String()),
	}
	for _, path := range paths {
		for _, memory := range []int64{0, 1 << 16} {
			options := Options{splitBytes: memory, batchSize: int(memory >> 4)}
			options.Unweighted = true
			g, err := Load(t.Context(), newEnv(t, 2, memory), path, options)
			must(t, err)
			describe(t, g)
			got, err := g.Blocks.Collect()
			must(t, err)
			want, _ := jobs.NewLevel(whole, g.Vertices, g.Shape.Shift).Blocks.Collect()
			if len(want) < 2 || !reflect.DeepEqual(got, want) || !g.IDs.FromOne() {
				t.Errorf("%s with memory %d: its %d blocks or its ids differ", path, memory, len(got))
			}
		}
	}
}

func TestFoldersAndGlobs(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"_SUCCESS": "", ".part-0.crc": "\x00junk", "_temporary/part-9": "8,9\n",
		"day=1/part-0": "id,src,dst\n7,a,b\n", "day=1/part-1": "", "day=1/part-2.gz": gzipped("dst,src\nc,b\n"), "day=2/part-0": "7,c,d\n",
	} {
		writeFile(t, dir, name, text)
	}
	sampleFile{want: "a-b b-c c-d"}.check(t, dir, 0)
	sampleFile{want: "a-b c-d"}.check(t, filepath.Join(dir, "*", "part-0"), 0)
	sampleFile{refusal: "no file matches"}.check(t, filepath.Join(dir, "*.csv"), 0)
	sampleFile{refusal: "no file or folder"}.check(t, filepath.Join(dir, "none"), 0)
	writeFile(t, dir, "day=2/part-1", "id,src,dst\n7,d,e\n7,f\n")
	sampleFile{refusal: "part-1: line 3:"}.check(t, dir, 0)
	writeFile(t, dir, "day=2/part-1", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n")
	sampleFile{refusal: "only an edge list"}.check(t, dir, 0)
}

func TestFailedReadIsRetriedAndNoInputError(t *testing.T) {
	path := writeFile(t, t.TempDir(), "g.gz", gzipped("1 2\n2 3\n"))
	for failures, succeeds := range map[int64]bool{1: true, 99: false} {
		var reads atomic.Int64
		fsys := faultfs.Wrap(hdfsio.Local(), func(op faultfs.Op, _ string) error {
			if op == faultfs.Read && reads.Add(1) <= failures {
				return errors.New("the disk failed")
			}
			return nil
		})
		_, err := Load(t.Context(), jobs.NewEnv(mr.NewLocal(mr.LocalOptions{FS: fsys}), 1, 1<<30), path, Options{})
		if (err == nil) != succeeds || errors.Is(err, fault.ErrInput) {
			t.Errorf("after %d failures: %v", failures, err)
		}
	}
}

func TestCancelWhileAPipeWaits(t *testing.T) {
	temporary := t.TempDir()
	env := newEnv(t, 1, 0)
	t.Setenv("TMPDIR", temporary)
	reader, writer, err := os.Pipe()
	must(t, err)
	defer func() { must(t, writer.Close()) }()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Load(ctx, env, fmt.Sprint("/dev/fd/", reader.Fd()), Options{})
	if left, _ := os.ReadDir(temporary); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v, and left %v", err, left)
	}
	must(t, reader.Close())
}

// FuzzLoad checks that any file is refused or gives a sound graph, the same in
// splits as whole, and the same again from each form that it can be written in.
func FuzzLoad(f *testing.F) {
	for kind, text := range []string{
		"Title\n\nsource;target;weight\r\n\"a;\n\"\"\";#b;1,5\n7;007;2\nsource;target;1\n",
		"% c\n3 2 011 2\n1 2 2 5\n3 4 1 5 3 0.5\n5 6 2 0.5\n",
		"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1e-3\n3 3 4\n",
		"1 2\n2 5\n5 5\n9 9\n", "2 1\n2\n\n",
	} {
		f.Add(text, uint8(kind))
	}
	env, dir := newEnv(f, 1, 0), f.TempDir()
	env.Memory = 64 << 20
	f.Fuzz(func(t *testing.T, text string, kind uint8) {
		path := writeFile(t, dir, []string{"g.txt", "g.graph", "g.mtx"}[kind%3], text)
		g, err := Load(t.Context(), env, path, Options{BytesPerVertex: 4096})
		inSplits, splitErr := Load(t.Context(), env, path, Options{BytesPerVertex: 4096, splitBytes: 7, batchSize: 2})
		if err != nil || splitErr != nil {
			if !errors.Is(err, fault.ErrInput) || !errors.Is(splitErr, fault.ErrInput) {
				t.Fatalf("whole: %v; in splits: %v", err, splitErr)
			}
			return
		}
		want := describe(t, g)
		if got := describe(t, inSplits); got != want {
			t.Fatalf("in splits %q, whole %q", got, want)
		}
		for _, path := range writeEveryForm(t, g, dir) {
			again, err := Load(t.Context(), env, path, Options{})
			must(t, err)
			if got := describe(t, again); got != want {
				t.Fatalf("%s gives %q, want %q", path, got, want)
			}
		}
	})
}

// writeEveryForm writes g in the forms that can hold all of it.
func writeEveryForm(t *testing.T, g *Graph, dir string) (paths []string) {
	env := newEnv(t, 2, 0)
	save := func(name string, text Text, err error) {
		var content strings.Builder
		w := bufio.NewWriter(&content)
		must(t, errors.Join(err, text.Write(w), w.Flush()))
		paths = append(paths, writeFile(t, dir, name, content.String()))
	}
	// Rounded weights may be scaled otherwise when they are read again.
	exact := g.EdgeUnit == 1 && !slices.ContainsFunc(g.VertexUnits, func(unit float64) bool { return unit != 1 })
	if g.IDs.FromOne() && exact {
		text, err := g.METIS(t.Context(), env)
		save("out.graph", text, err)
	}
	for _, separator := range []byte{'\t', ','} {
		if g.Vertices.Weights == nil && exact {
			text, err := g.EdgeList(t.Context(), env, separator)
			save(fmt.Sprint("out", separator), text, err)
		}
	}
	store := filepath.Join(dir, "store")
	must(t, g.WriteStore(t.Context(), env, store, hdfsio.Uncompressed))
	return append(paths, store)
}
