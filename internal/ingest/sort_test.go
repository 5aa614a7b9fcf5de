package ingest

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

func TestSortTargetsEqualsTheLibrary(t *testing.T) {
	var sorter arcSorter
	seeded.Check(t, func(r *rapid.T) {
		random, n := hash.Stream(rapid.Uint64().Draw(r, "seed")), 1<<rapid.IntRange(0, 31).Draw(r, "bits")
		row := make([]uint32, random.Below(700))
		for i := range row {
			row[i] = uint32(random.Below(n))
		}
		want := slices.Sorted(slices.Values(row))
		if sorter.sortTargets(row); !slices.Equal(row, want) {
			r.Fatalf("got %v", row)
		}
	})
}
