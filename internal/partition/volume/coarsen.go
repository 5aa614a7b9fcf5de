package volume

import (
	"slices"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/tally"
)

// vote is a net's say in the clustering of its pins. It goes to the cluster of the
// net's owner alone, so a hub's net costs no more than its pins.
type vote struct {
	owner  int32
	weight uint32 // fullVote, shared among the net's other pins
}

const fullVote = 1 << 30

// clustering groups the vertices of a hypergraph, each within its part.
type clustering struct {
	h       *hypergraph
	parts   []int32
	limit   float32
	votes   []vote    // for each net
	labels  []uint32  // for each vertex: the one that founded its cluster
	weights []float32 // for each label, in mean vertices

	gathered []vote
	owners   []uint32
	ratings  []int64
	sums     tally.Tally
}

// cluster merges vertices that share small nets, up to the weight of limit mean vertices.
// Those that find their favourite cluster full merge with each other, as a hub's leaves must.
func (h *hypergraph) cluster(parts []int32, means []float64, limit float32, seed uint64) *coarsen.Renaming {
	n := h.vertices.N
	c := &clustering{h: h, parts: parts, limit: limit, votes: make([]vote, len(h.owners)), labels: lists.Identity[uint32](n), weights: make([]float32, n)}
	for net, pins := range h.pinCounts() {
		c.votes[net] = vote{h.owners[net], fullVote / max(1, pins-1)}
	}
	for v := range c.weights {
		c.weights[v] = float32(inMeanVertices(h.vertices.Weight(uint32(v)), means))
	}
	joined, waiting := make([]bool, n), slices.Repeat([]int32{-1}, n) // by label: the last that it turned away
	for v := range uint32(n) {
		if h.vertices.IsFixed(v) || joined[v] {
			continue
		}
		best, favourite := c.choose(v, hash.Mix(seed, uint64(v)))
		if best == v && favourite != v {
			if sibling := waiting[favourite]; sibling >= 0 && c.admits(uint32(sibling), v) {
				best = uint32(sibling)
			} else {
				waiting[favourite] = int32(v)
			}
		}
		if best != v {
			c.labels[v], joined[best] = best, true
			c.weights[best] += c.weights[v]
		}
	}
	renaming, names := &coarsen.Renaming{Coarse: c.labels}, make([]uint32, n) // one more than each label's coarse vertex
	for v, label := range c.labels {
		if names[label] == 0 {
			renaming.N++
			names[label] = uint32(renaming.N)
		}
		renaming.Coarse[v] = names[label] - 1
	}
	return renaming
}

// inMeanVertices returns a weight as a multiple of a vertex's, averaged over the constraints.
func inMeanVertices(weight []int64, means []float64) (multiple float64) {
	for c, mean := range means {
		multiple += float64(weight[c]) / mean
	}
	return multiple / float64(len(means))
}

// choose returns the best cluster that admits v, preferring light ones, and the best of all. Either may be v's own.
func (c *clustering) choose(v uint32, salt uint64) (best, favourite uint32) {
	c.gathered, c.owners, c.ratings = tally.Gather(c.gathered[:0], c.votes, c.h.row(v)), c.owners[:0], c.ratings[:0]
	own := fullVote / int64(max(1, len(c.gathered))) // for v's own net, which has all those owners in it
	for _, vote := range c.gathered {
		if vote.owner != outside && uint32(vote.owner) != v {
			c.owners, c.ratings = append(c.owners, uint32(vote.owner)), append(c.ratings, int64(vote.weight)+own)
		}
	}
	c.sums.Begin(len(c.owners))
	c.sums.AddBy(c.labels, c.owners, c.ratings)
	best, favourite = v, v
	var bestRating, favouriteRating float32
	for _, sum := range c.sums.End() {
		rating := float32(sum.Sum) * float32(1024+hash.Mix(salt, uint64(sum.Label))>>56)
		if rating > favouriteRating {
			favourite, favouriteRating = sum.Label, rating
		}
		if rating <= bestRating { // so its weight need not be fetched
			continue
		}
		if rating /= 1 + 5*c.weights[sum.Label]/c.limit; rating > bestRating && c.admits(sum.Label, v) {
			best, bestRating = sum.Label, rating
		}
	}
	return best, favourite
}

func (c *clustering) admits(label, v uint32) bool {
	h := c.h
	return c.weights[label]+c.weights[v] <= c.limit && c.parts[label] == c.parts[v] && !h.vertices.IsFixed(label) &&
		(h.deployed == nil || h.deployed.Preferred[label] == h.deployed.Preferred[v])
}

// contract returns the hypergraph in which each vertex of the renaming is one.
func (h *hypergraph) contract(renaming *coarsen.Renaming) *hypergraph {
	coarse := &hypergraph{
		vertices: renaming.Vertices(&h.vertices), offsets: make([]uint32, 1, renaming.N+1), nets: make([]uint32, len(h.nets)),
		sizes: slices.Clone(h.sizes), owners: slices.Clone(h.owners),
	}
	if h.deployed != nil {
		coarse.deployed = &graph.MovePenalties{Preferred: renaming.Lift(h.deployed.Preferred), Penalty: renaming.Sum(h.deployed.Penalty)}
	}
	for net, owner := range h.owners {
		if owner != outside {
			coarse.owners[net] = int32(renaming.Coarse[owner])
		}
	}
	first, next := linkMembers(renaming.Coarse, renaming.N)
	lastPin, end := slices.Repeat([]int32{-1}, len(h.owners)), uint32(0)
	for cluster, v := range first {
		for ; v >= 0; v = next[v] {
			for _, net := range h.row(uint32(v)) {
				if coarse.nets[end] = net; lastPin[net] != int32(cluster) {
					end++
				}
				lastPin[net] = int32(cluster)
			}
		}
		coarse.offsets = append(coarse.offsets, end)
	}
	coarse.nets = coarse.nets[:end]
	coarse.dropSinglePins()
	coarse.nets = slices.Clone(coarse.nets) // frees the rest
	return coarse
}
