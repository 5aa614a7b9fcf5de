package multilevel

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
)

// repartition returns the best, by cut and moves together, of the deployed
// partition improved, a fresh one, and the deployed one as it is. The fresh one
// wins when much has changed, or the deployed one was poor.
func (d *driver) repartition(ctx context.Context) ([]int32, error) {
	preferred := d.input.Penalties.Preferred
	start := d.deployedStart(preferred)
	improved, err := d.cycle(ctx, guide{start: start})
	if err != nil {
		return nil, err
	}
	deployed, unpenalised := d.input, *d.input
	unpenalised.Penalties = nil
	d.input = &unpenalised
	fresh, err := d.cycle(ctx, guide{})
	if d.input = deployed; err != nil {
		return nil, err
	}
	if deployed.Vertices.Fixed == nil && interchangeable(&d.Limits) {
		RenumberToMatch(fresh, preferred, d.Limits.K)
	}
	fresh, err = jobs.Refine(ctx, d.env, deployed, fresh, d.refineOptions(deployed, 0))
	if err != nil {
		return nil, err
	}
	return d.best(ctx, improved, fresh, start)
}

// deployedStart puts each vertex where it is fixed, or else in its preferred part, and deals out the rest.
func (d *driver) deployedStart(preferred []int32) []int32 {
	parts := slices.Clone(preferred)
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

// RenumberToMatch renumbers the parts so that many vertices are in their preferred part, taking the largest overlaps first.
func RenumberToMatch(parts, preferred []int32, k int) {
	overlap := map[[2]int32]int{}
	for v, wanted := range preferred {
		if wanted >= 0 {
			overlap[[2]int32{parts[v], wanted}]++
		}
	}
	pairs := slices.SortedFunc(maps.Keys(overlap), func(a, b [2]int32) int {
		return cmp.Or(overlap[b]-overlap[a], slices.Compare(a[:], b[:]))
	})
	number, taken := slices.Repeat([]int32{-1}, k), make([]bool, k)
	for _, pair := range pairs {
		if part, wanted := pair[0], pair[1]; number[part] < 0 && !taken[wanted] {
			number[part], taken[wanted] = wanted, true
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
