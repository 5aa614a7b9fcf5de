package coarsen

import (
	"math/bits"

	"github.com/kerf/kerf/internal/lists"
)

// ballot sums one vertex's edge weights by label, and finds the heaviest in the same pass.
// A slot of its hash table is a rank: the sum above a random key for the label, so that
// the largest slot wins. Each vertex's sums start where the last one's ended, which
// spares clearing the table.
type ballot struct {
	slots        []uint64
	floor, next  uint64 // slots below floor are free
	salt         uint32
	spread, mask uint32
	shift        uint32
	scaled       []int64
}

// sumBits is the precision of a ballot's sums.
const sumBits = 20

// begin starts on a vertex whose labels are below n, and whose weights come to total.
func (b *ballot) begin(degree, n int, total int64, salt uint32) {
	size := max(11, bits.Len(uint(degree))+1, min(16, bits.Len(uint(degree))+4))
	b.salt, b.spread, b.shift = salt, golden, uint32(32-size)
	if direct := bits.Len(uint(n)); direct <= size+1 {
		size, b.spread, b.shift = direct, 1, 0
	}
	if len(b.slots) < 1<<size {
		b.slots = make([]uint64, 1<<size)
	}
	if b.next>>32+uint64(total) >= 1<<32-2 {
		clear(b.slots)
		b.next = 0
	}
	b.mask, b.floor = 1<<size-1, b.next+1<<32
	b.next = b.floor + uint64(total)<<32
}

// fit returns weights that are rounded up to the ballot's precision, and their sum.
func (b *ballot) fit(weights []int64) (fitted []int64, total int64) {
	for _, weight := range weights {
		total += weight
	}
	drop := bits.Len64(uint64(total)) - sumBits
	if drop <= 0 {
		return weights, total
	}
	b.scaled, total = lists.Resized(b.scaled, len(weights)), 0
	for i, weight := range weights {
		b.scaled[i] = -(-weight >> drop)
		total += b.scaled[i]
	}
	return b.scaled, total
}

// count adds the weights to their labels, and returns the best rank.
func (b *ballot) count(labels []uint32, weights []int64) (best uint64) {
	slots, floor, salt, spread, shift := b.slots, b.floor, b.salt, b.spread, b.shift&31
	weights = weights[:len(labels)]
	for i, label := range labels {
		key, at := tieBreak(salt, label), label*spread>>shift
		rank := max(slots[at], floor|uint64(key))
		for uint32(rank) != key {
			at = (at + 1) & b.mask
			rank = max(slots[at], floor|uint64(key))
		}
		rank += uint64(weights[i]) << 32
		slots[at], best = rank, max(best, rank)
	}
	return best
}

// rank returns the rank of a label that was counted.
func (b *ballot) rank(label uint32) uint64 {
	key := tieBreak(b.salt, label)
	for at := label * b.spread >> (b.shift & 31); ; at = (at + 1) & b.mask {
		if rank := max(b.slots[at], b.floor|uint64(key)); uint32(rank) == key {
			return rank
		}
	}
}

// winner returns the label that has a rank, or none if it has no weight.
func (b *ballot) winner(rank uint64) uint32 {
	if rank < b.floor+1<<32 {
		return none
	}
	return choiceOf(b.salt, uint32(rank))
}

// tenthBelow returns the least rank that has nine tenths of the weight of another.
func (b *ballot) tenthBelow(rank uint64) uint64 {
	return (rank>>32 - (rank-b.floor)>>32/10) << 32
}
