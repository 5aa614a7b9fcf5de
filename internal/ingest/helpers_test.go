package ingest

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// failer is what testing and rapid have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func must(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// newEnv returns an environment that keeps that many bytes of data sets in memory, or all for 0.
func newEnv(t testing.TB, workers int, memory int64) *jobs.Env {
	engine := mr.NewLocal(mr.LocalOptions{Workers: workers, Memory: memory, SpillDir: t.TempDir()})
	t.Cleanup(func() { must(t, engine.Close()) })
	return jobs.NewEnv(engine, workers, 256<<20)
}

func writeFile(t failer, dir, name, content string) string {
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // a buffer does not fail
	_ = w.Close()
	return packed.String()
}

// describe checks a graph's invariants, and lists its edges, lone vertices and
// vertex weights in the user's ids and units, like "a-b:1.5 c c=2".
func describe(t failer, g *Graph) string {
	t.Helper()
	whole, err := g.Load()
	must(t, err)
	var items []string
	var arcs int64
	for v := range uint32(g.Shape.N) {
		name := g.IDs.Name(v)
		if back, ok := g.IDs.Lookup(name); !ok || back != v {
			t.Fatalf("vertex %d is named %q, which is vertex %d, %v", v, name, back, ok)
		}
		for c := 0; g.Vertices.Weights != nil && c < g.Vertices.Constraints; c++ {
			items = append(items, name+"="+string(format.ScaleOf(g.VertexUnits[c]).Append(nil, g.Vertices.Weight(v)[c])))
		}
		neighbors, _ := whole.Edges(v)
		if arcs += int64(len(neighbors)); len(neighbors) == 0 {
			items = append(items, name)
		}
		items = append(items, describeRow(t, g, whole, v)...)
	}
	if arcs != g.Shape.Arcs || g.Blocks.Len() != g.Shape.Blocks() || g.Shape.Shift != graph.BlockShift(g.Shape.N, arcs) {
		t.Fatalf("%d arcs in %d blocks have the shape %+v", arcs, g.Blocks.Len(), g.Shape)
	}
	return strings.Join(items, " ")
}

func describeRow(t failer, g *Graph, whole *graph.Graph, v uint32) (items []string) {
	neighbors, weights := whole.Edges(v)
	if !isNormalized(neighbors, v) {
		t.Fatalf("row %d is %v", v, neighbors)
	}
	for i, u := range neighbors {
		back, backWeights := whole.Edges(u)
		if at, found := slices.BinarySearch(back, v); !g.Directed && (!found || backWeights[at] != weights[i]) {
			t.Fatalf("the edge from %d to %d is not the same at both ends", v, u)
		}
		item := fmt.Sprint(g.IDs.Name(v), "-", g.IDs.Name(u))
		if g.Shape.Weighted {
			item += ":" + string(format.ScaleOf(g.EdgeUnit).Append(nil, weights[i]))
		}
		if v < u || g.Directed {
			items = append(items, item)
		}
	}
	return items
}
