package prefetch

import (
	"math"
	"slices"
	"testing"
)

func TestHintsChangeNothingAndMayLeadNowhere(t *testing.T) {
	neighbors, weights := []uint32{2, 0, math.MaxUint32}, []int64{5, 6, 7}
	Row(nil, nil)
	Row(neighbors[3:], weights[3:])
	Row(neighbors, weights)
	Entries(weights, nil)
	Entries(weights, neighbors)
	Entries([]int64(nil), neighbors)
	if !slices.Equal(neighbors, []uint32{2, 0, math.MaxUint32}) || !slices.Equal(weights, []int64{5, 6, 7}) {
		t.Errorf("the lists are now %v and %v", neighbors, weights)
	}
}
