package kl

import (
	"context"
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

const (
	// smallPiece is how many vertices are cut without being shrunk.
	smallPiece = 96
	// growth bounds a cluster, in mean vertex sizes.
	growth = 4
)

// bisect returns each vertex's side.
func (o *Options) bisect(ctx context.Context, p piece, limits bounds, seed uint64) ([]int32, error) {
	b := newBisection(p, limits)
	if renaming := o.shrink(ctx, p, seed); renaming != nil {
		edges, err := coarsen.Contract(p.edges, renaming)
		if err != nil {
			return nil, err
		}
		sides, err := o.bisect(ctx, piece{edges, renaming.Vertices(&p.vertices)}, limits, hash.Mix(seed, 0))
		if err != nil {
			return nil, err
		}
		b.start(renaming.Project(sides))
		b.improve()
		return b.sides, nil
	}
	random := hash.Stream(seed)
	var best []int32
	var bestQuality quality
	for start := range max(1, o.Starts) {
		b.grow(&random, start%growStyles)
		b.improve()
		if best == nil || b.quality().beats(bestQuality) {
			best, bestQuality = slices.Clone(b.sides), b.quality()
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// shrink clusters a piece, or returns nil if it is to be cut as it is.
func (o *Options) shrink(ctx context.Context, p piece, seed uint64) *coarsen.Renaming {
	n := p.vertices.N
	if !o.Multilevel || n <= smallPiece {
		return nil
	}
	sizes, total := coarsen.Sizes(&p.vertices)
	rules := coarsen.Rules{N: n, Sizes: sizes, MaxSize: min(total/(smallPiece/4), (total/int64(n)+1)*growth), Groups: p.vertices.Fixed, Seed: seed}
	renaming, err := coarsen.Cluster(ctx, graph.FromBlock(p.edges), coarsen.Options{Rules: rules, TwoHopAbove: n / 2, TwoHopMost: growth, MostContrast: o.MostContrast})
	if err != nil || renaming.N > n*9/10 {
		return nil
	}
	return renaming
}
