package multilevel

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

// ErrNoBalance says that no partition within the limits was found.
var ErrNoBalance = fault.Inputf("found no way to keep every part within its limit and not empty: the vertex weights are too uneven, so raise --imbalance or lower -k")

// costlyBalance is the growth of the cut at which the user is told what the limits cost.
const costlyBalance = 1.1

func (d *driver) isValid(parts []int32) bool {
	return refine.Rate(&d.input.Vertices, &d.Limits, parts, 0).Valid()
}

func (d *driver) refineWithSwaps(ctx context.Context, parts []int32) ([]int32, error) {
	options := d.refineOptions(d.input, 0)
	options.Effort = new(*options.Effort)
	options.Effort.Swap = true
	return jobs.Refine(ctx, d.env, d.input, parts, options)
}

func (d *driver) minimumsBlockMoves() bool { return d.Limits.Min != nil && d.Limits.Constraints > 1 }

// validCycle is a cycle whose result will be compared with another. It tries to meet the
// limits first, since a result that misses them by a little loses to any that meets them.
func (d *driver) validCycle(ctx context.Context, g guide) ([]int32, error) {
	if d.minimumsBlockMoves() {
		return d.cycleWithoutMinimums(ctx, g)
	}
	parts, err := d.cycle(ctx, g)
	if err != nil || d.isValid(parts) {
		return parts, err
	}
	return d.refineWithSwaps(ctx, parts)
}

// makeValid returns parts if they are valid. If not, it swaps vertices, and as a last resort repacks them.
func (d *driver) makeValid(ctx context.Context, parts []int32) ([]int32, error) {
	if d.isValid(parts) {
		return parts, nil
	}
	d.env.Stage("balancing")
	valid, err := d.refineWithSwaps(ctx, parts)
	if err == nil && !d.isValid(valid) {
		if valid = refine.Repack(&d.input.Vertices, &d.Limits, valid); valid == nil {
			return nil, ErrNoBalance
		}
		if valid, err = d.refineWithSwaps(ctx, valid); err == nil && !d.isValid(valid) {
			return nil, ErrNoBalance
		}
	}
	if err != nil {
		return nil, err
	}
	return valid, d.noteIfCostly(ctx, parts, valid)
}

func (d *driver) noteIfCostly(ctx context.Context, nearlyValid, valid []int32) error {
	before, err := jobs.Measure(ctx, d.env, d.input, nearlyValid, d.Limits.K)
	if err != nil {
		return err
	}
	after, err := jobs.Measure(ctx, d.env, d.input, valid, d.Limits.K)
	if err == nil && float64(after.Cut) > costlyBalance*float64(before.Cut) {
		share := func(m jobs.Measures) float64 { return 100 * float64(m.Cut) / float64(m.Total) }
		d.warning = fmt.Sprintf("the limits were hard to meet, and meeting them raised the cut from %.3g%% to %.3g%% of the edge weight: a higher --imbalance may give a much smaller cut", share(before), share(after))
	}
	return err
}

// cycleWithoutMinimums fills the parts that are too light only at the end. With several
// constraints, a part at its minimum in one could give up no vertex, however full it
// were in another. If the minimums bind, it also tries lower maximums, which leave less to fill.
func (d *driver) cycleWithoutMinimums(ctx context.Context, g guide) ([]int32, error) {
	limits, lower := d.Limits, slices.Clone(d.Limits.Max)
	for i, target := range limits.Target {
		lower[i] = min(lower[i], target+(target-limits.Min[i])/4)
	}
	var candidates [][]int32
	for _, maximums := range slices.CompactFunc([][]int64{limits.Max, lower}, slices.Equal) {
		d.Limits.Min, d.Limits.Max = nil, maximums
		parts, err := d.cycle(ctx, g)
		d.Limits = limits
		if err != nil || candidates == nil && d.isValid(parts) {
			return parts, err
		}
		if parts, err = d.refineWithSwaps(ctx, parts); err != nil {
			return nil, err
		}
		candidates = append(candidates, parts)
	}
	return d.best(ctx, candidates...)
}
