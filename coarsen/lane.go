package coarsen

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
)

// Lane is the vertices Lo to Hi-1 of a graph, which one task decides while other
// tasks decide the rest. What it decides is therefore only proposed, to [Rename].
type Lane struct {
	Lo, Hi int
	// Windows calls visit with the edges of each of the lane's vertices, in one
	// graph or in several. It is called once for each sweep.
	Windows func(visit func(window *graph.Graph)) error
	// Workers is how many cores to use, at least 1. It does not affect the result.
	Workers int
}

// Proposals is what was decided for one lane, which starts at vertex First.
type Proposals struct {
	First    uint32
	Matching bool
	// Choice is each vertex's cluster, named by any vertex, or its partner in a
	// matching, which is itself if it has none.
	Choice []uint32
	// Favorite is the cluster or neighbour that each vertex is most tied to,
	// whether or not it could join it; all ones if it has no edges.
	Favorite []uint32
}

func wholeGraph(g *graph.Graph) Lane {
	return Lane{Hi: g.N(), Workers: 1, Windows: func(visit func(*graph.Graph)) error {
		visit(g)
		return nil
	}}
}

// Match is the function [Match] for one lane.
func (l Lane) Match(ctx context.Context, options Options) (Proposals, error) {
	if err := options.Rules.check(l.Hi); err != nil {
		return Proposals{}, err
	}
	if options.Rules.Labels != nil {
		options.Sweeps = modifiedSweeps
	}
	m := newMatcher(options.Rules, l.Lo, l.Hi, l.Workers)
	err := l.repeat(ctx, options.Sweeps, m.sweep)
	return m.proposals(), err
}

// Cluster is the function [Cluster] for one lane. It starts from the clusters of
// earlier, unless that is nil.
func (l Lane) Cluster(ctx context.Context, options Options, earlier *Renaming) (Proposals, error) {
	if err := options.Rules.check(l.Hi); err != nil {
		return Proposals{}, err
	}
	c := newClusterer(options.Rules, l.Lo, l.Hi, earlier, l.Workers)
	c.contrast = int(options.MostContrast * strataPerDoubling)
	switch {
	case l.Hi-l.Lo == c.rules.N:
		if err := l.prepare(ctx, c, options.LeastSparse); err != nil {
			return Proposals{}, err
		}
	case c.contrast > 0 && c.rules.Strata == nil:
		return Proposals{}, fault.Inputf("to limit the contrast in several lanes, the rules must have the strata")
	default:
		c.limitContrast(options.LeastSparse)
	}
	err := l.repeat(ctx, options.Sweeps, c.sweep)
	return c.proposals(), err
}

// prepare finds the strata of the only lane. If that is in several windows, it then lets
// low degrees choose first, or the first window's hubs would go before the last one's leaves.
func (l Lane) prepare(ctx context.Context, c *clusterer, leastSparse float64) error {
	var strata []int8
	var arcs int64
	windows := 0
	err := l.Windows(func(window *graph.Graph) {
		if windows, arcs = windows+1, window.Shape().Arcs; c.contrast > 0 {
			strata = append(strata, strataOf(window, c.rules.Sizes, l.Workers)...)
		}
	})
	c.rules.Strata = strata
	c.limitContrast(leastSparse)
	for i, quarters := range []int64{1, 4} { // of the mean degree
		if err == nil && windows > 1 {
			c.sweeper.degreeLimit = 1 + int(quarters*arcs/4/int64(c.rules.N))
			err = l.Windows(func(window *graph.Graph) { c.sweep(ctx, window, -1-i) })
		}
	}
	c.sweeper.degreeLimit = 0
	return err
}

// repeat stops once a sweep has changed under 5% of the vertices, since the next would be of no use.
func (l Lane) repeat(ctx context.Context, sweeps int, sweep func(ctx context.Context, window *graph.Graph, round int) (changed int)) error {
	size := l.Hi - l.Lo
	for round, changed := 0, size; round < max(1, sweeps) && 20*changed >= size; round++ {
		changed = 0
		if err := l.Windows(func(window *graph.Graph) { changed += sweep(ctx, window, round) }); err != nil {
			return err
		}
	}
	return ctx.Err()
}
