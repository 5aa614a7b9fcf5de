package spread

import (
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
)

// eachSource calls start for each source of each sample of a batch.
//
// A series takes its sources from random permutations of all n vertices, so that each
// starts about equally often. That removes most of the noise of small cascades.
// Samples are paired, one with as many more sources than the mean as the other
// has fewer, so each can compute its place in the permutation.
func (m Model) eachSource(n int, b Batch, start func(v uint32, bit uint64)) {
	both := m.LeastSources + m.MostSources
	pairsPerPermutation := int64(n / both)
	for bit := range b.Size {
		sample := b.First + int64(bit)
		pair := sample / 2
		random := hash.Stream(hash.Mix(hash.Mix(b.Series, 1), uint64(pair)))
		count, place, permutation := m.LeastSources+random.Below(m.MostSources-m.LeastSources+1), 0, sample
		if sample%2 == 1 {
			count, place = both-count, count
		}
		if pairsPerPermutation == 0 {
			place = 0
		} else {
			place, permutation = place+int(pair%pairsPerPermutation)*both, pair/pairsPerPermutation
		}
		seed := hash.Mix(hash.Mix(b.Series, 2), uint64(permutation))
		for i := range count {
			start(shuffled(seed, place+i, n), 1<<bit)
		}
	}
}

// shuffled returns the number at a place in a random order of 0 to n-1. It is a
// Feistel network, repeated until the result is in range.
func shuffled(seed uint64, place, n int) uint32 {
	const rounds, leastHalf = 4, 4 // narrower halves mix poorly
	half := max(leastHalf, (bits.Len(uint(n-1))+1)/2)
	mask := uint64(1)<<half - 1
	for x := uint64(place); ; {
		left, right := x>>half, x&mask
		for round := range uint64(rounds) {
			left, right = right, left^hash.Mix(seed, right*rounds+round)&mask
		}
		if x = left<<half | right; x < uint64(n) {
			return uint32(x)
		}
	}
}
