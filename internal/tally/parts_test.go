package tally

import (
	"slices"
	"testing"
)

func TestPartsKeepTheHighestPartOfEachWidth(t *testing.T) {
	for _, k := range []int{2, 256, 257, 65536, 65537} {
		last, targets := int32(k-1), []uint32{3, 0, 1, 2}
		p := NewParts([]int32{last, 0, 0, 0}, k, 2)
		p.Set(2, last)
		p.Prefetch(targets)
		if got := p.Gather(nil, targets); !slices.Equal(got, []int32{0, last, 0, last}) {
			t.Errorf("k = %d: gathered %v", k, got)
		}
		if tie, total := p.Tie(targets, []int64{1, 2, 4, 8}, last); tie != 10 || total != 15 {
			t.Errorf("k = %d: the tie is %d of %d", k, tie, total)
		}
	}
}
