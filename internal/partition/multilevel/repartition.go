package multilevel

import (
	"cmp"
	"context"
	"fmt"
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
	improved, err := d.validCycle(ctx, guide{start: start})
	if err != nil {
		return nil, err
	}
	deployed, unpenalised := d.input, *d.input
	unpenalised.Penalties = nil
	d.input = &unpenalised
	fresh, err := d.validCycle(ctx, guide{})
	d.input = deployed
	if err != nil {
		return nil, err
	}
	RenumberToMatch(fresh, preferred, d.partKinds())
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

// partKinds gives one number to the parts that can trade places: those with equal limits and no pins.
func (d *driver) partKinds() []int {
	kinds, known, count := make([]int, d.Limits.K), map[string]int{}, d.Limits.Constraints
	for part := range kinds {
		key := fmt.Sprint(d.Limits.Max[part*count:][:count])
		if d.Limits.Min != nil {
			key += fmt.Sprint(d.Limits.Min[part*count:][:count])
		}
		if _, seen := known[key]; !seen {
			known[key] = part
		}
		kinds[part] = known[key]
	}
	for _, part := range d.input.Vertices.Fixed {
		if part != graph.Free {
			kinds[part] = -1 - int(part)
		}
	}
	return kinds
}

// RenumberToMatch renumbers the parts so that many vertices are in their preferred part,
// taking the largest overlaps first. A part gets only the number of one of its own kind.
func RenumberToMatch(parts, preferred []int32, kinds []int) {
	k := len(kinds)
	overlap := map[[2]int32]int{}
	for v, wanted := range preferred {
		if wanted >= 0 && kinds[parts[v]] == kinds[wanted] {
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
	spare := map[int][]int32{}
	for part, kind := range kinds {
		if !taken[part] {
			spare[kind] = append(spare[kind], int32(part))
		}
	}
	for part, kind := range kinds {
		if number[part] < 0 {
			number[part], spare[kind] = spare[kind][0], spare[kind][1:]
		}
	}
	for v, part := range parts {
		parts[v] = number[part]
	}
}
