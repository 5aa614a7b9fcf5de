package spread

import (
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
)

// eachSource calls start for each source of each sample of a batch.
//
// A series deals its sources from shuffled decks of all n vertices, so that each
// starts about equally often. That removes most of the noise of small cascades.
// Samples are paired, one with as many more sources than the mean as the other
// has fewer, which tells each its place in the deck.
func (m Model) eachSource(n int, b Batch, start func(v uint32, lane uint64)) {
	both := m.LeastSources + m.MostSources
	pairsInDeck := int64(n / both)
	for lane := range b.Size {
		sample := b.First + int64(lane)
		pair := sample / 2
		random := hash.Stream(hash.Mix(hash.Mix(b.Series, 1), uint64(pair)))
		count, place, deck := m.LeastSources+random.Below(m.MostSources-m.LeastSources+1), 0, sample
		if sample%2 == 1 {
			count, place = both-count, count
		}
		if pairsInDeck == 0 {
			place = 0
		} else {
			place, deck = place+int(pair%pairsInDeck)*both, pair/pairsInDeck
		}
		seed := hash.Mix(hash.Mix(b.Series, 2), uint64(deck))
		for i := range count {
			start(shuffled(seed, place+i, n), 1<<lane)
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
