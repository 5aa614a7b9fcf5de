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
	// base has k costs for each node. If it is empty, the finest level takes them
	// from compute, and any other adds up those of a node's members in finer.
	base      []float32
	compute   func(v uint32, p int32) float32
	finer     *level
	members   buckets
	memberRow []float32

	cluster []int32 // each node's in the next level
}

type link struct {
	node uint32
	tie  float32
}

// mostLevelCells bounds the nodes times columns whose costs a level keeps.
const mostLevelCells = 1 << 26

// finestLevel copies some columns of a cost table, which have all its nodes. Being
// left out costs nothing here, since the annealer keeps that column's load fixed.
func finestLevel(t *costTable, columns []int32) *level {
	unit := float64(max(1, t.scale.Half(t.Weight))) / float64(max(1, t.Shape().Arcs/2))
	if t.scale.Half(t.Weight) == 0 {
		unit = float64(t.scale.Ceiling) / 64
	}
	l := &level{k: len(columns), ends: make([]uint32, 1, t.n+1), links: make([]link, 0, t.Shape().Arcs), class: make([]int32, t.n)}
	for v := range uint32(t.n) {
		column, _ := slices.BinarySearch(columns, t.class[v])
		l.class[v] = int32(column)
		friends, weights := t.Edges(v)
		for i, friend := range friends {
			if tie := float32(float64(t.scale.Half(weights[i])) / unit); tie > 0 {
				l.links = append(l.links, link{friend, tie})
			}
		}
		l.ends, l.size = append(l.ends, uint32(len(l.links))), append(l.size, int32(t.size(v)))
	}
	l.compute = func(v uint32, p int32) float32 {
		if columns[p] == t.out {
			return 0
		}
		return float32(float64(t.base(v, columns[p])) / unit)
	}
	if t.n*l.k <= mostLevelCells {
		l.base = makeScattered[float32](t.n * l.k)
		t.each(func(scratch *scratch, v uint32) {
			t.baseRow(v, scratch.row, scratch.raw)
			for i, p := range columns {
				if p != t.out {
					l.base[int(v)*l.k+i] = float32(float64(scratch.row[p]) / unit)
				}
			}
		})
	}
	return l
}

func (l *level) n() int                  { return len(l.class) }
func (l *level) linksOf(v uint32) []link { return l.links[l.ends[v]:l.ends[v+1]] }

func (l *level) cost(v uint32, p int32) float32 {
	if len(l.base) == 0 {
		return l.computeCost(v, p)
	}
	return l.base[int(v)*l.k+int(p)]
}

func (l *level) computeCost(v uint32, p int32) (sum float32) {
	if l.finer == nil {
		return l.compute(v, p)
	}
	for _, member := range l.members.at(int(v)) {
		sum += l.finer.cost(member, p)
	}
	return sum
}

// row returns v's costs, in buffer if the level does not keep them.
func (l *level) row(v uint32, buffer []float32) []float32 {
	if len(l.base) > 0 {
		return l.base[int(v)*l.k:][:l.k]
	}
	l.computeRow(v, buffer)
	return buffer
}

// computeRow adds in the order of computeCost, so that memory does not change the rounding.
func (l *level) computeRow(v uint32, row []float32) {
	if l.finer == nil {
		for p := range row {
			row[p] = l.compute(v, int32(p))
		}
		return
	}
	clear(row)
	for _, member := range l.members.at(int(v)) {
		for p, cost := range l.finer.row(member, l.memberRow)[:len(row)] {
			row[p] += cost
		}
	}
}

// keepCosts stores the costs of a coarse level, unless they are too many.
func (l *level) keepCosts(mostCells int64) {
	if cells := l.n() * l.k; int64(cells+cells/4) <= mostCells { // a buffer grows with room to spare
		l.base = lists.Resized(l.base, cells)
		for v := range l.n() {
			l.computeRow(uint32(v), l.base[v*l.k:][:l.k])
		}
	}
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
		seen[count] = label
		if sum == 0 {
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
			rating := t.sums[other] * (1 + float32(uint32(other+1)*salt)*jitter)
			t.sums[other] = 0
			if rating > most && l.class[other] == own && sizes[other]+size <= limit {
				best, most = other, rating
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

// jitter scales 32 random bits to at most 0.5: the noise that makes clusters differ from cycle to cycle.
const jitter = 0.5 / (1 << 32)

// contract makes coarse the level of l's clusters, and reuses its memory.
func (l *level) contract(count int, t *tieSums, coarse *level) {
	members := bucketsOf(l.cluster, count)
	*coarse = level{
		k: l.k, ends: append(coarse.ends[:0], 0), links: coarse.links[:0], cluster: coarse.cluster,
		size: lists.Resized(coarse.size, count), class: lists.Resized(coarse.class, count),
		base: coarse.base[:0], finer: l, members: members, memberRow: lists.Resized(coarse.memberRow, l.k),
	}
	for c := range count {
		seen := 0
		coarse.size[c] = 0
		for _, v := range members.at(c) {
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
