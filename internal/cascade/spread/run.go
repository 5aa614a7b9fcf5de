package spread

import "github.com/kerf/kerf/internal/hash"

// MaxSamples keeps an arc's hits within 32 bits.
const MaxSamples = 1 << 31

// Sampling says what cascades to sample. The same one gives the same hits
// however its samples are divided among rounds and tasks.
type Sampling struct {
	Model Model
	Seed  uint64
	// Bounded makes the batches narrow and independent, so that the bound of SamplesFor holds.
	Bounded bool
}

// Width returns how many samples a batch has.
func (s Sampling) Width() int64 {
	if s.Bounded {
		return boundedWidth
	}
	return batchWidth
}

// Run is the samples From to To-1 of a group. From is a multiple of the Width of a batch.
type Run struct {
	Sampling Sampling
	Group    int
	From, To int64
}

// Batches yields the run's batches in order.
func (r *Run) Batches(yield func(Batch) bool) {
	series := hash.Mix(r.Sampling.Seed, uint64(r.Group))
	for first := r.From; first < r.To; first += r.Sampling.Width() {
		b := Batch{Series: series, First: first, Size: int(min(r.Sampling.Width(), r.To-first))}
		if r.Sampling.Bounded {
			b.Series, b.First = hash.Mix(series, uint64(first)), 0
		}
		if !yield(b) {
			return
		}
	}
}
