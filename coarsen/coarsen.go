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
	// MostContrast, unless 0, keeps vertices out of a cluster whose density differs
	// from theirs by more than that many doublings. A hub's leaves then merge with
	// each other, and a coarse partition can gather the hubs and leave them out.
	// In a single lane, densities above four times the mean count as equal.
	MostContrast float64
	// MostContrast is ignored if less than the share LeastSparse of the graph has a quarter
	// of its mean density or less. Nothing is cheap to cut from the hubs then.
	LeastSparse float64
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
	return Rename(options, nil, proposals), nil
}

// Cluster is size-constrained label propagation: each vertex joins the
// neighbouring cluster to which it has the most weight, of those that have room.
// It shrinks a graph with hubs much faster than a matching does.
func Cluster(ctx context.Context, g *graph.Graph, options Options) (*Renaming, error) {
	proposals, err := wholeGraph(g).Cluster(ctx, options, nil)
	if err != nil {
		return nil, err
	}
	return Rename(options, nil, proposals), nil
}

// Rename settles the proposals of all the lanes of a graph, which come in order,
// and numbers the merged vertices. earlier is what [Lane.Cluster] was given.
func Rename(options Options, earlier *Renaming, lanes ...Proposals) *Renaming {
	var groups *grouping
	switch {
	case lanes[0].Matching:
		groups = settleMatching(options.Rules, lanes)
	case len(lanes) == 1:
		if renaming := numberLabels(make([]uint32, options.Rules.N), lanes[0].Choice); renaming.N <= options.TwoHopAbove {
			return renaming
		}
		groups = settleClusters(options.Rules, lanes)
	default:
		groups = settleAcrossLanes(options.Rules, lanes, earlier)
	}
	if groups.count > options.TwoHopAbove {
		groups.mergeTwoHop(options.TwoHopMost)
	}
	if options.Rules.Labels != nil && lanes[0].Matching {
		groups.keepThirdUnlabelled()
	}
	return numberLabels(groups.labels, groups.labels)
}
