package frequency_test

import (
	"math/bits"

	"github.com/kerf/kerf/internal/cascade/spread"
)

type arc struct {
	tail, head int
	p          float64
}

// exactFrequencies enumerates every set of live arcs and of sources. A vertex's
// credit is shared by its live parents of the step before.
func exactFrequencies(n int, arcs []arc, model spread.Model) []float64 {
	frequencies, sets := make([]float64, len(arcs)), make([]float64, n+1)
	for sources := range uint(1 << n) {
		sets[bits.OnesCount(sources)]++
	}
	for live := range uint(1 << len(arcs)) {
		weight := liveProbability(n, arcs, live, model.Threshold) / float64(model.MostSources-model.LeastSources+1)
		for sources := range uint(1 << n) {
			if count := bits.OnesCount(sources); weight > 0 && model.LeastSources <= count && count <= model.MostSources {
				creditArcs(arcs, live, sources, weight/sets[count], frequencies)
			}
		}
	}
	return frequencies
}

func liveProbability(n int, arcs []arc, live uint, threshold bool) float64 {
	probability := 1.0
	for v := range n {
		chosen, sum := 0, 0.0
		for i, a := range arcs {
			switch {
			case a.head != v:
			case live>>i&1 == 1:
				probability, chosen = probability*a.p, chosen+1
			case threshold:
				sum += a.p
			default:
				probability *= 1 - a.p
			}
		}
		if threshold && chosen > 1 {
			return 0
		}
		if threshold && chosen == 0 {
			probability *= 1 - sum
		}
	}
	return probability
}

func creditArcs(arcs []arc, live, sources uint, weight float64, frequencies []float64) {
	for reached, frontier := sources, sources; frontier != 0; reached |= frontier {
		var parents [bits.UintSize]uint8
		var used []int
		for i, a := range arcs {
			if live>>i&1 == 1 && frontier>>a.tail&1 == 1 && reached>>a.head&1 == 0 {
				used = append(used, i)
				parents[a.head]++
			}
		}
		frontier = 0
		for _, i := range used {
			frontier |= 1 << arcs[i].head
			frequencies[i] += weight / float64(parents[arcs[i].head])
		}
	}
}
