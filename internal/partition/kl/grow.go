package kl

import (
	"math"

	"github.com/kerf/kerf/internal/hash"
)

// grow starts a bisection by growing one side from a random vertex to its
// target weight, adding the vertex that rates highest each time.
func (b *bisection) grow(random *hash.Stream, style int) {
	side := int32(random.Below(2))
	sides := make([]int32, b.vertices.N)
	seeds := make([]uint32, 0, len(sides))
	for v := range sides {
		if sides[v] = 1 - side; b.locked[v] {
			sides[v] = b.vertices.Fixed[v]
		} else {
			seeds = append(seeds, uint32(v))
		}
	}
	hash.Shuffle(random, seeds)
	b.start(sides)
	frontier := &b.heaps[0]
	for b.isShort(side) {
		for len(seeds) > 0 && b.locked[seeds[0]] {
			seeds = seeds[1:]
		}
		if len(seeds) == 0 {
			break
		}
		v := seeds[0]
		if len(frontier.entries) > 0 {
			v = frontier.pop()
		}
		b.flip(v)
		b.locked[v], b.moves = true, append(b.moves, v)
		neighbors, _ := b.edges.Row(int(v))
		for _, u := range neighbors {
			if !b.locked[u] {
				frontier.set(u, b.appeal(u, style))
			}
		}
	}
	b.endPass(len(b.moves))
}

const growStyles = 3

// appeal rates a vertex next to a growing side.
func (b *bisection) appeal(v uint32, style int) int64 {
	pull := float64(b.gain[v]+b.degree[v]) / 2
	switch style {
	case 0: // by what it takes off the cut
		return b.gain[v]
	case 1: // by its tie for its weight, which gathers a dense core
		var size float64
		for c, weight := range b.vertices.Weight(v) {
			size += float64(weight) * b.scale[c]
		}
		return orderOf(pull / (size + 1e-12))
	}
	return orderOf(pull / float64(1+b.degree[v])) // by the share of its edges that lead there
}

// isShort reports whether a side is below its target, over all constraints.
func (b *bisection) isShort(side int32) bool {
	var missing float64
	for c, scale := range b.scale {
		at := int(side)*len(b.scale) + c
		missing += float64(float64(b.target[at]-b.loads[at]) * scale)
	}
	return missing > 0
}

// orderOf maps a number that is not negative to an integer of the same order.
func orderOf(x float64) int64 { return int64(math.Float64bits(x)) }
