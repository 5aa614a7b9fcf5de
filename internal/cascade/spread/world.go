package spread

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// Worlds is up to 64 draws of which arcs are live, one in each bit of a word, and the samples that
// run on them. Under both models a cascade is a breadth-first search of the live arcs (Kempe,
// Kleinberg and Tardos), and those often number about one for each vertex, however many arcs there are.
type Worlds struct {
	Run  Run    // each sample runs on the world of its bit in its batch
	Seed uint64 // of the draws
	Used uint64 // the worlds that have samples
	// Wave, if set, is the one batch of Run, which goes on from where it is.
	Wave *Wave
	// FringeArcs is above 0 once that wave is narrow. It is about how many live arcs
	// lead, in all its worlds together, to the vertices that it has not reached.
	FringeArcs int64
}

// MostSharing is the most batches that can share Worlds.
const MostSharing = 1 << 18

// Worlds divides a run. A group's first batch has Worlds of its own, and after it that many share them.
func (r Run) Worlds(sharing int64) (all []Worlds) {
	width := r.Sampling.Width()
	for r.From < r.To {
		number, some := (r.From/width+sharing-1)/sharing, r
		some.To = min(r.To, (number*sharing+1)*width)
		seed := hash.Mix(hash.Mix(r.series(), 3), uint64(number))
		all, r.From = append(all, Worlds{Run: some, Seed: seed, Used: 1<<min(width, some.To-some.From) - 1}), some.To
	}
	return all
}

// LiveArcs is some of a world's arcs, in rising order of their heads.
type LiveArcs struct {
	Tails    []uint32
	Heads    []byte   // varints of their differences
	Frontier []uint32 // of a wave
}

// Draw emits the live arcs of a block that lists each arc at its head.
func (w *Worlds) Draw(b *graph.Block, emit func(world int, live LiveArcs)) {
	const batchArcs = 1 << 13
	var batches [batchWidth]LiveArcs
	var lastHeads [batchWidth]uint32
	for row := range b.Len() {
		head, open, floor := b.First+uint32(row), w.Used, uint32(0)
		if w.Wave != nil {
			open &^= w.Wave.Reached[head]
			for fresh := w.Wave.Frontier[head]; fresh != 0; fresh &= fresh - 1 {
				batch := &batches[bits.TrailingZeros64(fresh)]
				batch.Frontier = append(batch.Frontier, head)
			}
		}
		seed := hash.Mix(w.Seed, uint64(head))
		for arc := b.Offsets[row]; open != 0 && arc < b.Offsets[row+1]; arc++ {
			tail, probability, live := b.Targets[arc], uint32(b.Weights[arc]), open
			if w.Run.Sampling.Model.Threshold {
				live &= liveMask(w.Seed, head, floor, probability)
				floor = addCapped(floor, probability)
			} else {
				live &= bernoulliMask(hash.Mix(seed, uint64(tail)), probability)
			}
			for ; live != 0; live &= live - 1 {
				world := bits.TrailingZeros64(live)
				batch := &batches[world]
				batch.Tails, batch.Heads = append(batch.Tails, tail), binary.AppendUvarint(batch.Heads, uint64(head-lastHeads[world]))
				if lastHeads[world] = head; len(batch.Tails) == batchArcs {
					emit(world, *batch)
					*batch, lastHeads[world] = LiveArcs{Tails: make([]uint32, 0, batchArcs), Heads: make([]byte, 0, len(batch.Heads))}, 0
				}
			}
		}
	}
	for world, batch := range batches {
		if len(batch.Tails)+len(batch.Frontier) > 0 || b.First == 0 && w.Used>>world&1 == 1 { // a world without arcs has samples too
			emit(world, LiveArcs{slices.Clone(batch.Tails), slices.Clone(batch.Heads), batch.Frontier})
		}
	}
}

