package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// playFree plays best responses, without capacities, until nobody would move.
// The nodes of a color are not friends, so they choose at the same time.
func (t *costTable) playFree(ctx context.Context) (rounds int) {
	closest, decided := t.eliminate()
	open := slices.Repeat([]bool{true}, t.k)
	choices := make([]int32, t.n)
	for moved := true; moved && ctx.Err() == nil; rounds++ {
		moved = false
		for _, set := range t.colors() {
			parallel.For(t.Workers, len(set), 512, func(worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					v := set[i]
					choices[i] = None
					if t.dirty[v]&forMoves != 0 && !decided[v] {
						choices[i] = t.freeResponse(&t.scratches[worker], v, closest[v], open)
					}
				}
			})
			for i, v := range set {
				if choices[i] != None {
					t.move(v, choices[i])
					moved = true
				}
				t.dirty[v] &^= forMoves
			}
		}
	}
	return rounds
}

// eliminate finds each node's closest class, and the nodes that are in it and would
// stay even if all their friends were in another.
func (t *costTable) eliminate() (closest []option, decided []bool) {
	closest, decided = make([]option, t.n), make([]bool, t.n)
	t.each(func(scratch *scratch, v uint32) {
		t.baseRow(v, scratch.row, scratch.raw)
		first, second := noOption, noOption.cost
		for p, cost := range scratch.row {
			second = min(second, max(cost, first.cost))
			if cost < first.cost {
				first = option{cost, int32(p)}
			}
		}
		closest[v] = first
		decided[v] = t.class[v] == first.class && second-first.cost >= t.scale.Half(t.degreeWeight(v))
	})
	return closest, decided
}

// freeResponse is like response, without capacities. The best class is then the
// closest or that of a friend, so the others need not be looked at.
func (t *costTable) freeResponse(scratch *scratch, v uint32, closest option, open []bool) int32 {
	if t.table != nil {
		return t.response(scratch, v)
	}
	best := t.amongFriends(scratch, v, closest, closest.cost, open)
	if best.class == t.class[v] || best.cost >= t.partialRow(scratch, v, nil)[t.class[v]] {
		return None
	}
	return best.class
}

// response returns the best column that v may move to, or None if none is a strict gain.
func (t *costTable) response(scratch *scratch, v uint32) int32 {
	own, size := t.class[v], t.size(v)
	if t.load[own]-size < t.min[own] {
		return None
	}
	row := t.row(scratch, v)
	best := option{row[own], None}
	for p, cost := range row {
		if cost < best.cost && t.load[p]+size <= t.max[p] {
			best = option{cost, int32(p)}
		}
	}
	return best.class
}

// playLegal makes one round of legal moves among the nodes whose rows have changed.
// The workers find the nodes of a range that would move, and those then move in turn.
func (t *costTable) playLegal() (moves int) {
	const stretch = 1 << 13
	var willing [stretch]bool
	for first := 0; first < t.n; first += stretch {
		count := min(stretch, t.n-first)
		parallel.For(t.Workers, count, 512, func(worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				v := uint32(first + i)
				willing[i] = t.dirty[v]&forMoves != 0 && t.response(&t.scratches[worker], v) != None
				t.dirty[v] &^= forMoves
			}
		})
		for i := range count {
			if v := uint32(first + i); willing[i] {
				if to := t.response(&t.scratches[0], v); to != None {
					t.move(v, to)
					moves++
				}
			}
		}
	}
	return moves
}
