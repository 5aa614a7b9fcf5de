package coarsen

import (
	"math"

	"github.com/kerf/kerf/graph"
)

// strataPerDoubling is how finely densities are told apart.
const strataPerDoubling = 2

// Strata gives each vertex of a window, from its first, the logarithm of its
// density: the weight of its edges over its size. See [Options.MostContrast].
func Strata(window *graph.Graph, sizes []int64) []int8 {
	lo, hi := window.Range()
	strata := make([]int8, hi-lo)
	for i := range strata {
		_, weights := window.Edges(uint32(lo + i))
		tie, size := int64(len(weights)), int64(1)
		if window.Shape().Weighted {
			tie = 0
			for _, weight := range weights {
				tie += weight
			}
		}
		if sizes != nil {
			size = sizes[lo+i]
		}
		// A float's leading bits are its logarithm, in halves of a doubling.
		strata[i] = int8(int(math.Float64bits(float64(tie+1)/float64(size))>>51) - 1023*strataPerDoubling)
	}
	return strata
}
