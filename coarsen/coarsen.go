// Package coarsen shrinks a graph that is in memory, for multilevel partitioning.
//
// [Match] and [Cluster] choose the vertices that merge, and return a [Renaming]
// from the fine vertices to the coarse ones. [Contract] then builds the coarse
// graph. Package jobs runs the same steps as MapReduce jobs, from the halves
// that are exported here: a [Lane] and [Rename], then [Route] and [Merge].
package coarsen

import (
	"context"

	"github.com/kerf/kerf/graph"
)

// Options say how the vertices of a graph are merged.
type Options struct {
	Rules Rules
	// Sweeps is the most turns that each vertex gets to choose. Zero means one.
	Sweeps int
	// If more than TwoHopAbove vertices would remain, those left alone merge
	// with others that favour the same neighbour, up to TwoHopMost together.
	// That is what shrinks a hub's leaves. A TwoHopMost of 0 turns it off.
	TwoHopAbove, TwoHopMost int
}

// Match is edge-weight matching (EWM), from Jin, Zhang, Yu, Yang and Li,
// "Synergistic partitioning in multiple large scale social networks": each vertex
// pairs with the free neighbour across its heaviest edge. If the rules have
// Labels it is their modified EWM, which prefers partners with the same label.
func Match(ctx context.Context, g *graph.Graph, options Options) (*Renaming, error) {
	proposals, err := wholeGraph(g).Match(ctx, options)
	if err != nil {
		return nil, err
	}
	return Rename(options, proposals), nil
}

// Cluster is size-constrained label propagation: each vertex joins the
// neighbouring cluster to which it has the most weight, of those that have room.
// It shrinks a graph with hubs much faster than a matching does.
func Cluster(ctx context.Context, g *graph.Graph, options Options) (*Renaming, error) {
	proposals, err := wholeGraph(g).Cluster(ctx, options, nil)
	if err != nil {
		return nil, err
	}
	return Rename(options, proposals), nil
}

// Rename settles the proposals of all the lanes of a graph, which come in order,
// and numbers the merged vertices.
func Rename(options Options, lanes ...Proposals) *Renaming {
	settle := settleClusters
	if lanes[0].Matching {
		settle = settleMatching
	}
	groups := settle(options.Rules, lanes)
	if groups.count > options.TwoHopAbove {
		groups.mergeTwoHop(options.TwoHopMost)
	}
	if options.Rules.Labels != nil && lanes[0].Matching {
		groups.keepThirdUnlabelled()
	}
	return new(groups.rename())
}
