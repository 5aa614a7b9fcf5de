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
	// arcsPerWorker is the least work for which another worker helps to shrink a piece.
	arcsPerWorker = 1 << 16
)

// search finds one bisection.
type search struct {
	Options
	workers int
}

// bisect returns each vertex's side.
func (o *search) bisect(ctx context.Context, p piece, limits bounds, seed uint64) ([]int32, error) {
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
func (o *search) shrink(ctx context.Context, p piece, seed uint64) *coarsen.Renaming {
	n := p.vertices.N
	if !o.Multilevel || n <= smallPiece {
		return nil
	}
	sizes, total := coarsen.Sizes(&p.vertices)
	rules := coarsen.Rules{N: n, Sizes: sizes, MaxSize: min(total/(smallPiece/4), (total/int64(n)+1)*growth), Groups: p.vertices.Fixed, Seed: seed}
	options := coarsen.Options{Rules: rules, TwoHopAbove: n / 2, TwoHopMost: growth, MostContrast: o.MostContrast}
	whole := coarsen.Lane{Hi: n, Workers: min(o.workers, 1+len(p.edges.Targets)/arcsPerWorker), Windows: func(visit func(*graph.Graph)) error {
		visit(graph.FromBlock(p.edges))
		return nil
	}}
	proposals, err := whole.Cluster(ctx, options, nil)
	if err != nil {
		return nil
	}
	renaming := coarsen.Rename(options, nil, proposals)
	if renaming.N > n*9/10 {
		return nil
	}
	return renaming
}
