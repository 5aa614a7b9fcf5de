package synthetic

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// LFR describes a graph with planted, overlapping communities, in the style of
// Lancichinetti and Fortunato, "Benchmarks for testing community detection
// algorithms on directed and weighted graphs with overlapping communities".
// Degrees follow a power law with exponent 2, and sizes one with exponent 1.
type LFR struct {
	Vertices         int
	MeanDegree       float64 // from LeastMeanDegree(MaxDegree) to MaxDegree
	MaxDegree        int
	MinSize, MaxSize int     // of a community
	Mixing           float64 // the share of a vertex's edges that leave its communities
	Overlap          float64 // the share of the vertices that are in several communities
	Memberships      int     // how many each of those is in
	Seed             uint64
}

// LeastMeanDegree is the mean of the degrees when they start at 1.
func LeastMeanDegree(maxDegree int) float64 { return meanDegree(1, float64(maxDegree)) }

func meanDegree(least, most float64) float64 {
	if least >= most {
		return most
	}
	return math.Log(most/least) / (1/least - 1/most)
}

// Bytes returns about the memory that Plant needs.
func (l LFR) Bytes() int64 {
	return int64(float64(l.Vertices) * (72 + 12*l.MeanDegree + 80*(1+l.Overlap*float64(l.Memberships-1))))
}

// lfrBuilder is an LFR graph being made. Unlike the other models it is held in memory.
type lfrBuilder struct {
	LFR
	random      hash.Stream
	outside     []int          // each vertex's edges that leave its communities
	communities [][]membership // the members of each
	labels      [][]uint32     // the communities of each vertex
	neighbors   [][]uint32
}

// membership is a vertex in one community, and its degree within that community.
type membership struct {
	vertex uint32
	degree int
}

// Plant returns the edges, which touch every vertex, and the members of each community, rising.
func (l LFR) Plant() (Edges, [][]uint32) {
	p := lfrBuilder{
		LFR: l, random: hash.Stream(hash.Mix(l.Seed, 0)),
		outside: make([]int, l.Vertices), labels: make([][]uint32, l.Vertices), neighbors: make([][]uint32, l.Vertices),
	}
	memberships := p.drawMemberships()
	p.fill(p.drawSizes(len(memberships)), memberships)
	truth := p.wire()
	return func(yield func(int, int) bool) {
		for v, neighbors := range p.neighbors {
			for _, u := range neighbors {
				if v < int(u) && !yield(v, int(u)) {
					return
				}
			}
		}
	}, truth
}

// round rounds up or down at random, without bias.
func (p *lfrBuilder) round(x float64) int { return int(x + p.random.Float()) }

// drawMemberships draws the degrees, and shares each vertex's evenly among its memberships.
func (p *lfrBuilder) drawMemberships() (memberships []membership) {
	least, most := 1.0, float64(p.MaxDegree)
	for step := most / 2; step > 1e-6; step /= 2 {
		if least+step <= most && meanDegree(least+step, most) <= p.MeanDegree {
			least += step
		}
	}
	order, overlapping := newPermutation(p.Vertices, p.Seed), int(math.Round(p.Overlap*float64(p.Vertices)))
	for v := range p.Vertices {
		degree := min(p.MaxDegree, p.round(1/(1/least-p.random.Float()*(1/least-1/most))))
		p.outside[v] = p.round(p.Mixing * float64(degree))
		p.neighbors[v] = make([]uint32, 0, degree)
		count := 1
		if order.at(v) < overlapping {
			count = p.Memberships
		}
		for i := range count {
			memberships = append(memberships, membership{uint32(v), (degree - p.outside[v] + i) / count})
		}
	}
	return memberships
}

// drawSizes returns sizes that have room for all the memberships, the largest first.
func (p *lfrBuilder) drawSizes(memberships int) (sizes []int) {
	for memberships > 0 {
		size := int(float64(p.MinSize) * math.Pow(float64(p.MaxSize+1)/float64(p.MinSize), p.random.Float()))
		sizes, memberships = append(sizes, size), memberships-size
	}
	for i := len(sizes) - 1; i >= 0; i-- {
		cut := min(-memberships, sizes[i]-p.MinSize)
		sizes[i], memberships = sizes[i]-cut, memberships+cut
	}
	slices.SortFunc(sizes, func(a, b int) int { return b - a })
	return sizes
}

