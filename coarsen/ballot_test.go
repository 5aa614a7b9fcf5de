package coarsen

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

func TestBallotFindsTheHeaviestLabel(t *testing.T) {
	var b ballot // one for all cases, so that its sums run over and it must be cleared
	seeded.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{5, 4000, 1<<31 - 1}).Draw(r, "n")
		labels := rapid.SliceOfN(rapid.Uint32Range(0, uint32(n-1)), 0, 600).Draw(r, "labels")
		heaviest := rapid.SampledFrom([]int64{0, 1, 1000, 1 << 50}).Draw(r, "heaviest")
		weights := rapid.SliceOfN(rapid.Int64Range(0, heaviest), len(labels), len(labels)).Draw(r, "weights")
		sums := map[uint32]int64{}
		var most, all int64
		for i, label := range labels {
			sums[label] += weights[i]
			most, all = max(most, sums[label]), all+weights[i]
		}
		for salt := range uint32(300) {
			fitted, total := b.fit(weights)
			b.begin(len(labels), n, total, salt)
			best := b.count(labels, fitted)
			winner, rounding := b.winner(best), all>>sumBits*2*int64(len(labels))
			if (winner == none) != (most == 0) || sums[winner] < most-rounding || winner != none && b.rank(winner) != best {
				r.Fatalf("label %d won with %d, but the most is %d", winner, sums[winner], most)
			}
		}
	})
}
