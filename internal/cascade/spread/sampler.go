package spread

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// Network is a whole graph in memory, with each arc at its tail.
type Network struct {
	Model
	Offsets, Heads []uint32
	Probabilities  []uint32 `chain:"chances"`
	// Floors, under Linear Threshold, sums the probabilities of the earlier arcs to the same head.
	Floors []uint32
}

// NewNetwork joins all the blocks of a graph whose weights are probabilities, and
// which has fewer than 2^32 arcs.
func NewNetwork(model Model, shape graph.Shape, blocks iter.Seq[*graph.Block]) *Network {
	net := &Network{
		Model:         model,
		Offsets:       make([]uint32, 1, shape.N+1),
		Heads:         make([]uint32, 0, shape.Arcs),
		Probabilities: make([]uint32, 0, shape.Arcs),
	}
	for b := range blocks {
		for _, end := range b.Offsets[1:] {
			net.Offsets = append(net.Offsets, uint32(len(net.Heads))+end)
		}
		net.Heads = append(net.Heads, b.Targets...)
		for _, probability := range b.Weights {
			net.Probabilities = append(net.Probabilities, uint32(probability))
		}
	}
	if model.Threshold {
		net.Floors = make([]uint32, len(net.Heads))
		sums := make([]uint32, shape.N)
		for arc, head := range net.Heads {
			net.Floors[arc], sums[head] = sums[head], addCapped(sums[head], net.Probabilities[arc])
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
	// Visits counts the arcs that were looked at, for any number of samples at
	// once, and Sampled counts them for each sample.
	Visits, Sampled int64

	net        *Network
	states     []state
	next       []uint32 // its first size entries are the vertices that this step reached
	size       int
	touched    []uint32 // the vertices that this batch reached
	frontier   []front
	prefetched uint32 // keeps the compiler from dropping the reads in prefetch
}

// state is the samples in which a vertex has the content, and those in which it got it in this step.
type state struct{ reached, fresh uint64 }

type front struct {
	samples uint64
	lo, hi  uint32 // the vertex's arcs
}

// NewSampler returns a sampler with no hits.
func NewSampler(net *Network) *Sampler {
	n := len(net.Offsets) - 1
	return &Sampler{net: net, Hits: make([]uint32, len(net.Heads)), states: make([]state, n), next: make([]uint32, n+1)}
}

// Run adds the hits of one batch.
func (s *Sampler) Run(b Batch) {
	seed := b.seed()
	random := hash.Stream(seed)
	s.net.eachSource(len(s.states), b, s.reach)
	for s.size > 0 {
		s.advance()
		if !s.net.Threshold { // of the parents that succeed in one step, the first gets the credit
			hash.Shuffle(&random, s.frontier)
		}
		for fronts := range slices.Chunk(s.frontier, 32) {
			s.prefetch(fronts)
			for _, f := range fronts {
				if s.net.Threshold {
					s.spreadThreshold(f, seed)
				} else {
					s.spreadIndependent(f, random.Uint64())
				}
			}
		}
	}
	for _, v := range s.touched {
		s.states[v].reached = 0
	}
	s.touched = s.touched[:0]
}

// prefetch reads the start of several rows, so that their cache misses overlap. Go has no prefetch.
func (s *Sampler) prefetch(fronts []front) {
	for _, f := range fronts {
		s.prefetched += s.net.Heads[f.lo] + s.net.Probabilities[f.lo] + s.Hits[f.lo]
	}
}

func (s *Sampler) reach(v uint32, samples uint64) {
	if s.states[v].fresh == 0 {
		s.next[s.size] = v
		s.size++
	}
	s.states[v].fresh |= samples
	s.states[v].reached |= samples
}

// advance makes the vertices that the last step reached the frontier.
func (s *Sampler) advance() {
	s.frontier = s.frontier[:0]
	for _, v := range s.next[:s.size] {
		f := front{s.states[v].fresh, s.net.Offsets[v], s.net.Offsets[v+1]}
		if f.samples == s.states[v].reached {
			s.touched = append(s.touched, v)
		}
		if f.lo < f.hi {
			s.frontier = append(s.frontier, f)
		}
		s.states[v].fresh = 0
		s.Visits += int64(f.hi - f.lo)
		s.Sampled += int64(f.hi-f.lo) * int64(bits.OnesCount64(f.samples))
	}
	s.size = 0
}

// spreadIndependent lets a vertex try each follower once, under Independent Cascade.
// It has no branch on a random bit, which could not be predicted.
func (s *Sampler) spreadIndependent(f front, seed uint64) {
	heads, states, next, size := s.net.Heads[f.lo:f.hi], s.states, s.next, s.size
	probabilities, hits := s.net.Probabilities[f.lo:][:len(heads)], s.Hits[f.lo:][:len(heads)]
	for i, head := range heads {
		was := states[head]
		open := f.samples &^ was.reached
		hits[i] += uint32(bits.OnesCount64(open))
		won := open & bernoulliMask(hash.Mix(seed, uint64(i)), probabilities[i])
		states[head] = state{was.reached | won, was.fresh | won}
		next[size] = head
		size += int((won | -won) &^ (was.fresh | -was.fresh) >> 63) // 1 if these are its first fresh samples
	}
	s.size = size
}

// spreadThreshold passes the content along a vertex's live arcs, under Linear Threshold.
func (s *Sampler) spreadThreshold(f front, seed uint64) {
	for arc := f.lo; arc < f.hi; arc++ {
		head := s.net.Heads[arc]
		offered := f.samples & liveMask(seed, head, s.net.Floors[arc], s.net.Probabilities[arc])
		if offered == 0 { // as it mostly is, which saves a look at the head
			continue
		}
		if won := offered &^ s.states[head].reached; won != 0 {
			s.Hits[arc] += uint32(bits.OnesCount64(won))
			s.reach(head, won)
		}
	}
}