// fill gives each membership, those with most edges first, a random free place in a
// community that is large enough for its edges, or else in the largest left.
func (p *lfrBuilder) fill(sizes []int, memberships []membership) {
	hash.Shuffle(&p.random, memberships)
	slices.SortStableFunc(memberships, func(a, b membership) int { return b.degree - a.degree })
	p.communities = make([][]membership, len(sizes))
	var free []uint32
	opened := 0
	for _, s := range memberships {
		for {
			at := -1
			if opened == len(sizes) || sizes[opened] <= s.degree {
				at = p.freePlace(free, s.vertex)
			}
			if at >= 0 {
				c := free[at]
				free[at], free = free[len(free)-1], free[:len(free)-1]
				p.communities[c], p.labels[s.vertex] = append(p.communities[c], s), append(p.labels[s.vertex], c)
			}
			if at >= 0 || opened == len(sizes) { // the last places may all be in the vertex's own communities
				break
			}
			free = append(free, slices.Repeat([]uint32{uint32(opened)}, sizes[opened])...)
			opened++
		}
	}
}

// freePlace returns a random index of a community that v is not in, or -1.
func (p *lfrBuilder) freePlace(free []uint32, v uint32) int {
	start := p.random.Below(len(free))
	for i := range free {
		if at := (start + i) % len(free); !slices.Contains(p.labels[v], free[at]) {
			return at
		}
	}
	return -1
}

// wire makes the edges, and returns the communities.
func (p *lfrBuilder) wire() (truth [][]uint32) {
	var stubs []uint32
	for _, memberships := range p.communities {
		stubs = stubs[:0]
		var members []uint32
		for _, s := range memberships {
			members = append(members, s.vertex)
			for range min(s.degree, len(memberships)-1) {
				stubs = append(stubs, s.vertex)
			}
		}
		p.pair(stubs, func(_, _ uint32) bool { return true })
		slices.Sort(members)
		if len(members) > 0 {
			truth = append(truth, members)
		}
	}
	stubs = stubs[:0]
	for v, count := range p.outside {
		for range count {
			stubs = append(stubs, uint32(v))
		}
	}
	p.pair(stubs, func(u, v uint32) bool {
		return !slices.ContainsFunc(p.labels[u], func(c uint32) bool { return slices.Contains(p.labels[v], c) })
	})
	p.connectIsolated()
	return truth
}

// pair joins stubs (half-edges) at random. Two that may not be joined try to swap
// with an earlier pair, which keeps all degrees; after many tries they are dropped.
func (p *lfrBuilder) pair(stubs []uint32, allowed func(u, v uint32) bool) {
	const tries = 50
	fits := func(u, v uint32) bool { return u != v && !slices.Contains(p.neighbors[u], v) && allowed(u, v) }
	hash.Shuffle(&p.random, stubs)
	joined := 0 // stubs[:joined] are the pairs so far
	for i := 0; i+1 < len(stubs); i += 2 {
		u, v := stubs[i], stubs[i+1]
		for try := 0; try < tries && joined > 0 && !fits(u, v); try++ {
			at := p.random.Below(joined)
			if x, y := stubs[at], stubs[at^1]; fits(u, x) {
				p.unlink(x, y)
				p.link(u, x)
				stubs[at^1], u, v = u, v, y
			}
		}
		if fits(u, v) {
			p.link(u, v)
			stubs[joined], stubs[joined+1] = u, v
			joined += 2
		}
	}
}

// connectIsolated gives an edge to each vertex that has none, since an edge list would lose it.
func (p *lfrBuilder) connectIsolated() {
	for v := range uint32(p.Vertices) {
		if len(p.neighbors[v]) > 0 {
			continue
		}
		friend, members := (v+1)%uint32(p.Vertices), p.communities[p.labels[v][0]]
		if at := slices.IndexFunc(members, func(s membership) bool { return s.vertex != v }); at >= 0 {
			friend = members[at].vertex
		}
		p.link(v, friend)
	}
}

func (p *lfrBuilder) link(u, v uint32) {
	p.neighbors[u], p.neighbors[v] = append(p.neighbors[u], v), append(p.neighbors[v], u)
}

func (p *lfrBuilder) unlink(u, v uint32) {
	p.neighbors[u] = slices.DeleteFunc(p.neighbors[u], func(x uint32) bool { return x == v })
	p.neighbors[v] = slices.DeleteFunc(p.neighbors[v], func(x uint32) bool { return x == u })
}
