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

func (r *Run) series() uint64 { return hash.Mix(r.Sampling.Seed, uint64(r.Group)) }

// Len returns the number of batches.
func (r *Run) Len() int { return int((r.To - r.From + r.Sampling.Width() - 1) / r.Sampling.Width()) }

// Batch returns batch i of the run.
func (r *Run) Batch(i int) Batch {
	first := r.From + int64(i)*r.Sampling.Width()
	b := Batch{Series: r.series(), First: first, Size: int(min(r.Sampling.Width(), r.To-first))}
	if r.Sampling.Bounded {
		b.Series, b.First = hash.Mix(b.Series, uint64(first)), 0
	}
	return b
}

// Batches yields the run's batches in order.
func (r *Run) Batches(yield func(Batch) bool) {
	for i := range r.Len() {
		if !yield(r.Batch(i)) {
			return
		}
	}
}
