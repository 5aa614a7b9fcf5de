package runner_test

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/runner"
)

// BenchmarkAssignAtPapersSize has as many users and edges as the papers' Foursquare
// graph. Set KERF_BENCH_DIR to keep the inputs, for another run or for the command.
func BenchmarkAssignAtPapersSize(b *testing.B) {
	dir := cmp.Or(os.Getenv("KERF_BENCH_DIR"), b.TempDir())
	if _, err := os.Stat(filepath.Join(dir, "classes-1024.csv")); err != nil {
		writeGeoSocial(b, dir, 2_000_000, 27_000_000, 32, 1024)
	}
	in := runner.Input{Path: filepath.Join(dir, "friends.txt")}
	b.Run("partition", func(b *testing.B) {
		for b.Loop() {
			options := runner.PartitionOptions{PartitionSettings: runner.PartitionSettings{K: 32, Imbalance: runner.DefaultImbalance, Seed: 1}, Output: filepath.Join(dir, "out.tsv")}
			if _, err := runner.Partition(b.Context(), in, options); err != nil {
				b.Fatal(err)
			}
		}
	})
	for _, k := range []int{32, 1024} {
		b.Run(fmt.Sprint("game", k), func(b *testing.B) {
			options := runner.AssignOptions{UserFile: filepath.Join(dir, "users.csv"), Output: filepath.Join(dir, "out.tsv")}
			options.ClassFile, options.Alpha, options.Method, options.Seed = filepath.Join(dir, fmt.Sprintf("classes-%d.csv", k)), runner.DefaultAlpha, "game", 1
			for b.Loop() {
				result, err := runner.Assign(b.Context(), in, options)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(result.Objective, "objective")
				b.ReportMetric(float64(result.Rounds), "rounds")
			}
		})
	}
}

// writeGeoSocial writes friends.txt, users.csv and classes-K.csv. Users live in
// cities of very unequal size, most of them where a friend in their community does.
// Classes are where users are, with capacities drawn as Ntaflos et al. do.
func writeGeoSocial(t testing.TB, dir string, n int, m int64, classCounts ...int) {
	stream := hash.Stream(1)
	random, cities, homes := rand.New(&stream), make([]runner.Location, 300), make([]*runner.Location, n)
	for i := range cities {
		cities[i] = runner.Location{100*random.Float64() - 40, 340*random.Float64() - 170}
	}
	city := func() *runner.Location { return &cities[int(math.Pow(float64(len(cities)), random.Float64()))-1] }
	write := func(name string, fill func(w *bufio.Writer)) {
		file, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		w := bufio.NewWriter(file)
		fill(w)
		if err := cmp.Or(w.Flush(), file.Close()); err != nil {
			t.Fatal(err)
		}
	}
	write("friends.txt", func(w *bufio.Writer) {
		for u, v := range synthetic.Social(n, m, 0.15, 1) {
			if homes[v] == nil {
				homes[v] = city()
			}
			if hash.Mix(1, uint64(u))%8 != 0 {
				homes[u] = homes[v]
			} else if homes[u] == nil {
				homes[u] = city()
			}
			fmt.Fprintln(w, u, v)
		}
	})
	near := func(v int) string {
		return fmt.Sprintf("%.4f,%.4f", homes[v][0]+random.NormFloat64()/4, homes[v][1]+random.NormFloat64()/4)
	}
	write("users.csv", func(w *bufio.Writer) {
		fmt.Fprintln(w, "id,lat,lon")
		for v := range n {
			fmt.Fprintf(w, "%d,%s\n", v, near(v))
		}
	})
	for _, k := range classCounts {
		write(fmt.Sprintf("classes-%d.csv", k), func(w *bufio.Writer) {
			fmt.Fprintln(w, "id,lat,lon,min,max")
			for p, spare := 0, n; p < k; p++ {
				most := int(float64(2*n/k) + random.NormFloat64()*math.Sqrt(float64(n/k)))
				least := min(spare, 1+random.IntN(most*9/10))
				spare -= least
				fmt.Fprintf(w, "event%d,%s,%d,%d\n", p, near(random.IntN(n)), least, most)
			}
		})
	}
}
