package jobs

import (
	"context"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
)

// Frequencies is a directed graph with how often cascades have used each arc. It
// has a method Release, which the caller must call; the rest is for kerf's own use.
type Frequencies = frequency.Table

// NewFrequencies prepares to count cascades on a level, each of whose rows lists
// the followers of a vertex. Content passes along an arc with the probability of
// its weight times unit, which must not be above 1.
func NewFrequencies(ctx context.Context, env *Env, level *Level, unit float64) (*Frequencies, error) {
	rule := frequency.ProbabilityRule{Origin: frequency.Constant, Value: unit, Unit: unit}
	if level.Shape.Weighted {
		rule.Origin = frequency.Column
	}
	return frequency.NewTable(ctx, env, level.Shape, level.Blocks, rule)
}

// EachFrequency calls visit with every arc and the share of cascades that used it.
func EachFrequency(f *Frequencies, visit func(tail, head uint32, share float64) error) error {
	return f.Each(f.Pooled(), visit)
}

// CascadeOptions are the options of CountCascades.
type CascadeOptions struct {
	// Threshold chooses the Linear Threshold model in place of Independent
	// Cascade. The probabilities of the arcs to a vertex must then sum to at most 1.
	Threshold bool
	// A cascade starts from a number of vertices that is uniform in this range,
	// which lies from 1 to the number of vertices.
	MinSources, MaxSources int
	// Samples is the number of cascades, at most 2^31. With 0, sampling goes on
	// until more would barely improve a partition.
	Samples int64
	// Parts, if set, is a partition. Sampling then aims at the number of messages
	// between its parts, and by default goes on until that is known within 2%.
	Parts []int32
	// Independent makes samples so nearly independent of each other that
	// Hoeffding's bound holds. It takes up to 16 times as long.
	Independent bool
	Seed        uint64
}

// CountCascades samples cascades of re-shares and counts the arcs that they use,
// after Demirci, Ferhatosmanoglu and Aykanat, "Cascade-aware partitioning of large
// graph databases". It can be called once for a Frequencies. It returns the estimated
// sum of the frequencies' errors over the sum of the frequencies.
func CountCascades(ctx context.Context, env *Env, f *Frequencies, options CascadeOptions) (relativeError float64, err error) {
	switch {
	case options.MinSources < 1 || options.MaxSources < options.MinSources || options.MaxSources > f.Shape.N:
		return 0, fault.Inputf("cascades cannot start from %d to %d of %d vertices", options.MinSources, options.MaxSources, f.Shape.N)
	case options.Samples < 0 || options.Samples > spread.MaxSamples:
		return 0, fault.Inputf("there cannot be %d samples: the limit is %d", options.Samples, spread.MaxSamples)
	case f.Samples != nil:
		return 0, fault.Inputf("these frequencies have been counted already")
	}
	model := spread.Model{Threshold: options.Threshold, LeastSources: options.MinSources, MostSources: options.MaxSources}
	groups := 2
	if options.Parts != nil {
		groups = frequency.IntervalGroups
	}
	s, err := newSampler(ctx, env, f, spread.Sampling{Model: model, Seed: options.Seed, Bounded: options.Independent}, groups)
	if err != nil {
		return 0, err
	}
	if options.Parts != nil {
		err = s.estimateMessages(ctx, options.Samples, options.Parts)
	} else {
		err = s.estimateFrequencies(ctx, options.Samples)
	}
	return s.relativeError(), err
}
