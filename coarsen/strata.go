package coarsen

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/parallel"
)

// strataPerDoubling is how finely densities are told apart.
const strataPerDoubling = 2

// Strata gives each vertex of a window, from its first, the logarithm of its
// density: the weight of its edges over its size. See [Options.MostContrast].
func Strata(window *graph.Graph, sizes []int64) []int8 { return strataOf(window, sizes, 1) }

func strataOf(window *graph.Graph, sizes []int64, workers int) []int8 {
	first, end := window.Range()
	strata, weighted := make([]int8, end-first), window.Shape().Weighted
	parallel.For(workers, len(strata), parallel.Grain(len(strata)), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			_, weights := window.Edges(uint32(first + i))
			tie, size := int64(len(weights)), int64(1)
			if weighted {
				tie = 0
				for _, weight := range weights {
					tie += weight
				}
			}
			if sizes != nil {
				size = sizes[first+i]
			}
			strata[i] = stratumOf(float64(tie+1) / float64(size))
		}
	})
	return strata
}

// stratumOf takes a float's leading bits, which are its logarithm in halves of a doubling.
func stratumOf(density float64) int8 {
	return int8(int(math.Float64bits(density)>>51) - 1023*strataPerDoubling)
}

// survey returns the stratum of the mean density, and the share of all size in
// the vertices that have about a quarter of that density or less.
func survey(rules *Rules) (mean int, sparseShare float64) {
	var sizes [256]int64
	for v, stratum := range rules.Strata {
		sizes[int(stratum)+128] += rules.size(uint32(v))
	}
	var ties, total, sparse float64
	for i, size := range sizes {
		if stratum := i - 128; size > 0 {
			ties += math.Ldexp(float64(size)*float64(5+2*(stratum&1)), stratum>>1-2) // the middle of the stratum
			total += float64(size)
		}
	}
	mean = int(stratumOf(ties / max(1, total)))
	for _, size := range sizes[:max(0, mean+129-2*strataPerDoubling)] {
		sparse += float64(size)
	}
	return mean, sparse / max(1, total)
}
