package cascade

import (
	"math/bits"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// Network is a whole graph in memory, with each arc at its tail.
type Network struct {
	Model
	Offsets, Heads, Chances []uint32
	// Floors, under Linear Threshold, sums the chances of the earlier arcs to the same head.
	Floors []uint32
}

// NewNetwork joins all the blocks of a graph whose weights are chances, and
// which has fewer than 2^32 arcs.
func NewNetwork(model Model, shape graph.Shape, blocks []*graph.Block) *Network {
	net := &Network{
		Model:   model,
		Offsets: make([]uint32, 1, shape.N+1),
		Heads:   make([]uint32, 0, shape.Arcs),
		Chances: make([]uint32, 0, shape.Arcs),
	}
	for _, b := range blocks {
		for _, end := range b.Offsets[1:] {
			net.Offsets = append(net.Offsets, uint32(len(net.Heads))+end)
		}
		net.Heads = append(net.Heads, b.Targets...)
		for _, chance := range b.Weights {
			net.Chances = append(net.Chances, uint32(chance))
		}
	}
	if model.Threshold {
		net.Floors = make([]uint32, len(net.Heads))
		sums := make([]uint32, shape.N)
		for arc, head := range net.Heads {
			net.Floors[arc], sums[head] = sums[head], stack(sums[head], net.Chances[arc])
		}
	}
	return net
}

// SamplerBytesPerVertex is the most memory that a Sampler takes for each vertex, beside its Hits.
const SamplerBytesPerVertex = 48

// Sampler runs batches on a Network. Its work follows the size of the cascades, not of the graph.
type Sampler struct {
	// Hits has the sum for each arc over the batches so far.
	Hits []uint32
	// Visits counts the arcs that were looked at, for any number of lanes at
	// once, and Sampled counts them for each lane.
	Visits, Sampled int64

	net      *Network
	reached  []uint64 // for each vertex, the lanes in which it has the content
	fresh    []uint64 // those in which it got it in this step
	next     []uint32 // the vertices with fresh lanes
	touched  []uint32 // the vertices with reached lanes
	frontier []front
}

type front struct {
	lanes  uint64
	lo, hi uint32 // the vertex's arcs
}

// NewSampler returns a sampler with no hits.
func NewSampler(net *Network) *Sampler {
	n := len(net.Offsets) - 1
	return &Sampler{net: net, Hits: make([]uint32, len(net.Heads)), reached: make([]uint64, n), fresh: make([]uint64, n)}
}

// Run adds the hits of one batch.
func (s *Sampler) Run(b Batch) {
	seed := b.seed()
	random := hash.Stream(seed)
	s.net.eachSource(len(s.reached), b, s.reach)
	for len(s.next) > 0 {
		s.advance()
		if s.net.Threshold {
			for _, f := range s.frontier {
				s.offer(f, seed)
			}
			continue
		}
		// Of the parents that succeed in one step, the first in this order gets the credit.
		hash.Shuffle(&random, s.frontier)
		for _, f := range s.frontier {
			random = s.try(f, random)
		}
	}
	for _, v := range s.touched {
		s.reached[v] = 0
	}
	s.touched = s.touched[:0]
}

func (s *Sampler) reach(v uint32, lanes uint64) {
	if s.fresh[v] == 0 {
		s.next = append(s.next, v)
	}
	s.fresh[v] |= lanes
	s.reached[v] |= lanes
}

// advance makes the vertices that the last step reached the frontier.
func (s *Sampler) advance() {
	s.frontier = s.frontier[:0]
	for _, v := range s.next {
		f := front{s.fresh[v], s.net.Offsets[v], s.net.Offsets[v+1]}
		if f.lanes == s.reached[v] {
			s.touched = append(s.touched, v)
		}
		if f.lo < f.hi {
			s.frontier = append(s.frontier, f)
		}
		s.fresh[v] = 0
		s.Visits += int64(f.hi - f.lo)
		s.Sampled += int64(f.hi-f.lo) * int64(bits.OnesCount64(f.lanes))
	}
	s.next = s.next[:0]
}

// try gives a vertex its one chance at each follower, under Independent Cascade.
func (s *Sampler) try(f front, random hash.Stream) hash.Stream {
	heads, reached := s.net.Heads[f.lo:f.hi], s.reached
	chances, hits := s.net.Chances[f.lo:][:len(heads)], s.Hits[f.lo:][:len(heads)]
	for i, head := range heads {
		open := f.lanes &^ reached[head]
		hits[i] += uint32(bits.OnesCount64(open))
		if won := open & coins(random.Uint64(), chances[i]); won != 0 {
			s.reach(head, won)
		}
	}
	return random
}

// offer passes the content to the followers that listen to a vertex, under Linear Threshold.
func (s *Sampler) offer(f front, seed uint64) {
	for arc := f.lo; arc < f.hi; arc++ {
		head := s.net.Heads[arc]
		if won := f.lanes &^ s.reached[head] & chosen(seed, head, s.net.Floors[arc], s.net.Chances[arc]); won != 0 {
			s.Hits[arc] += uint32(bits.OnesCount64(won))
			s.reach(head, won)
		}
	}
}
