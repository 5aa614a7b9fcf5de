package solver

import (
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
)

// level is an instance as the annealer sweeps it, or a coarser one whose nodes are
// clusters. Its numbers are small floats, in units of a mean edge: they only
// guide a search whose outcome is checked exactly.
type level struct {
	k     int
	ends  []uint32 // node v has links[ends[v]:ends[v+1]]
	links []link
	size  []int32
	class []int32
	base  []float32 // k for each node; nil if too many, and then from compute

	compute func(v uint32, p int32) float32
	cluster []int32 // each node's in the next level
}

type link struct {
	node uint32
	tie  float32
}

// mostLevelCells bounds the nodes times columns whose costs a level keeps.
const mostLevelCells = 1 << 26

// finestLevel copies a board. Being left out costs nothing here, since the annealer holds that column's load.
func finestLevel(b *board) *level {
	unit := float64(max(1, b.scale.Half(b.Weight))) / float64(max(1, b.Shape().Arcs/2))
	if b.scale.Half(b.Weight) == 0 {
		unit = float64(b.scale.Ceiling) / 64
	}
	l := &level{k: b.k, ends: make([]uint32, 1, b.n+1), links: make([]link, 0, b.Shape().Arcs), class: slices.Clone(b.class)}
	for v := range uint32(b.n) {
		friends, weights := b.Edges(v)
		for i, friend := range friends {
			if tie := float32(float64(b.scale.Half(weights[i])) / unit); tie > 0 {
				l.links = append(l.links, link{friend, tie})
			}
		}
		l.ends, l.size = append(l.ends, uint32(len(l.links))), append(l.size, int32(b.size(v)))
	}
	l.compute = func(v uint32, p int32) float32 {
		if p == b.out {
			return 0
		}
		return float32(float64(b.base(v, p)) / unit)
	}
	if b.n*b.k <= mostLevelCells {
		l.base = makeScattered[float32](b.n * b.k)
		b.each(func(pad *pad, v uint32) {
			b.baseRow(v, pad.row, pad.raw)
			for p, cost := range pad.row[:b.classes] {
				l.base[int(v)*b.k+p] = float32(float64(cost) / unit)
			}
		})
	}
	return l
}

func (l *level) n() int                  { return len(l.class) }
func (l *level) linksOf(v uint32) []link { return l.links[l.ends[v]:l.ends[v+1]] }

func (l *level) cost(v uint32, p int32) float32 {
	if l.base == nil {
		return l.compute(v, p)
	}
	return l.base[int(v)*l.k+int(p)]
}

// tieSums adds up ties by label, and remembers which labels have any.
type tieSums struct {
	sums []float32
	seen []int32
}

func newTieSums(labels int) tieSums {
	return tieSums{make([]float32, labels), make([]int32, labels+1)}
}

// add takes the count of labels seen so far, and returns the new one. The caller zeroes their sums.
func (t *tieSums) add(count int, links []link, labels []int32) int {
	sums, seen := t.sums, t.seen
	for _, link := range links {
		label := labels[link.node]
		sum := sums[label]
		if seen[count] = label; sum == 0 {
			count++
		}
		sums[label] = sum + link.tie
	}
	return count
}

// findClusters is one pass of label propagation within each class, up to a size. It numbers
// the clusters from 0 and returns their count.
func (l *level) findClusters(limit int32, t *tieSums, random *hash.Stream) int {
	n := l.n()
	l.cluster = lists.Resized(l.cluster, n)
	label, sizes := l.cluster, slices.Clone(l.size)
	for v := range label {
		label[v] = int32(v)
	}
	first := random.Below(n)
	for i := range n {
		v := (first + i) % n
		own, size, salt := l.class[v], l.size[v], uint32(random.Uint64())|1
		best, most := label[v], float32(0)
		sizes[best] -= size
		for _, other := range t.seen[:t.add(0, l.linksOf(uint32(v)), label)] {
			pull := t.sums[other] * (1 + float32(uint32(other+1)*salt)*jitter)
			if t.sums[other] = 0; pull > most && l.class[other] == own && sizes[other]+size <= limit {
				best, most = other, pull
			}
		}
		label[v] = best
		sizes[best] += size
	}
	count := int32(0)
	for v, size := range sizes {
		if size > 0 {
			sizes[v] = count
			count++
		}
	}
	for v := range label {
		label[v] = sizes[label[v]]
	}
	return int(count)
}

// jitter turns 32 random bits into up to half of a tie, so that clusters differ from cycle to cycle.
const jitter = 0.5 / (1 << 32)

// contract makes coarse the level of l's clusters, and reuses its memory.
func (l *level) contract(count int, t *tieSums, coarse *level) {
	members := bucketsOf(l.cluster, count)
	*coarse = level{
		k: l.k, ends: append(coarse.ends[:0], 0), links: coarse.links[:0], cluster: coarse.cluster,
		size: lists.Resized(coarse.size, count), class: lists.Resized(coarse.class, count), base: lists.Resized(coarse.base, count*l.k),
	}
	for c := range count {
		row, seen := coarse.base[c*l.k:][:l.k], 0
		clear(row)
		coarse.size[c] = 0
		for _, v := range members.at(c) {
			for p, cost := range l.base[int(v)*l.k:][:len(row)] {
				row[p] += cost
			}
			coarse.size[c] += l.size[v]
			coarse.class[c], seen = l.class[v], t.add(seen, l.linksOf(v), l.cluster)
		}
		for _, other := range t.seen[:seen] {
			if int(other) != c {
				coarse.links = append(coarse.links, link{uint32(other), t.sums[other]})
			}
			t.sums[other] = 0
		}
		coarse.ends = append(coarse.ends, uint32(len(coarse.links)))
	}
}
