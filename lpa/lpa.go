// Package lpa partitions a small graph around its labelled vertices, by the
// purity-weighted label propagation of Jin, Zhang, Yu, Yang and Li, "Synergistic
// partitioning in multiple large scale social networks". kerf uses it on the
// coarsest level of a network whose anchors already have parts in another.
package lpa

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lists"
)

// Options say what is known of the vertices.
type Options struct {
	// Labels has the part that each vertex asks for, or -1.
	Labels []int32
	// Purity weighs how far each vertex's label is trusted, from 0 to 1: in a
	// coarse vertex, the share of its members that have the label. If it is nil,
	// all labels are trusted fully.
	Purity []float64
}

// Partition spreads the labels along the edges, and then fills the parts with
// the vertices that most surely belong in them. A part may end past its limit if
// the weights are uneven, or empty; refining mends both.
func Partition(ctx context.Context, g *graph.Graph, vertices *graph.Vertices, limits *graph.Limits, options Options) ([]int32, error) {
	purity := options.Purity
	if purity == nil {
		purity = lists.Map(options.Labels, func(label int32) float64 { return float64(min(1, label+1)) })
	}
	if len(options.Labels) != g.N() || len(purity) != g.N() || g.N() > 0 && (slices.Min(options.Labels) < -1 || int(slices.Max(options.Labels)) >= limits.K) {
		return nil, fault.Inputf("each of the %d vertices needs a label from -1 to %d, and a purity if any has one", g.N(), limits.K-1)
	}
	return collect(propagate(ctx, g, options.Labels, purity, limits.K), purity, vertices, limits), ctx.Err()
}
