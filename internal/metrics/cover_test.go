package metrics

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/internal/sets"
)

// plainMatch compares every pair of communities, vertex by vertex.
func plainMatch(these, others *sets.List, n int) (match coverMatch) {
	h := func(count float64) float64 { return -count * math.Log2(max(1, count)/float64(n)) }
	for i := range these.Len() {
		entropy := h(float64(len(these.At(i)))) + h(float64(n-len(these.At(i))))
		least, f1 := entropy, 0.0
		for j := range others.Len() {
			cells := map[[2]bool]float64{}
			for v := range uint32(n) {
				cells[[2]bool{slices.Contains(these.At(i), v), slices.Contains(others.At(j), v)}]++
			}
			both, this, other, neither := cells[[2]bool{true, true}], cells[[2]bool{true, false}], cells[[2]bool{false, true}], cells[[2]bool{}]
			if h(both)+h(neither) >= h(this)+h(other) {
				least = min(least, h(both)+h(neither)+h(this)+h(other)-h(both+other)-h(this+neither))
			}
			f1 = max(f1, 2*both/(2*both+this+other))
		}
		match = coverMatch{match.entropy + entropy, match.unexplained + least, match.f1 + f1/float64(these.Len())}
	}
	return match
}

func drawCover(r *rapid.T, n int) (cover sets.List) {
	for range rapid.IntRange(1, 5).Draw(r, "communities") {
		first, size := rapid.IntRange(0, n-1).Draw(r, "first"), rapid.SampledFrom([]int{1, 2, 1 + n/4, n * 3 / 4, n - 1}).Draw(r, "size")
		var members []uint32
		for i := range size {
			members = append(members, uint32((first+i)%n))
		}
		cover.Append(members)
	}
	return cover
}

func TestCompareCoversAgreesWithTheDefinitions(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{3, 10, 200}).Draw(r, "vertices")
		found, truth := drawCover(r, n), drawCover(r, n)
		x, y := plainMatch(&found, &truth, n), plainMatch(&truth, &found, n)
		want := Agreement{(x.entropy - x.unexplained + y.entropy - y.unexplained) / 2 / max(x.entropy, y.entropy), y.f1, x.f1}
		got := CompareCovers(&found, &truth, n)
		if math.Abs(got.NMI-want.NMI)+math.Abs(got.TruthF1-want.TruthF1)+math.Abs(got.FoundF1-want.FoundF1) > 1e-9 {
			r.Fatalf("got %+v, want %+v", got, want)
		}
		if same := CompareCovers(&found, &found, n); same.NMI < 1-1e-9 || same.TruthF1 != 1 {
			r.Fatalf("a cover against itself gives %+v", same)
		}
	})
}
