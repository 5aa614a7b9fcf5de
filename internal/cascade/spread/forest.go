package spread

import (
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// Credit is one use of an arc in fixed point. Every number up to 8 divides it.
const Credit = 840

// Influence says that an item may have passed along an arc: the head shared it
// after the tail did, within the window.
type Influence struct {
	Item, Tail, Head uint32
	Arc              uint32 // its place in the tail's block
}

// Forest finds the forests of logged items. The zero value is ready to use.
type Forest struct {
	tails, queue   []uint32
	starts         []int
	depth, parents []int32
	dealt          []int32
}

// Share credits the arcs that one item took, given its influences sorted by tail. A
// breadth-first search starts from the users whom nobody influenced, and each other
// user's Credit is shared among its parents in the level before. That is the mean,
// over all orders of search, of algorithm 2 of Demirci et al.
func (f *Forest) Share(influences []Influence, credit func(in Influence, amount uint32)) {
	heads := f.number(influences)
	f.search(heads)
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

// search sets each user's depth below the nearest root.
func (f *Forest) search(heads []uint32) {
	const unseen = -1
	for _, head := range heads {
		f.depth[head] = unseen
	}
	f.queue = f.queue[:0]
	for tail := range f.tails {
		if f.depth[tail] == 0 {
			f.queue = append(f.queue, uint32(tail))
		}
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
