package spread

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// Credit is one use of an arc in fixed point. Every number up to 8 divides it.
const Credit = 840

// Influence says that an item may have passed along an arc: the head shared it
// no earlier than the tail did, within the window.
type Influence struct {
	Item, Tail, Head uint32
	Arc              uint32 // its place in the tail's block
}

// Forest finds the forests of logged items. The zero value is ready to use.
type Forest struct {
	tails, queue   []uint32
	roots          []uint32
	starts         []int
	depth, parents []int32
	dealt          []int32
}

// Share credits the arcs that one item took, given its influences sorted by tail. A
// breadth-first search starts from the roots that findRoots chooses, and each other
// user's Credit is shared among its parents in the level before. That is the mean,
// over all orders of search, of algorithm 2 of Demirci et al.
func (f *Forest) Share(influences []Influence, credit func(in Influence, amount uint32)) {
	heads := f.number(influences)
	f.findRoots(influences[0].Item, heads)
	f.forget()
	f.search(heads, f.roots...)
	f.parents, f.dealt = zeroed(f.parents, len(f.depth)), zeroed(f.dealt, len(f.depth))
	eachTreeArc := func(visit func(i int, head uint32)) {
		for tail := range len(f.starts) - 1 {
			for i := f.starts[tail]; i < f.starts[tail+1]; i++ {
				if f.depth[heads[i]] == f.depth[tail]+1 {
					visit(i, heads[i])
				}
			}
		}
	}
	eachTreeArc(func(_ int, head uint32) { f.parents[head]++ })
	eachTreeArc(func(i int, head uint32) {
		in, parents, rank := influences[i], uint64(f.parents[head]), uint64(f.dealt[head])
		f.dealt[head]++
		// The offset hands out the remainder at random.
		offset := hash.Mix(uint64(in.Item), uint64(in.Head)) % parents
		credit(in, uint32((Credit*(rank+1)+offset)/parents-(Credit*rank+offset)/parents))
	})
}

// number gives the users of an item numbers from 0, those with followers first,
// and returns the number of each influence's head.
func (f *Forest) number(influences []Influence) []uint32 {
	f.tails, f.starts = f.tails[:0], f.starts[:0]
	var leaves []uint32
	for i, in := range influences {
		if i == 0 || in.Tail != influences[i-1].Tail {
			f.tails, f.starts = append(f.tails, in.Tail), append(f.starts, i)
		}
		leaves = append(leaves, in.Head)
	}
	f.starts = append(f.starts, len(influences))
	heads := slices.Clone(leaves)
	slices.Sort(leaves)
	leaves = slices.Compact(leaves)
	for i, head := range heads {
		at, isTail := slices.BinarySearch(f.tails, head)
		if !isTail {
			at, _ = slices.BinarySearch(leaves, head)
			at += len(f.tails)
		}
		heads[i] = uint32(at)
	}
	f.depth = zeroed(f.depth, len(f.tails)+len(leaves))
	return heads
}

const unseen = -1

// findRoots chooses the users whom nobody influenced. Users who shared at the same time
// can all have influenced each other, so it also chooses one at random from each strongly
// connected group that nobody outside influenced.
func (f *Forest) findRoots(item uint32, heads []uint32) {
	f.roots = f.roots[:0]
	for tail := range f.tails {
		f.roots = append(f.roots, uint32(tail))
	}
	rank := func(tail uint32) uint64 { return hash.Mix(hash.Mix(uint64(item), 0), uint64(f.tails[tail])) }
	slices.SortFunc(f.roots, func(a, b uint32) int { return cmp.Compare(rank(a), rank(b)) })
	// One pass drops the users that an earlier one reaches, and the next those that a later one does.
	for range 2 {
		f.forget()
		kept := f.roots[:0]
		for _, tail := range f.roots {
			if f.depth[tail] == unseen {
				f.search(heads, tail)
				kept = append(kept, tail)
			}
		}
		f.roots = kept
		slices.Reverse(f.roots)
	}
}

func (f *Forest) forget() {
	for user := range f.depth {
		f.depth[user] = unseen
	}
}

// search gives each unseen user that some roots reach its depth below the nearest.
func (f *Forest) search(heads []uint32, roots ...uint32) {
	f.queue = append(f.queue[:0], roots...)
	for _, root := range roots {
		f.depth[root] = 0
	}
	for at := 0; at < len(f.queue); at++ {
		tail := f.queue[at]
		for _, head := range heads[f.starts[tail]:f.starts[tail+1]] {
			if f.depth[head] != unseen {
				continue
			}
			f.depth[head] = f.depth[tail] + 1
			if int(head) < len(f.tails) {
				f.queue = append(f.queue, head)
			}
		}
	}
}

func zeroed(list []int32, length int) []int32 { return append(list[:0], make([]int32, length)...) }
