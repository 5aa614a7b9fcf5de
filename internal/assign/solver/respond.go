package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// playFree plays best responses, without capacities, until nobody would move.
// The nodes of a color are not friends, so they choose at the same time.
func (b *board) playFree(ctx context.Context) (rounds int) {
	closest, decided := b.eliminate()
	open := slices.Repeat([]bool{true}, b.k)
	choices := make([]int32, b.n)
	for moved := true; moved && ctx.Err() == nil; rounds++ {
		moved = false
		for _, set := range b.colors() {
			parallel.For(b.Workers, len(set), 512, func(worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					v := set[i]
					if choices[i] = None; b.dirty[v]&forMoves != 0 && !decided[v] {
						choices[i] = b.freeResponse(&b.pads[worker], v, closest[v], open)
					}
				}
			})
			for i, v := range set {
				if choices[i] != None {
					b.move(v, choices[i])
					moved = true
				}
				b.dirty[v] &^= forMoves
			}
		}
	}
	return rounds
}

// eliminate finds each node's closest class, and the nodes that are in it and
// that not even all of their friends could draw to another.
func (b *board) eliminate() (closest []option, decided []bool) {
	closest, decided = make([]option, b.n), make([]bool, b.n)
	b.each(func(pad *pad, v uint32) {
		b.baseRow(v, pad.row, pad.raw)
		first, second := noOption, noOption.cost
		for p, cost := range pad.row {
			if second = min(second, max(cost, first.cost)); cost < first.cost {
				first = option{cost, int32(p)}
			}
		}
		closest[v] = first
		decided[v] = b.class[v] == first.class && second-first.cost >= b.scale.Half(b.degreeWeight(v))
	})
	return closest, decided
}

// freeResponse is response where all classes are open. The best is then the
// closest or that of a friend, so the others need not be looked at.
func (b *board) freeResponse(pad *pad, v uint32, closest option, open []bool) int32 {
	if b.table != nil {
		return b.response(pad, v)
	}
	best := b.amongFriends(pad, v, closest, closest.cost, open)
	if best.class == b.class[v] || best.cost >= b.partialRow(pad, v, nil)[b.class[v]] {
		return None
	}
	return best.class
}

// response returns the best column that v may move to, or None if none is a strict gain.
func (b *board) response(pad *pad, v uint32) int32 {
	own, size := b.class[v], b.size(v)
	if b.load[own]-size < b.min[own] {
		return None
	}
	row := b.row(pad, v)
	best := option{row[own], None}
	for p, cost := range row {
		if cost < best.cost && b.load[p]+size <= b.max[p] {
			best = option{cost, int32(p)}
		}
	}
	return best.class
}

// playLegal makes one round of legal moves among the nodes whose rows have
// changed. Workers sift a stretch of them for the few that then move in turn.
func (b *board) playLegal() (moves int) {
	const stretch = 1 << 13
	var willing [stretch]bool
	for first := 0; first < b.n; first += stretch {
		count := min(stretch, b.n-first)
		parallel.For(b.Workers, count, 512, func(worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				v := uint32(first + i)
				willing[i] = b.dirty[v]&forMoves != 0 && b.response(&b.pads[worker], v) != None
				b.dirty[v] &^= forMoves
			}
		})
		for i := range count {
			if v := uint32(first + i); willing[i] {
				if to := b.response(&b.pads[0], v); to != None {
					b.move(v, to)
					moves++
				}
			}
		}
	}
	return moves
}
