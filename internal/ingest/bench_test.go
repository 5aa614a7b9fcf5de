package ingest

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/generate/synthetic"
)

// BenchmarkLoad reads a social graph of two million edges in each form, on one worker.
func BenchmarkLoad(b *testing.B) {
	dir, env := b.TempDir(), newEnv(b, 1, 0)
	save := func(name string, write func(*bufio.Writer) error) {
		must(b, hdfsio.WriteFile(env.FS, filepath.Join(dir, name), write))
	}
	for name, row := range map[string]string{"numbers.txt": "%d %d\n", "weights.txt": "%d %d 0.25\n", "names.csv": "user%d,user%d\n"} {
		save(name, func(w *bufio.Writer) error {
			for u, v := range synthetic.Social(200_000, 2_000_000, 0.15, 1) {
				fmt.Fprintf(w, row, u, v)
			}
			return nil
		})
	}
	g, err := Load(b.Context(), env, filepath.Join(dir, "numbers.txt"), Options{})
	must(b, err)
	text, err := g.METIS(b.Context(), env)
	must(b, err)
	save("lists.graph", text.Write)
	must(b, g.WriteStore(b.Context(), env, filepath.Join(dir, "store"), hdfsio.Uncompressed))
	for _, name := range []string{"lists.graph", "numbers.txt", "weights.txt", "names.csv", "store"} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(dir, name)
			if info, err := os.Stat(path); err == nil && !info.IsDir() {
				b.SetBytes(info.Size())
			}
			b.ReportAllocs()
			for b.Loop() {
				g, err := Load(b.Context(), env, path, Options{})
				must(b, err)
				g.Blocks.Release()
			}
		})
	}
}
