package multilevel

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/kl"
	"github.com/kerf/kerf/jobs"
)

// Many parts need many vertices, so coarsening would end while a level is still large. It goes on
// for groups of parts instead, and each group is bisected into its parts on the way back up. This is
// from Gottesbüren, Heuer, Sanders, Schulz and Seemaier, "Deep multilevel graph partitioning".
const (
	// partsPerGroup is about by how much clustering shrinks a level.
	partsPerGroup = 16
	// With fewer parts or vertices, bisecting the whole level is as quick.
	leastGroupedParts, leastGroupedVertices = 512, 8000
	// groupSlack is the share of the parts' spare room that the groups may use. The rest is for dividing them.
	groupSlack = 0.5
)

// findGroups partitions a level that is in memory into groups of parts. It returns nil if it is to be
// bisected as a whole. The driver holds heldBytes meanwhile.
func (d *driver) findGroups(ctx context.Context, level *jobs.Level, depth int, heldBytes int64) (*kl.Groups, error) {
	k := d.Limits.K
	if !d.method.KL.Multilevel || k < leastGroupedParts || level.Shape.N < leastGroupedVertices || !d.isOneLane(level, depth) {
		return nil, nil
	}
	groups := &kl.Groups{FirstParts: make([]int, k/partsPerGroup+1)}
	for group := range groups.FirstParts {
		groups.FirstParts[group] = group * k / (k / partsPerGroup)
	}
	grouped := &jobs.Level{Shape: level.Shape, Blocks: level.Blocks, Vertices: level.Vertices}
	grouped.Vertices.Fixed = slices.Clone(level.Vertices.Fixed)
	for v, part := range level.Vertices.Fixed {
		if part != graph.Free {
			next, _ := slices.BinarySearch(groups.FirstParts, int(part)+1)
			grouped.Vertices.Fixed[v] = int32(next - 1)
		}
	}
	deeper := *d
	deeper.Limits, deeper.Seed = groupLimits(&d.Limits, groups.FirstParts), hash.Mix(d.Seed, 1)
	deeper.env = d.env.Holding(heldBytes)
	deeper.method.PortfolioWork = 0 // among so many parts luck evens out
	deeper.descents++               // its levels are not recorded, since their cuts are not those of the parts
	var err error
	groups.Of, err = deeper.solve(ctx, grouped, depth, guide{groups: grouped.Vertices.Fixed})
	return groups, err
}

func groupLimits(parts *graph.Limits, firstParts []int) graph.Limits {
	width := parts.Constraints
	groups := graph.Limits{K: len(firstParts) - 1, Constraints: width}
	for group := range groups.K {
		for c := range width {
			var target int64
			var above, below float64 // whose sums could overflow
			for at := firstParts[group]*width + c; at < firstParts[group+1]*width; at += width {
				target, above = target+parts.Target[at], above+float64(parts.Max[at]-parts.Target[at])
				if parts.Min != nil {
					below += float64(parts.Target[at] - parts.Min[at])
				}
			}
			groups.Target = append(groups.Target, target)
			groups.Max = append(groups.Max, target+int64(min(groupSlack*above, graph.MaxTotalWeight)))
			if parts.Min != nil {
				groups.Min = append(groups.Min, target-int64(groupSlack*below))
			}
		}
	}
	return groups
}
