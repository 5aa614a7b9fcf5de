package cost

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// Survey is what one pass over all costs finds.
type Survey struct {
	Classes int
	// Closest has each user's cheapest class, the first if several tie.
	Closest []int32
	// MeanLeast and MeanMedian are means over the users. Most is the highest cost.
	MeanLeast, MeanMedian, Most float64
}

// Survey looks at every cost once. The model has at least one user and one class.
func (m *Model) Survey(ctx context.Context, workers int) (*Survey, error) {
	const grain = 1024
	s := &Survey{Classes: m.Classes, Closest: make([]int32, m.Users)}
	shares := make([]Survey, (m.Users+grain-1)/grain) // summed in order, whatever the workers
	parallel.For(workers, m.Users, grain, func(_, lo, hi int) {
		share, row, keys := &shares[lo/grain], make([]float64, m.Classes), make([]uint64, m.Classes)
		for v := lo; v < hi && ctx.Err() == nil; v++ {
			m.Row(v, row)
			least, most := uint64(math.MaxUint64), uint64(0)
			for p, cost := range row {
				keys[p] = math.Float64bits(cost) // costs are not negative, so their bits are in order
				least, most = min(least, keys[p]), max(most, keys[p])
			}
			s.Closest[v] = int32(slices.Index(keys, least))
			share.MeanLeast += math.Float64frombits(least)
			share.Most = max(share.Most, math.Float64frombits(most))
			share.MeanMedian += median(keys)
		}
	})
	for _, share := range shares {
		s.MeanLeast += share.MeanLeast / float64(m.Users)
		s.MeanMedian += share.MeanMedian / float64(m.Users)
		s.Most = max(s.Most, share.Most)
	}
	return s, ctx.Err()
}

// median reorders keys, which are the bits of numbers.
func median(keys []uint64) float64 {
	half := len(keys) / 2
	selectRank(keys, half)
	upper := math.Float64frombits(keys[half])
	if len(keys)%2 == 1 {
		return upper
	}
	return (upper + math.Float64frombits(slices.Max(keys[:half]))) / 2
}

// selectRank puts the key of that rank in its place, with none higher before it.
func selectRank(keys []uint64, rank int) {
	for len(keys) > 1 {
		a, b, c := keys[0], keys[len(keys)/2], keys[len(keys)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		split := moveBelow(keys, pivot)
		if split == 0 {
			if split = moveBelow(keys, pivot+1); rank < split {
				return
			}
		}
		if rank < split {
			keys = keys[:split]
		} else {
			keys, rank = keys[split:], rank-split
		}
	}
}

// moveBelow brings the keys below the pivot to the front, without a branch on any.
func moveBelow(keys []uint64, pivot uint64) (count int) {
	for i, key := range keys {
		keys[i] = keys[count]
		keys[count] = key
		count += int((key - pivot) >> 63)
	}
	return count
}
