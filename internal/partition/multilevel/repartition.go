package multilevel

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
)

// repartition returns the better, by cut and moves together, of the deployed
// partition improved and a fresh one. The fresh one wins when much has changed,
// or the deployed one was poor.
func (d *driver) repartition(ctx context.Context) ([]int32, error) {
	homes := d.input.Homes.Part
	improved, err := d.cycle(ctx, guide{start: d.housed(homes)})
	if err != nil {
		return nil, err
	}
	deployed, homeless := d.input, *d.input
	homeless.Homes = nil
	d.input = &homeless
	fresh, err := d.cycle(ctx, guide{})
	if d.input = deployed; err != nil {
		return nil, err
	}
	if deployed.Vertices.Fixed == nil && interchangeable(&d.Limits) {
		RenumberToMatch(fresh, homes, d.Limits.K)
	}
	fresh, err = jobs.Refine(ctx, d.env, deployed, jobs.Refinement{Parts: fresh, Limits: d.Limits, Effort: d.method.Fine, Seed: d.nextSeed()}, d.LaneEdges)
	if err != nil {
		return nil, err
	}
	return d.best(ctx, improved, fresh)
}

// housed puts each vertex where it is fixed, or else at home, and deals out the rest.
func (d *driver) housed(homes []int32) []int32 {
	parts := slices.Clone(homes)
	for v := range parts {
		if d.input.Vertices.IsFixed(uint32(v)) {
			parts[v] = d.input.Vertices.Fixed[v]
		} else if parts[v] < 0 {
			parts[v] = int32(v % d.Limits.K)
		}
	}
	return parts
}

// interchangeable reports whether all parts have the same limits.
func interchangeable(limits *graph.Limits) bool {
	repeats := func(table []int64) bool {
		return table == nil || slices.Equal(table[limits.Constraints:], table[:len(table)-limits.Constraints])
	}
	return repeats(limits.Max) && repeats(limits.Min)
}

// RenumberToMatch renumbers the parts so that many vertices are at home, taking the largest overlaps first.
func RenumberToMatch(parts, homes []int32, k int) {
	overlap := map[[2]int32]int{}
	for v, home := range homes {
		if home >= 0 {
			overlap[[2]int32{parts[v], home}]++
		}
	}
	pairs := slices.SortedFunc(maps.Keys(overlap), func(a, b [2]int32) int {
		return cmp.Or(overlap[b]-overlap[a], slices.Compare(a[:], b[:]))
	})
	number, taken := slices.Repeat([]int32{-1}, k), make([]bool, k)
	for _, pair := range pairs {
		if part, home := pair[0], pair[1]; number[part] < 0 && !taken[home] {
			number[part], taken[home] = home, true
		}
	}
	spare := int32(0)
	for part := range number {
		for ; number[part] < 0; spare++ {
			if !taken[spare] {
				number[part] = spare
			}
		}
	}
	for v, part := range parts {
		parts[v] = number[part]
	}
}
