package solver

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

func TestTransportStaysCheapestAsColumnsChange(t *testing.T) {
	const users, k = 6, 4
	seeded.Check(t, func(t *rapid.T) {
		var costs []float32
		for _, cost := range rapid.SliceOfN(rapid.IntRange(0, 20), users*k, users*k).Draw(t, "costs") {
			costs = append(costs, float32(cost))
		}
		// Any two or three columns can keep these limits.
		least, most := rapid.SliceOfN(rapid.IntRange(0, 2), k, k).Draw(t, "min"), rapid.SliceOfN(rapid.IntRange(3, 5), k, k).Draw(t, "max")
		flow := newTransport(costs, least, most, []int{0, 1})
		for _, c := range []change{{None, 2}, {0, 3}, {1, None}, {2, 0}} {
			flow = flow.after(c)
			if got, want := flow.meanCost(), cheapestFrom(flow, 0, make([]int, k))/users; got != want {
				t.Fatalf("with %v open the cost is %v, but the least is %v", flow.open, got, want)
			}
		}
	})
}

func cheapestFrom(t *transport, v int, load []int) float64 {
	if v == len(t.column) && !slices.ContainsFunc(t.open, func(p int) bool { return load[p] < t.min[p] }) {
		return 0
	}
	lowest := math.Inf(1)
	for _, p := range t.open {
		if load[p]++; v < len(t.column) && load[p] <= t.max[p] {
			lowest = min(lowest, float64(t.row(v)[p])+cheapestFrom(t, v+1, load))
		}
		load[p]--
	}
	return lowest
}
