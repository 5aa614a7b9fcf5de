package coarsen

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/tally"
)

// Clusterer is size-constrained label propagation: each vertex joins the
// neighbouring cluster that it is most tied to, of those that have room.
type Clusterer struct {
	rules    Rules
	lo, hi   int
	labels   []uint32 // a cluster is named by a vertex of its group
	loads    []int64  // by label
	favorite []uint32 // for the lane
	sweeper  sweeper
	tallies  []paddedTally
}

// paddedTally keeps two workers' tallies off one cache line.
type paddedTally struct {
	tally.Tally
	_ [64]byte
}

// NewClusterer prepares to cluster the lane [lo, hi), from the clusters of an
// earlier round if there are any, and else from single vertices.
func NewClusterer(rules Rules, lo, hi int, earlier *Renaming, workers int) *Clusterer {
	c := &Clusterer{
		rules: rules, lo: lo, hi: hi,
		labels:   identity(rules.N),
		loads:    make([]int64, rules.N),
		favorite: make([]uint32, hi-lo),
		sweeper:  sweeper{workers: workers},
		tallies:  make([]paddedTally, workers),
	}
	if earlier != nil {
		member := make([]uint32, earlier.N)
		for v, coarse := range earlier.Coarse {
			member[coarse] = uint32(v)
		}
		for v, coarse := range earlier.Coarse {
			c.labels[v] = member[coarse]
		}
	}
	for v, label := range c.labels {
		c.loads[label] += rules.size(uint32(v))
	}
	return c
}

// Sweep lets each vertex of the window choose once, and returns how many moved.
func (c *Clusterer) Sweep(ctx context.Context, window *graph.Graph, round int) (moved int) {
	seed := hash.Mix(c.rules.Seed, uint64(round))
	choose := func(worker int, v uint32) uint32 { return c.choose(window, &c.tallies[worker].Tally, v, seed) }
	c.sweeper.sweep(ctx, window, seed, choose, func(v, label uint32) {
		// A cluster that has emptied since it was chosen has gone elsewhere.
		if size := c.rules.size(v); c.loads[label] > 0 && c.loads[label]+size <= c.rules.MaxSize {
			c.loads[c.labels[v]] -= size
			c.loads[label] += size
			c.labels[v] = label
			moved++
		}
	})
	return moved
}

func (c *Clusterer) choose(window *graph.Graph, t *tally.Tally, v uint32, seed uint64) uint32 {
	neighbors, weights := window.Edges(v)
	t.Begin(len(neighbors))
	t.AddBy(c.labels, neighbors, weights)
	own, room := c.labels[v], c.rules.MaxSize-c.rules.size(v)
	salt := uint32(hash.Mix(seed, uint64(v)))
	best, favorite := tally.Entry{Label: own}, tally.Entry{Label: none}
	var bestTie uint32
	for _, entry := range t.End() {
		if entry.Sum < best.Sum {
			continue
		}
		tie := tieBreak(salt, entry.Label)
		if entry.Sum == best.Sum && tie < bestTie || !c.rules.sameGroup(v, entry.Label) {
			continue
		}
		if entry.Sum > favorite.Sum {
			favorite = entry
		}
		if entry.Label == own || c.loads[entry.Label] <= room {
			best, bestTie = entry, tie
		}
	}
	c.favorite[int(v)-c.lo] = favorite.Label
	if best.Label == own {
		return none
	}
	return best.Label
}

// Proposals returns the lane's clusters.
func (c *Clusterer) Proposals() Proposals {
	return Proposals{First: uint32(c.lo), Choice: c.labels[c.lo:c.hi], Favorite: c.favorite}
}
