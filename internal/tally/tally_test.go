package tally

import (
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

func TestDenseEqualsTally(t *testing.T) {
	var sums Tally
	var dense Dense
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 50).Draw(t, "n")
		labels := rapid.SliceOf(rapid.Uint32Range(0, uint32(n-1))).Draw(t, "labels")
		weights := rapid.SliceOfN(rapid.Int64Range(0, 3), len(labels), len(labels)).Draw(t, "weights")
		sums.Begin(n)
		dense.Begin(n)
		for _, weights := range [][]int64{weights, nil}[:rapid.IntRange(1, 2).Draw(t, "lists")] {
			sums.Add(labels, weights)
			dense.Add(labels, weights)
		}
		got, gotSums := dense.End(nil, nil)
		want := sums.End()
		for i, entry := range want {
			if len(got) != len(want) || entry != (Entry{got[i], gotSums[i]}) {
				t.Fatalf("got %v and %v, want %v", got, gotSums, want)
			}
		}
	})
}

func TestSumsEqualAMap(t *testing.T) {
	var sums Tally // reused, as it is in the kernels
	seeded.Check(t, func(t *rapid.T) {
		random := hash.Stream(rapid.Uint64().Draw(t, "seed"))
		count, distinct := rapid.IntRange(0, 3000).Draw(t, "edges"), rapid.IntRange(1, 1<<31).Draw(t, "labels")
		labels, targets, weights, want := make([]uint32, count), make([]uint32, count), make([]int64, count), map[uint32]int64{}
		for i := range labels {
			labels[i], targets[i], weights[i] = uint32(random.Below(distinct)), uint32(i), int64(random.Below(3))<<random.Below(45)
			want[labels[i]] += 2 * weights[i]
		}
		maps.DeleteFunc(want, func(_ uint32, sum int64) bool { return sum == 0 })
		sums.Begin(min(count, distinct))
		sums.Add(labels, weights)
		sums.AddBy(labels, targets, weights)
		entries, got := sums.End(), map[uint32]int64{}
		for _, entry := range entries {
			got[entry.Label] = entry.Sum
		}
		if len(entries) != len(want) || !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", entries, want)
		}
	})
}
