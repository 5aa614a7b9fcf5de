package spread

import (
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// WaveBytesPerVertex is the memory that a Wave takes.
const WaveBytesPerVertex = 16

// Wave is a batch of samples on a graph that is read a block at a time. The blocks
// list each arc at its head, so all arcs into a vertex are in one row.
type Wave struct {
	Threshold bool
	Seed      uint64 // of the batch under Linear Threshold, and of the step otherwise
	// For each vertex, the samples in which it has the content, and in which it has just got it.
	Reached, Frontier []uint64
}

// NewWave starts a batch on n vertices.
func NewWave(model Model, n int, b Batch) *Wave {
	w := &Wave{Threshold: model.Threshold, Seed: b.seed(), Reached: make([]uint64, n), Frontier: make([]uint64, n)}
	model.eachSource(n, b, func(v uint32, bit uint64) { w.Frontier[v] |= bit })
	copy(w.Reached, w.Frontier)
	return w
}

// Step adds one step's hits on a block's arcs to hits. It returns the samples in
// which each of the block's vertices is newly reached, or nil if none is.
func (w *Wave) Step(b *graph.Block, hits []uint32) (fresh []uint64) {
	random := hash.Stream(hash.Mix(w.Seed, uint64(b.First)))
	var parents []uint32
	for row := range b.Len() {
		head := b.First + uint32(row)
		open, won := ^w.Reached[head], uint64(0)
		if open == 0 {
			continue
		}
		if w.Threshold {
			won = w.stepThreshold(b, head, hits)
		} else {
			parents = parents[:0]
			for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
				if w.Frontier[b.Targets[arc]]&open != 0 {
					parents = append(parents, arc)
				}
			}
			hash.Shuffle(&random, parents)
			for _, arc := range parents {
				tries := w.Frontier[b.Targets[arc]] & open &^ won
				hits[arc] += uint32(bits.OnesCount64(tries))
				won |= tries & bernoulliMask(random.Uint64(), uint32(b.Weights[arc]))
			}
		}
		if won != 0 {
			if fresh == nil {
				fresh = make([]uint64, b.Len())
			}
			fresh[row] = won
		}
	}
	return fresh
}

// stepThreshold returns the samples in which head's one live arc comes from the frontier.
func (w *Wave) stepThreshold(b *graph.Block, head uint32, hits []uint32) (won uint64) {
	floor, row := uint32(0), head-b.First
	for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
		probability := uint32(b.Weights[arc])
		if offered := w.Frontier[b.Targets[arc]] &^ w.Reached[head]; offered != 0 {
			offered &= liveMask(w.Seed, head, floor, probability)
			hits[arc] += uint32(bits.OnesCount64(offered))
			won |= offered
		}
		floor = addCapped(floor, probability)
	}
	return won
}

// Next returns the wave after its step, once Absorb has given it what Step found in every block.
func (w *Wave) Next() *Wave {
	next := &Wave{Threshold: w.Threshold, Seed: w.Seed, Reached: slices.Clone(w.Reached), Frontier: make([]uint64, len(w.Frontier))}
	if !w.Threshold {
		next.Seed = hash.Mix(w.Seed, graph.MaxVertices)
	}
	return next
}

// Alive returns the samples that have a frontier.
func (w *Wave) Alive() (samples uint64) {
	for _, fresh := range w.Frontier {
		samples |= fresh
	}
	return samples
}

// FringeArcs returns how many live arcs some samples expect to the vertices that they have not reached, and
// at least 1. It returns 0 if any expects more than most. inflows has the number that each vertex expects.
func (w *Wave) FringeArcs(samples uint64, inflows []float32, most int64) int64 {
	var sums [batchWidth]float64
	for v, reached := range w.Reached {
		for open := samples &^ reached; open != 0; open &= open - 1 {
			sum := &sums[bits.TrailingZeros64(open)]
			if *sum += float64(inflows[v]); *sum > float64(most) {
				return 0
			}
		}
	}
	total := int64(1)
	for _, sum := range sums {
		total += int64(sum)
	}
	return total
}

// Absorb adds to the frontier what Step returned for the block that starts at first.
func (w *Wave) Absorb(first int, fresh []uint64) {
	for row, samples := range fresh {
		w.Frontier[first+row] = samples
		w.Reached[first+row] |= samples
	}
}
