// Package metrics compares overlapping communities with a ground truth.
package metrics

import (
	"maps"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/sets"
)

// Agreement says how alike two covers are. Each measure is from 0 to 1.
type Agreement struct {
	// NMI is the overlapping normalised mutual information of McDaid, Greene and
	// Hurley, "Normalized Mutual Information to evaluate overlapping community
	// finding algorithms", over the larger of the two entropies.
	NMI float64
	// TruthF1 is the mean, over the true communities, of the F1 of the best
	// match among those found. FoundF1 is the same the other way round.
	TruthF1, FoundF1 float64
}

// CompareCovers compares two lists of communities, none empty, of n vertices.
func CompareCovers(found, truth *sets.List, n int) Agreement {
	x, y := matchCover(found, truth, n), matchCover(truth, found, n)
	agreement := Agreement{FoundF1: x.f1, TruthF1: y.f1, NMI: 1}
	// Without entropy, both covers have only the community of all vertices.
	if most := max(x.entropy, y.entropy); most > 0 {
		agreement.NMI = min(1, max(0, (x.entropy-x.unexplained+y.entropy-y.unexplained)/2/most))
	}
	return agreement
}

type coverMatch struct{ entropy, unexplained, f1 float64 }

// matchCover finds, for each of these communities, the best of the others. It
// visits only pairs that meet, and one of each size for the pairs that do not.
func matchCover(these, others *sets.List, n int) (match coverMatch) {
	h := newEntropies(n)
	othersOf, shared := others.Invert(n), make([]int, others.Len())
	apart := map[int]int{} // by size, the others that do not meet the community at hand
	for i := range others.Len() {
		apart[len(others.At(i))]++
	}
	sizes := slices.Sorted(maps.Keys(apart))
	var met []uint32
	for i := range these.Len() {
		size := len(these.At(i))
		met = met[:0]
		for _, v := range these.At(i) {
			for _, other := range othersOf.At(int(v)) {
				if shared[other]++; shared[other] == 1 {
					met = append(met, other)
				}
			}
		}
		least, f1 := h.of(size), 0.0
		for _, other := range met {
			otherSize := len(others.At(int(other)))
			least = min(least, h.given(size, otherSize, shared[other]))
			f1 = max(f1, 2*float64(shared[other])/float64(size+otherSize))
			apart[otherSize]--
		}
		// Communities that do not meet tell of each other only if they hold over half of the vertices.
		for at := len(sizes) - 1; at >= 0 && 2*(size+sizes[at]) >= n; at-- {
			if apart[sizes[at]] > 0 {
				least = min(least, h.given(size, sizes[at], 0))
			}
		}
		for _, other := range met {
			shared[other] = 0
			apart[len(others.At(int(other)))]++
		}
		match.entropy += h.of(size)
		match.unexplained += least
		match.f1 += f1
	}
	match.f1 /= float64(max(1, these.Len()))
	return match
}

// entropies has -count * log2(count/n) for each count up to n.
type entropies []float64

func newEntropies(n int) entropies {
	h := make(entropies, n+1)
	for count := 1; count < n; count++ {
		h[count] = -float64(count) * math.Log2(float64(count)/float64(n))
	}
	return h
}

// of returns the entropy of a community of that size.
func (h entropies) of(size int) float64 { return h[size] + h[len(h)-1-size] }

// given returns what is left of it once another community is known. One that
// is more like its complement counts as telling nothing.
func (h entropies) given(size, otherSize, shared int) float64 {
	agree, differ := h[shared]+h[len(h)-1-size-otherSize+shared], h[size-shared]+h[otherSize-shared]
	if agree < differ {
		return h.of(size)
	}
	return agree + differ - h.of(otherSize)
}
