package connect

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// forest has trees of the graph's edges, each within one part. Once no link joins two of
// them, they span the pieces. Firm vertices are near the roots, so the others are free to go.
type forest struct {
	parts   []int32
	parents []uint32 // none for a root
	// trees names each vertex's tree by one of its vertices, which names itself.
	trees []uint32

	// These are as arrange has left them.
	order                   []uint32 // the vertices by rank
	mains                   []uint32 // each part's main tree, or none
	mainRanks               int
	firstChild, nextSibling []uint32 // a root is its own sibling
}

// newForest starts with a tree for each vertex.
func newForest(parts []int32, k int) *forest {
	n := len(parts)
	return &forest{
		parts: parts, parents: slices.Repeat([]uint32{none}, n), trees: lists.Identity[uint32](n), order: lists.Identity[uint32](n),
		mains: make([]uint32, k), firstChild: make([]uint32, n), nextSibling: make([]uint32, n),
	}
}

func (f *forest) inMain(v uint32) bool { return f.trees[v] == f.mains[f.parts[v]] }

func (f *forest) ranks() []uint32 {
	ranks := make([]uint32, len(f.order))
	for rank, v := range f.order {
		ranks[v] = uint32(rank)
	}
	return ranks
}

// strays yields the vertices of each tree that is not a main one, its root first.
func (f *forest) strays(yield func(piece []uint32) bool) {
	for rest := f.order[f.mainRanks:]; len(rest) > 0; {
		size := 1
		for size < len(rest) && !f.wasRoot(rest[size]) {
			size++
		}
		if !yield(rest[:size]) {
			return
		}
		rest = rest[size:]
	}
}

func (f *forest) wasRoot(v uint32) bool { return f.nextSibling[v] == v }

// follow hangs each vertex from its link, and returns how many trees that has joined.
func (f *forest) follow(links []uint32) (joined int) {
	sizes := make([]uint32, len(links))
	for v, link := range links {
		if sizes[f.trees[v]]++; link != none && f.trees[link] == f.trees[v] {
			f.parents[v] = link // which ranks lower, so is no descendant
		}
	}
	for _, v := range f.order {
		u := links[v]
		if u == none || f.find(v) == f.find(u) {
			continue
		}
		if sizes[f.find(v)] > sizes[f.find(u)] {
			v, u = u, v // the smaller tree is the one to turn over
		}
		f.hang(v, u)
		sizes[f.find(u)] += sizes[f.find(v)]
		f.trees[f.find(v)] = f.find(u)
		joined++
	}
	for v := range f.trees {
		f.trees[v] = f.find(uint32(v))
	}
	return joined
}

func (f *forest) find(v uint32) uint32 {
	for ; f.trees[v] != v; v = f.trees[v] {
		f.trees[v] = f.trees[f.trees[v]]
	}
	return v
}

// hang makes v the root of its tree, and then gives it that parent, which may be none.
func (f *forest) hang(v, parent uint32) {
	for v != none {
		above := f.parents[v]
		f.parents[v], parent, v = parent, v, above
	}
}

// arrange roots each tree at its firmest vertex, chooses the main ones, and ranks the vertices.
func (f *forest) arrange(s *survey) {
	f.chooseMains(s)
	firmness, roots := firmnessOf(s), lists.Identity[uint32](len(f.trees))
	for v, tree := range f.trees {
		if firmness[v] > firmness[roots[tree]] {
			roots[tree] = uint32(v)
		}
	}
	for v, tree := range f.trees {
		if tree == uint32(v) {
			f.hang(roots[v], none)
		}
	}
	for v := range f.firstChild {
		f.firstChild[v] = none
	}
	for v, parent := range slices.Backward(f.parents) {
		if f.nextSibling[v] = uint32(v); parent != none {
			f.firstChild[parent], f.nextSibling[v] = uint32(v), f.firstChild[parent]
		}
	}
	f.order = f.order[:0]
	queue := &firmestFirst{firmness: firmness}
	for part, tree := range f.mains {
		if tree != none {
			f.mains[part] = roots[tree]
			f.rankTree(roots[tree], queue)
		}
	}
	f.mainRanks = len(f.order)
	for v, parent := range f.parents {
		if parent == none && f.mains[f.parts[v]] != uint32(v) {
			f.rankTree(uint32(v), queue)
		}
	}
}

// chooseMains takes the largest tree of each part. One that borders on no other part could
// never grow, and must be half of its part to count.
func (f *forest) chooseMains(s *survey) {
	sizes, borders, members := make([]uint32, len(f.trees)), make([]bool, len(f.trees)), make([]uint32, len(f.mains))
	for v, tree := range f.trees {
		sizes[tree]++
		members[f.parts[v]]++
		borders[tree] = borders[tree] || s.Anchors[v] != none
	}
	claims := make([]uint64, len(f.mains))
	for part := range f.mains {
		f.mains[part] = none
	}
	for tree, size := range sizes {
		part, claim := f.parts[tree], uint64(size)
		if size > 0 && (borders[tree] || size > members[part]/2) {
			claim += math.MaxUint32
		}
		if claim > claims[part] {
			f.mains[part], claims[part] = uint32(tree), claim
		}
	}
}

// rankTree goes down from a root, always to the firmest vertex that it has met.
func (f *forest) rankTree(root uint32, queue *firmestFirst) {
	for queue.push(root); queue.filled != 0; {
		v := queue.pop()
		f.order, f.trees[v] = append(f.order, v), root
		for child := f.firstChild[v]; child != none; child = f.nextSibling[child] {
			queue.push(child)
		}
	}
}

const grades = 64

// firmnessOf grades what each vertex would lose by leaving its part, in steps of half a doubling.
func firmnessOf(s *survey) []uint8 {
	const halfDoubling = 1 << 22 // in the bits of a float32
	most, firmness := math.Float32bits(slices.Max(s.Own)), make([]uint8, len(s.Own))
	for v, own := range s.Own {
		if loss := own - s.Ties[v]; loss > 0 {
			firmness[v] = uint8(grades - 1 - min(grades-2, (most-math.Float32bits(loss))/halfDoubling))
		}
	}
	return firmness
}

// firmestFirst is a queue in which vertices of one grade keep their order.
type firmestFirst struct {
	firmness []uint8
	waiting  [grades][]uint32
	filled   uint64 // a bit for each grade
}

func (q *firmestFirst) push(v uint32) {
	grade := q.firmness[v]
	q.waiting[grade], q.filled = append(q.waiting[grade], v), q.filled|1<<grade
}

func (q *firmestFirst) pop() (v uint32) {
	grade := bits.Len64(q.filled) - 1
	if v, q.waiting[grade] = q.waiting[grade][0], q.waiting[grade][1:]; len(q.waiting[grade]) == 0 {
		q.filled &^= 1 << grade
	}
	return v
}

// repartition takes other parts, and cuts the trees' edges that now cross between two.
func (f *forest) repartition(parts []int32) {
	f.parts = parts
	for _, v := range f.order {
		if parent := f.parents[v]; parent != none && parts[parent] == parts[v] {
			f.trees[v] = f.trees[parent]
		} else {
			f.parents[v], f.trees[v] = none, v
		}
	}
}
