package graph

import (
	"slices"
	"testing"
)

func TestLimitsFollowTheFormula(t *testing.T) {
	for total := int64(1); total < 700; total += 7 {
		for _, k := range []int64{1, 2, 3, 7} {
			for _, percent := range []int64{0, 3, 10, 15} {
				want := (total + k - 1) / k * (100 + percent) / 100
				if got := NewLimits([]int64{total}, int(k), float64(percent)/100, nil).Max; !slices.Equal(got, slices.Repeat([]int64{want}, int(k))) {
					t.Fatalf("total %d, k %d, %d%%: got %v, want %d", total, k, percent, got, want)
				}
			}
		}
	}
}

func TestLimitsWithSharesAndTwoConstraints(t *testing.T) {
	limits := NewLimits([]int64{100, 10}, 2, 0.1, []float64{0.3, 0.1})
	if !slices.Equal(limits.Target, []int64{75, 8, 25, 3}) || !slices.Equal(limits.Max, []int64{82, 8, 27, 3}) {
		t.Errorf("got %+v", limits)
	}
}

func TestAssembleReadsAWindow(t *testing.T) {
	shape := Shape{N: 5, Shift: 1}
	g := Assemble(shape, []*Block{
		{First: 2, Offsets: []uint32{0, 2, 2}, Targets: []uint32{0, 4}},
		{First: 4, Offsets: []uint32{0, 1}, Targets: []uint32{2}},
	})
	lo, hi := g.Range()
	neighbors, weights := g.Edges(2)
	if lo != 2 || hi != 5 || !slices.Equal(neighbors, []uint32{0, 4}) || !slices.Equal(weights, []int64{1, 1}) || g.Degree(3) != 0 || g.Degree(4) != 1 {
		t.Errorf("range [%d, %d), neighbours %v, weights %v", lo, hi, neighbors, weights)
	}
}

func TestValidateRefusesMalformedBlocks(t *testing.T) {
	for name, b := range map[string]Block{
		"no offsets":      {},
		"short offsets":   {Offsets: []uint32{0, 1}, Targets: []uint32{1, 2}},
		"falling offsets": {Offsets: []uint32{0, 2, 1}, Targets: []uint32{1}},
		"far neighbour":   {Offsets: []uint32{0, 1}, Targets: []uint32{3}},
		"far rows":        {First: 3, Offsets: []uint32{0, 0}},
		"missing weight":  {Offsets: []uint32{0, 1}, Targets: []uint32{1}, Weights: []int64{}},
		"negative weight": {Offsets: []uint32{0, 1}, Targets: []uint32{1}, Weights: []int64{-1}},
	} {
		if b.Validate(3) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
