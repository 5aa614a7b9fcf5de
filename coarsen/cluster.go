package coarsen

import (
	"context"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// clusterer is the state of a lane's clustering.
type clusterer struct {
	rules    Rules
	contrast int  // in strata; 0 for any
	top      int8 // strata above it count as it
	lo, hi   int
	labels   []uint32 // a cluster is named by a vertex of its group
	loads    []int64  // by label
	// heavy has a bit for each label that has been over half full. It stays in the
	// cache, and spares most vertices a look at loads.
	heavy    []uint64
	favorite []uint32 // for the lane
	sweeper  sweeper
	batch    batch
	spaces   []workspace
}

// workspace is one worker's.
type workspace struct {
	ballot
	ledger  ledger
	rows    []row
	labels  []uint32
	kin     []int64  // weights, without those that lead to other groups
	touched uint32   // keeps the compiler from dropping reads that only fill the cache
	_       [64]byte // keeps workers off each other's cache lines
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
	if earlier != nil {
		workers = 1 // members share a label
	}
	parallel.For(workers, rules.N, 1<<14, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			c.addLoad(c.labels[v], rules.size(uint32(v)))
		}
	})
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

// limitContrast lifts the limit if too few vertices are sparse. Otherwise all from four
// times the mean density count as alike, since only those far below it are cheap to cut off.
// Several lanes keep them apart all the same: they could not undo what a hub has drawn in.
func (c *clusterer) limitContrast(leastSparse float64) {
	if c.contrast == 0 {
		return
	}
	mean, sparseShare := survey(&c.rules)
	if sparseShare < leastSparse {
		c.contrast = 0
	}
	if c.top = math.MaxInt8; c.hi-c.lo == c.rules.N {
		c.top = int8(min(math.MaxInt8, mean+2*strataPerDoubling))
	}
}

func (c *clusterer) isAlike(v, label uint32) bool {
	if c.contrast == 0 {
		return true
	}
	difference := int(min(c.rules.Strata[v], c.top)) - int(min(c.rules.Strata[label], c.top))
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
	b := &c.batch
	for vertices := range c.sweeper.batches(ctx, window, seed) {
		b.reset(vertices)
		c.sweeper.share(window, vertices, func(worker, lo, hi int) {
			c.chooseAll(window, &c.spaces[worker], seed, vertices[lo:hi], b.owns[lo:hi], b.choices[lo:hi])
		})
		moved += c.commit()
	}
	for i := range c.spaces { // or the rows would keep the window in memory
		c.spaces[i].rows = nil
	}
	return moved
}

// chooseAll fetches all the rows, then all their labels, and only then uses
// them, so that the cache misses of each step overlap.
func (c *clusterer) chooseAll(window *graph.Graph, w *workspace, seed uint64, vertices, owns, choices []uint32) {
	w.rows = lists.Resized(w.rows, len(vertices))
	rows, arcs, weighted := w.rows, 0, window.Shape().Weighted
	for i, v := range vertices {
		rows[i].neighbors, rows[i].weights = window.Edges(v)
		arcs += len(rows[i].neighbors)
	}
	var touched uint32
	for i := range rows {
		if neighbors := rows[i].neighbors; len(neighbors) > 0 {
			touched += neighbors[0] + neighbors[len(neighbors)/2] + neighbors[len(neighbors)-1] + uint32(rows[i].weights[0]+rows[i].weights[len(neighbors)-1])
		}
	}
	w.touched, w.labels = touched, lists.Resized(w.labels, arcs)
	labels, filled := w.labels, 0
	for i := range rows {
		filled += copy(labels[filled:], rows[i].neighbors)
	}
	tally.Gather(labels[:0], c.labels, labels)
	tally.Gather(owns[:0], c.labels, vertices)
	for i, v := range vertices {
		weights, total := rows[i].weights, int64(len(rows[i].weights))
		theirs := labels[:len(weights)]
		labels = labels[len(weights):]
		if c.rules.Groups != nil {
			weights = c.withinGroup(w, v, theirs, weights)
		}
		if weighted {
			weights, total = w.fit(weights)
		}
		w.begin(len(theirs), c.rules.N, total, uint32(hash.Mix(seed, uint64(v))))
		choices[i] = c.choose(&w.ballot, v, owns[i], theirs, w.count(theirs, weights))
	}
}

func (c *clusterer) withinGroup(w *workspace, v uint32, labels []uint32, weights []int64) []int64 {
	w.kin = lists.Resized(w.kin, len(labels))
	for i, label := range labels {
		weight := weights[i]
		if c.rules.Groups[label] != c.rules.Groups[v] {
			weight = 0
		}
		w.kin[i] = weight
	}
	return w.kin
}

// choose returns the cluster that v is to join, or none. Its labels have been counted, and most is their best rank.
func (c *clusterer) choose(b *ballot, v, own uint32, labels []uint32, most uint64) uint32 {
	best, size := b.winner(most), c.rules.size(v)
	c.favorite[int(v)-c.lo] = best
	if best != none && best != own && (!c.hasRoom(best, size) || !c.isAlike(v, best)) {
		// A vertex that is unlike its best cluster waits for its likes, unless another is nearly as good.
		var least, second uint64
		if !c.isAlike(v, best) {
			least = b.tenthBelow(most)
		}
		for _, label := range labels {
			if next := b.rank(label); next > second && (label == own || next >= least && c.isAlike(v, label) && c.hasRoom(label, size)) {
				second = next
			}
		}
		best = b.winner(second)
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
