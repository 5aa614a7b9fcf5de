package split

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func TestTablesMatchAPlainComputation(t *testing.T) {
	for _, c := range []struct{ n, edges, k int }{{2, 1, 2}, {30, 60, 4}, {8000, 40000, 3}, {600, 900, mostReducers + 4}} {
		if testing.Short() && c.k > mostReducers { // it syncs hundreds of files
			continue
		}
		random, dir := rand.New(rand.NewPCG(1, uint64(c.n))), t.TempDir()
		want := map[string][]string{}
		add := func(part int, table string, cells ...any) {
			name := fmt.Sprintf("part-%05d/%s.tsv", part, table)
			want[name] = append(want[name], strings.Join(strings.Fields(fmt.Sprintln(cells...)), "\t"))
		}
		var input ingest.Input
		var partsFile strings.Builder
		parts := make([]int, c.n)
		for v := range parts {
			parts[v] = random.IntN(c.k)
			fmt.Fprintln(&partsFile, v, parts[v])
			add(parts[v], "vertices", v)
			// A self-loop keeps a vertex that gets no edge.
			input.Edges, input.Weights = append(input.Edges, [2]string{fmt.Sprint(v), fmt.Sprint(v)}), append(input.Weights, 1)
		}
		for seen := map[[2]int]bool{}; len(seen) < c.edges; {
			u, v, weight := random.IntN(c.n), random.IntN(c.n), float64(1+random.IntN(9))/2
			if u >= v || seen[[2]int{u, v}] {
				continue
			}
			seen[[2]int{u, v}] = true
			input.Edges, input.Weights = append(input.Edges, [2]string{fmt.Sprint(v), fmt.Sprint(u)}), append(input.Weights, weight)
			add(parts[u], "edges", u, v, weight)
			if parts[u] != parts[v] {
				add(parts[v], "edges", v, u, weight)
				add(parts[u], "remote", v, parts[v])
				add(parts[v], "remote", u, parts[u])
			}
		}

		command := Command{Graph: input, Parts: filepath.Join(dir, "parts.txt"), Output: filepath.Join(dir, "out"), K: c.k}
		if err := os.WriteFile(command.Parts, []byte(partsFile.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		engine := mr.NewLocal(mr.LocalOptions{Workers: 2})
		result, err := command.Run(t.Context(), jobs.NewEnv(engine, 2, 256<<20))
		if err := errors.Join(err, engine.Close()); err != nil {
			t.Fatal(err)
		}
		for part := range c.k {
			summary := result.Parts[part]
			for table, count := range map[string]int64{"vertices": summary.Vertices, "edges": summary.Edges, "remote": summary.Remote} {
				name := fmt.Sprintf("part-%05d/%s.tsv", part, table)
				content, err := os.ReadFile(filepath.Join(command.Output, name))
				if err != nil {
					t.Fatal(err)
				}
				got := strings.Split(strings.TrimSpace(string(content)), "\n")[1:]
				slices.Sort(got)
				slices.Sort(want[name])
				if rows := slices.Compact(want[name]); !slices.Equal(got, rows) || count != int64(len(rows)) {
					t.Fatalf("%+v: %s has %d rows and a count of %d; they are not the %d wanted", c, name, len(got), count, len(rows))
				}
			}
		}
	}
}

func TestOnlyAnEarlierSplitIsReplaced(t *testing.T) {
	dir := t.TempDir()
	command := Command{Graph: ingest.Input{Edges: [][2]string{{"a", "b"}}}, Parts: filepath.Join(t.TempDir(), "parts.txt"), Output: filepath.Join(dir, "out")}
	if err := os.WriteFile(command.Parts, []byte("a 0\nb 0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	replace := func(to string, failure error, want ...string) {
		t.Helper()
		command.To = to
		engine := mr.NewLocal(mr.LocalOptions{FS: faultfs.Wrap(hdfsio.Local(), func(faultfs.Op, string) error { return failure })})
		_, err := command.Run(t.Context(), jobs.NewEnv(engine, 2, 256<<20))
		if got, _ := fs.Glob(os.DirFS(dir), "*/*/[en]*"); !slices.Equal(got, want) {
			t.Errorf("writing %s left %v, error %v; want %v", to, got, err, want)
		}
	}
	replace("tsv", nil, "out/part-00000/edges.tsv")
	replace("csv", nil, "out/part-00000/edges.csv")
	replace("tsv", io.ErrShortWrite, "out/part-00000/edges.csv")
	if err := os.WriteFile(filepath.Join(command.Output, "part-00000/notes.txt"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	replace("tsv", nil, "out/part-00000/edges.csv", "out/part-00000/notes.txt")
}