// WorldBytes returns the memory of a World with that many vertices and live arcs.
func WorldBytes(n int, arcs int64) int64 { return 13*int64(n) + 9*arcs }

// World holds the live arcs of one draw, in a linked list for each tail.
type World struct {
	first   []uint32
	links   []link // the first stands for none
	reached []bool
	queue   []reach
}

type (
	link  struct{ head, next uint32 }
	reach struct{ vertex, parent uint32 } // the parent is a turn
)

// NewWorld returns a world of n vertices with room for about that many arcs.
func NewWorld(n int, arcs int64) *World {
	return &World{first: make([]uint32, n), links: make([]link, 1, 1+arcs+arcs/8), reached: make([]bool, n)}
}

// Add adds arcs, and the vertices from which a wave goes on.
func (w *World) Add(live LiveArcs) {
	for _, v := range live.Frontier {
		w.reach(v, 0)
	}
	head, rest := uint32(0), live.Heads
	for _, tail := range live.Tails {
		difference, size := binary.Uvarint(rest)
		head, rest = head+uint32(difference), rest[size:]
		w.links = append(w.links, link{head, w.first[tail]})
		w.first[tail] = uint32(len(w.links) - 1)
	}
}

// Turns says when a vertex passed a cascade on, in its high half, and when its parent did,
// in its low half. Turns count from 1, and a source has the parent 0.
type Turns int64

func (t Turns) own() int64    { return int64(t >> 32) }
func (t Turns) parent() int64 { return int64(uint32(t)) }

// Search runs the samples of one of the worlds, and calls found for each vertex that one
// reaches. It counts samples from the first of the Run.
func (w *Worlds) Search(index int, world *World, found func(v, sample uint32, turns Turns)) {
	sample := uint32(index)
	for b := range w.Run.Batches {
		if index >= b.Size {
			return
		}
		if w.FringeArcs == 0 {
			w.Run.Sampling.Model.eachSource(len(world.first), Batch{b.Series, b.First + int64(index), 1}, func(v uint32, _ uint64) { world.reach(v, 0) })
		}
		world.search(hash.Stream(hash.Mix(b.seed(), uint64(index))))
		for i, r := range world.queue {
			world.reached[r.vertex] = false
			found(r.vertex, sample, Turns(i+1)<<32|Turns(r.parent))
		}
		world.queue, sample = world.queue[:0], sample+uint32(b.Size)
	}
}

func (w *World) reach(v, parent uint32) {
	if !w.reached[v] {
		w.reached[v], w.queue = true, append(w.queue, reach{v, parent})
	}
}

func (w *World) search(random hash.Stream) {
	for at := 0; at < len(w.queue); {
		hash.Shuffle(&random, w.queue[at:]) // of the parents that succeed in one step, the first gets the credit
		for end := len(w.queue); at < end; at++ {
			for i := w.first[w.queue[at].vertex]; i != 0; i = w.links[i].next {
				w.reach(w.links[i].head, uint32(at+1))
			}
		}
	}
}

// EachHit calls hit for each arc of a block, which lists them at their heads, and each sample
// in which the arc is hit. A row of lists has the samples that reached a vertex, and their Turns.
func EachHit(b, lists *graph.Block, threshold bool, hit func(head, arc, sample uint32)) {
	for row := range b.Len() {
		head := b.First + uint32(row)
		ofHead, headTurns := lists.Row(int(head))
		if threshold && len(ofHead) == 0 {
			continue
		}
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			tail := b.Targets[arc]
			for i := lists.Offsets[tail]; i < lists.Offsets[tail+1]; i++ {
				isHit := !threshold
				if at, reached := slices.BinarySearch(ofHead, lists.Targets[i]); reached {
					turn, parent := Turns(lists.Weights[i]).own(), Turns(headTurns[at]).parent()
					isHit = turn == parent || turn < parent && !threshold
				}
				if isHit {
					hit(head, arc, lists.Targets[i])
				}
			}
		}
	}
}
