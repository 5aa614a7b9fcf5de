package solver

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// MaxEdges is the most edges that a Network may have.
const MaxEdges = graph.MaxBlockArcs / 2

// Network is the friendships, with what can be known of them before a query.
// It is safe for concurrent use.
type Network struct {
	*graph.Graph
	// Weight is the total weight of the edges, and MostDegree the largest weighted degree.
	Weight, MostDegree int64

	colors func() [][]uint32
}

// NewNetwork joins the blocks of a graph, and adds users without friends until there are n.
func NewNetwork(shape graph.Shape, blocks []*graph.Block, n int) *Network {
	shape.N, blocks = n, slices.Clone(blocks)
	for i := max(0, len(blocks)-1); i < shape.Blocks(); i++ {
		lo, hi := shape.BlockRange(i)
		if i == len(blocks) {
			blocks = append(blocks, &graph.Block{First: uint32(lo), Offsets: []uint32{0}})
		}
		padded := *blocks[i]
		padded.Offsets = slices.Concat(padded.Offsets, slices.Repeat(padded.Offsets[padded.Len():], hi-lo-padded.Len()))
		blocks[i] = &padded
	}
	return newNetwork(graph.Assemble(shape, blocks))
}

func newNetwork(g *graph.Graph) *Network {
	net := &Network{Graph: g}
	for v := range uint32(g.N()) {
		degree := net.degreeWeight(v)
		net.Weight, net.MostDegree = net.Weight+degree, max(net.MostDegree, degree)
	}
	net.Weight /= 2
	net.colors = sync.OnceValue(net.color)
	return net
}

func (net *Network) degreeWeight(v uint32) (sum int64) {
	if !net.Shape().Weighted {
		return int64(net.Degree(v))
	}
	_, weights := net.Edges(v)
	for _, weight := range weights {
		sum += weight
	}
	return sum
}

// between returns the weight of the edge between two users, or 0.
func (net *Network) between(u, v uint32) int64 {
	if net.Degree(u) > net.Degree(v) {
		u, v = v, u
	}
	friends, weights := net.Edges(u)
	if at := slices.Index(friends, v); at >= 0 {
		return weights[at]
	}
	return 0
}

// Cut returns the weight of the edges between classes. A user with None has no edges.
func (net *Network) Cut(classes []int32, workers int) int64 {
	var cut atomic.Int64
	parallel.For(workers, net.N(), 1<<12, func(_, lo, hi int) {
		var share int64
		for v := lo; v < hi; v++ {
			friends, weights := net.Edges(uint32(v))
			for i, friend := range friends {
				if p, q := classes[v], classes[friend]; min(p, q) != None && p != q {
					share += weights[i]
				}
			}
		}
		cut.Add(share)
	})
	return cut.Load() / 2
}

// Induced returns the network of the given users, which are in rising order.
func (net *Network) Induced(users []uint32) *Network {
	node := slices.Repeat([]int32{None}, net.N())
	for i, v := range users {
		node[v] = int32(i)
	}
	return net.merged(node, bucketsOf(node, len(users)))
}

// merged returns the network in which each user has become node[user], or is gone if that is None.
func (net *Network) merged(node []int32, members buckets) *Network {
	b := &graph.Block{Offsets: make([]uint32, 1, members.count()+1)}
	var sums tally.Tally
	weighted := net.Shape().Weighted || len(members.items) > members.count()
	for i := range members.count() {
		arcs := 0
		for _, v := range members.at(i) {
			arcs += net.Degree(v)
		}
		sums.Begin(arcs)
		for _, v := range members.at(i) {
			friends, weights := net.Edges(v)
			for j, friend := range friends {
				if other := node[friend]; other != None && int(other) != i {
					sums.Add([]uint32{uint32(other)}, weights[j:j+1])
				}
			}
		}
		for _, entry := range sums.End() {
			b.Targets = append(b.Targets, entry.Label)
			if weighted {
				b.Weights = append(b.Weights, entry.Sum)
			}
		}
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	return newNetwork(graph.FromBlock(b))
}

// color divides the users into sets without an edge inside. It is greedy in
// order of falling degree, which is also the order within a set.
func (net *Network) color() [][]uint32 {
	n, most := net.N(), 0
	for v := range uint32(n) {
		most = max(most, net.Degree(v))
	}
	colors := make([]int32, n)
	for v := range colors {
		colors[v] = int32(most - net.Degree(uint32(v)))
	}
	order := bucketsOf(colors, most+1).items
	clear(colors) // from here on 0 is no color
	takenFor := make([]uint32, most+2)
	var sets [][]uint32
	for _, v := range order {
		friends, _ := net.Edges(v)
		for _, friend := range friends {
			takenFor[colors[friend]] = v + 1
		}
		color := 1
		for takenFor[color] == v+1 {
			color++
		}
		if color > len(sets) {
			sets = append(sets, nil)
		}
		colors[v], sets[color-1] = int32(color), append(sets[color-1], v)
	}
	return sets
}

// buckets lists, for each label, the indexes that have it, in rising order.
type buckets struct{ ends, items []uint32 }

// bucketsOf leaves out the indexes whose label is None.
func bucketsOf(labels []int32, count int) buckets {
	ends := make([]uint32, count+2)
	for _, label := range labels {
		if label != None {
			ends[label+2]++
		}
	}
	for i := range count {
		ends[i+2] += ends[i+1]
	}
	items := make([]uint32, ends[count+1])
	for v, label := range labels {
		if label != None {
			items[ends[label+1]] = uint32(v)
			ends[label+1]++
		}
	}
	return buckets{ends[:count+1], items}
}

func (b buckets) count() int        { return len(b.ends) - 1 }
func (b buckets) at(i int) []uint32 { return b.items[b.ends[i]:b.ends[i+1]] }
