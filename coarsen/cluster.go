package coarsen

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/tally"
)

// clusterer is the state of a lane's clustering.
type clusterer struct {
	rules    Rules
	contrast int // in strata; 0 for any
	lo, hi   int
	labels   []uint32 // a cluster is named by a vertex of its group
	loads    []int64  // by label
	// heavy has a bit for each label that has been over half full. It stays in the
	// cache, and spares most vertices a look at loads.
	heavy    []uint64
	favorite []uint32 // for the lane
	sweeper  sweeper
	spaces   []workspace
}

// workspace is one worker's.
type workspace struct {
	tally.Tally
	rows   []row
	labels []uint32
	_      [64]byte // keeps workers off each other's cache lines
}

type row struct {
	neighbors []uint32
	weights   []int64
}

// newClusterer prepares to cluster the lane [lo, hi), from the clusters of an
// earlier round if there are any, and else from single vertices.
func newClusterer(rules Rules, lo, hi int, earlier *Renaming, workers int) *clusterer {
	c := &clusterer{
		rules: rules, lo: lo, hi: hi,
		labels:   startingLabels(rules.N, earlier),
		loads:    make([]int64, rules.N),
		heavy:    make([]uint64, rules.N/64+1),
		favorite: make([]uint32, hi-lo),
		sweeper:  sweeper{workers: workers},
		spaces:   make([]workspace, workers),
	}
	for v, label := range c.labels {
		c.addLoad(label, rules.size(uint32(v)))
	}
	return c
}

// startingLabels names each of the earlier clusters, or else each vertex, by a member.
func startingLabels(n int, earlier *Renaming) []uint32 {
	if earlier == nil {
		return lists.Identity[uint32](n)
	}
	member := make([]uint32, earlier.N)
	for v, coarse := range earlier.Coarse {
		member[coarse] = uint32(v)
	}
	return tally.Gather(nil, member, earlier.Coarse)
}

func (c *clusterer) isAlike(v, label uint32) bool {
	if c.contrast == 0 {
		return true
	}
	difference := int(c.rules.Strata[v]) - int(c.rules.Strata[label])
	return max(difference, -difference) <= c.contrast
}

func (c *clusterer) addLoad(label uint32, size int64) {
	if c.loads[label] += size; 2*c.loads[label] > c.rules.MaxSize {
		c.heavy[label/64] |= 1 << (label % 64)
	}
}

func (c *clusterer) hasRoom(label uint32, size int64) bool {
	return c.heavy[label/64]>>(label%64)&1 == 0 && 2*size <= c.rules.MaxSize || c.loads[label]+size <= c.rules.MaxSize
}

// sweep lets each vertex of the window choose once, and returns how many moved.
func (c *clusterer) sweep(ctx context.Context, window *graph.Graph, round int) (moved int) {
	seed := hash.Mix(c.rules.Seed, uint64(round))
	choose := func(worker int, vertices, choices []uint32) {
		c.chooseAll(window, &c.spaces[worker], seed, vertices, choices)
	}
	c.sweeper.sweep(ctx, window, seed, choose, func(v, label uint32) {
		// A cluster that has emptied since it was chosen has gone elsewhere.
		if size := c.rules.size(v); c.loads[label] > 0 && c.loads[label]+size <= c.rules.MaxSize {
			c.loads[c.labels[v]] -= size
			c.addLoad(label, size)
			c.labels[v] = label
			moved++
		}
	})
	for i := range c.spaces { // or the rows would keep the window in memory
		c.spaces[i].rows = nil
	}
	return moved
}

// chooseAll fetches all the rows, then all their labels, and only then uses
// them, so that the cache misses of each step overlap.
func (c *clusterer) chooseAll(window *graph.Graph, w *workspace, seed uint64, vertices, choices []uint32) {
	rows, labels := w.rows[:0], w.labels[:0]
	for _, v := range vertices {
		neighbors, weights := window.Edges(v)
		rows = append(rows, row{neighbors, weights})
	}
	for _, row := range rows {
		labels = append(labels, row.neighbors...)
	}
	tally.Gather(labels[:0], c.labels, labels)
	w.rows, w.labels = rows, labels
	tally.Gather(choices[:0], c.labels, vertices)
	for i, v := range vertices {
		weights := rows[i].weights
		w.Begin(len(weights))
		w.Add(labels[:len(weights)], weights)
		labels = labels[len(weights):]
		choices[i] = c.choose(v, choices[i], w.End(), uint32(hash.Mix(seed, uint64(v))))
	}
}

// rankOf orders ties by weight and then at random, as one number, so that
// finding the largest takes no branch.
func rankOf(tie tally.Entry, salt uint32) uint64 {
	return uint64(math.Float32bits(float32(tie.Sum)))<<32 | uint64(tieBreak(salt, tie.Label))
}

func (c *clusterer) choose(v, own uint32, ties []tally.Entry, salt uint32) uint32 {
	if c.rules.Groups != nil {
		ties = slices.DeleteFunc(ties, func(tie tally.Entry) bool { return !c.rules.sameGroup(v, tie.Label) })
	}
	var most uint64
	for _, tie := range ties {
		most = max(most, rankOf(tie, salt))
	}
	best, size := choiceOf(salt, uint32(most)), c.rules.size(v)
	if most == 0 {
		best = none
	}
	c.favorite[int(v)-c.lo] = best
	if best != none && best != own && (!c.hasRoom(best, size) || !c.isAlike(v, best)) {
		// A vertex that is unlike its best cluster waits for its likes, unless another is nearly as good.
		var least float32
		if !c.isAlike(v, best) {
			least = 0.9 * math.Float32frombits(uint32(most>>32))
		}
		best, most = none, 0
		for _, tie := range ties {
			if next := rankOf(tie, salt); next > most && (tie.Label == own || float32(tie.Sum) >= least && c.isAlike(v, tie.Label) && c.hasRoom(tie.Label, size)) {
				best, most = tie.Label, next
			}
		}
	}
	if best == own {
		return none
	}
	return best
}

// proposals returns the lane's clusters.
func (c *clusterer) proposals() Proposals {
	return Proposals{First: uint32(c.lo), Choice: lists.Detached(c.labels, c.lo, c.hi), Favorite: c.favorite}
}
