package ingest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

const (
	sampleStore = "testdata/store-v1"
	sampleGraph = "1=3 1=0.5 1-2:1.5 2=1 2=2 2-3:4 3=0 3=1 4=2 4=2 4"
)

func TestVersion1StoreOpens(t *testing.T) {
	sampleFile{want: sampleGraph}.check(t, sampleStore, 0)
	sampleFile{want: "1=3 1=0.5 1-2 2=1 2=2 2-3 3=0 3=1 4=2 4=2 4", options: overriding(format.Overrides{Unweighted: true})}.check(t, sampleStore, 0)
	sampleFile{refusal: "above 1", options: Options{MaxWeight: 1}}.check(t, sampleStore, 0)
}

func TestVersion2StoreOpens(t *testing.T) {
	const store = "testdata/store-v2"
	sampleFile{want: "1=3 1-2:7 2=5 3=0 3"}.check(t, store, 0)
	g, err := Load(t.Context(), newEnv(t, 1, 0), store, Options{})
	if err != nil || !slices.Equal(g.Sizes, []int64{9, 0, 4}) {
		t.Errorf("the sizes are lost; error %v", err)
	}
}

func TestMETISSizesAreRead(t *testing.T) {
	for text, want := range map[string][]int64{
		"3 1 100\n4 3\n\n6 1\n\n":         {4, 1, 6},
		"3 1 100\n4 2\n% note\n5.0 1\n":   {4, 5, 1},
		"2 1 111 2\n9 3 4 2 7\n8 5 0 1 7": {9, 8},
		"2 1 100\n0.5 2\n1 1\n":           nil,
		"2 1 100\n2147483648 2\n1 1\n":    nil,
		"2 1 010\n4 2\n5 1\n":             nil,
	} {
		g, err := Load(t.Context(), newEnv(t, 1, 0), writeFile(t, t.TempDir(), "g.graph", text), Options{splitBytes: 4})
		must(t, err)
		if !slices.Equal(g.Sizes, want) {
			t.Errorf("%q has the sizes %v, not %v", text, g.Sizes, want)
		}
	}
}

func copyOfSample(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "store")
	must(t, os.CopyFS(dir, os.DirFS(sampleStore)))
	return dir
}

func loadText(t *testing.T, text string) *Graph {
	g, err := Load(t.Context(), newEnv(t, 1, 0), writeFile(t, t.TempDir(), "g.txt", text), Options{})
	must(t, err)
	return g
}

func TestStoreKeepsIDsUnderEachCompression(t *testing.T) {
	g, dir := loadText(t, "5 6\n6 9\n9 007\nZoë 134217728\n"), t.TempDir()
	for _, compression := range []hdfsio.Compression{hdfsio.Uncompressed, hdfsio.LZ4, hdfsio.Zstd} {
		must(t, g.WriteStore(t.Context(), newEnv(t, 1, 0), dir, compression))
		sampleFile{want: "5-6 6-9 9-007 Zoë-134217728"}.check(t, dir, 0)
	}
}

func TestTasksWriteTheStoreThatOneProcessWould(t *testing.T) {
	g, byTasks, byOne := loadText(t, "a b\n"), t.TempDir(), t.TempDir()
	must(t, g.WriteStore(t.Context(), newEnv(t, 2, 0), byTasks, hdfsio.Zstd))
	must(t, hdfsio.WriteStore(hdfsio.Local(), byOne, hdfsio.StoredGraph{Shape: g.Shape, EdgeUnit: 1}, hdfsio.Zstd, func(i int) (*graph.Block, *hdfsio.VertexBlock, error) {
		edges, err := g.Blocks.At(i)
		return edges, &hdfsio.VertexBlock{IDs: []byte("ab"), Offsets: []int32{0, 1, 2}}, err
	}))
	got, _ := os.ReadFile(filepath.Join(byTasks, "kerf-store.json"))
	if want, err := os.ReadFile(filepath.Join(byOne, "kerf-store.json")); err != nil || string(got) != string(want) {
		t.Errorf("the manifest is %s, want %s, error %v", got, want, err)
	}
}

func TestDamageNamesTheFile(t *testing.T) {
	dir, env := copyOfSample(t), newEnv(t, 1, 0)
	files, err := filepath.Glob(filepath.Join(dir, "*"))
	must(t, err)
	for _, file := range files {
		content, err := os.ReadFile(file)
		must(t, err)
		versions := [][]byte{nil, {}, content[:len(content)/2], append(slices.Clone(content), 'x')}
		for at := 0; at < len(content); at += 3 {
			flipped := slices.Clone(content)
			flipped[at] ^= 4
			versions = append(versions, flipped)
		}
		for i, version := range versions {
			if must(t, os.Remove(file)); version != nil {
				must(t, os.WriteFile(file, version, 0o600))
			}
			if _, err := Load(t.Context(), env, dir, Options{}); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), file) {
				t.Errorf("%s, damage %d: got %v", file, i, err)
			}
			must(t, os.WriteFile(file, content, 0o600))
		}
	}
}

func TestNewerStoreIsRefused(t *testing.T) {
	dir := copyOfSample(t)
	writeFile(t, dir, "kerf-store.json", `{"version": 3, "crc32c": "another kind"}`)
	sampleFile{refusal: "use a newer kerf"}.check(t, dir, 0)
}

func TestReplacingSurvivesAFailureAtEachStep(t *testing.T) {
	g := loadText(t, "a b\n")
	for failAt := 0; ; failAt++ {
		dir, step := copyOfSample(t), 0
		note := writeFile(t, dir, "note.txt", "mine")
		fsys := faultfs.Wrap(hdfsio.Local(), func(faultfs.Op, string) error {
			if step++; step > failAt { // as after a crash, nothing more is done
				return errors.New("the disk failed")
			}
			return nil
		})
		env := jobs.NewEnv(mr.NewLocal(mr.LocalOptions{Workers: 1, FS: fsys}), 1, 256<<20)
		env.FS = fsys
		writeErr := g.WriteStore(t.Context(), env, dir, hdfsio.Uncompressed)
		stored, err := Load(t.Context(), newEnv(t, 1, 0), dir, Options{})
		must(t, err)
		if got := describe(t, stored); got != "a-b" && (writeErr == nil || got != sampleGraph) {
			t.Fatalf("failing at step %d with %v left %q", failAt, writeErr, got)
		}
		if writeErr == nil {
			if files, _ := filepath.Glob(filepath.Join(dir, "*")); len(files) != 4 || !slices.Contains(files, note) {
				t.Errorf("the store has %v", files)
			}
			return
		}
	}
}
