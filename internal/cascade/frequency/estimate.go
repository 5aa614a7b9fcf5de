package frequency

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/kerf/kerf/jobs"
)

// The rules by which sampling stops when no count is given.
const (
	// settledError is the relative error of the frequencies at which exact ones
	// would save about a hundredth of the messages, as much as seeds differ by.
	settledError = 0.12
	// wantedMargin is the width to which Expect narrows an interval, either way, as a share of its mean.
	wantedMargin = 0.02
	// Sampling gives up at this many visits for each arc, or leastVisits if that is more.
	mostVisitsPerArc, leastVisits = 1000, 1 << 27
)

// Sample estimates the frequency of every arc from count samples, or if that is
// 0, from as many as a partition gains by. It returns the estimated sum of the
// frequencies' errors over the sum of the frequencies.
func (tr *Traffic) Sample(ctx context.Context, env *jobs.Env, sampling Sampling, count int64) (relativeError float64, err error) {
	s, err := newSampler(ctx, env, tr, sampling, 2)
	if err != nil {
		return 0, err
	}
	// Half of the difference between two halves is distributed like the error of their mean.
	measure := func() float64 { return s.gap / max(s.uses, 1.0/usesScale) }
	if count > 0 {
		err = s.sampleExactly(ctx, count)
		return measure(), err
	}
	// Until each half has started from every vertex, the halves can agree by having seen nothing.
	least := int64(2 / sampling.Model.SourceRate(tr.Shape.N))
	settled, err := s.sampleUntil(ctx, 2*s.step(), func() (float64, error) {
		if s.gap == 0 && s.uses == 0 && tr.Count() < least {
			return 2, nil
		}
		return measure() / settledError, nil
	})
	if err == nil && !settled {
		env.Warn(fmt.Sprintf("sampling stopped at %d cascades, with the frequencies still %.0f%% off: more --samples may give a better partition", tr.Count(), 100*measure()))
	}
	return measure(), err
}

// sampleExactly takes count samples. If that could be long, it takes a few first, to say how long.
func (s *sampler) sampleExactly(ctx context.Context, count int64) error {
	if pilot := max(s.step(), 128); count > pilot && s.durationOf(count) > longRun {
		if err := s.round(ctx, pilot); err != nil {
			return err
		}
	}
	return s.round(ctx, count)
}

// sampleUntil samples in rounds until excess, which is an error over the error
// that is wanted, is at most 1. It reports whether the limit on work allowed that.
func (s *sampler) sampleUntil(ctx context.Context, total int64, excess func() (float64, error)) (bool, error) {
	for {
		if err := s.round(ctx, total); err != nil {
			return false, err
		}
		ratio, err := excess()
		if err != nil || ratio <= 1 {
			return true, err
		}
		// An error falls with the root of the samples. Aiming a little past saves a round.
		wanted := float64(total) * ratio * ratio * 1.15
		allowed := float64(total) * float64(max(leastVisits, mostVisitsPerArc*s.traffic.Shape.Arcs)) / float64(s.visits+total)
		if allowed = min(allowed, MaxSamples); allowed < float64(total+max(s.step(), total/8)) {
			return false, nil
		}
		total = min(MaxSamples, (int64(min(wanted, allowed))/s.step()+1)*s.step())
	}
}

// longRun is how long a round may take without a warning.
const longRun = time.Minute

// durationOf guesses how long this machine takes to bring the samples to a total.
func (s *sampler) durationOf(total int64) time.Duration {
	const nanosecondsPerVisit = 12
	return time.Duration(min(1<<62, s.workFor(total)*nanosecondsPerVisit/float64(s.env.Workers)))
}

func (s *sampler) round(ctx context.Context, total int64) error {
	if duration := s.durationOf(total); duration > longRun && s.traffic.Count() > 0 {
		s.env.Warn(fmt.Sprintf("sampling %d cascades will take roughly %v on %d cores: --samples sets a smaller number", total, duration.Round(10*time.Second), s.env.Workers))
	}
	s.env.Stage(fmt.Sprintf("sampling %d cascades", total))
	return s.sampleTo(ctx, total)
}

// Estimate is a mean with its 95% confidence interval, Mean-Margin to Mean+Margin.
type Estimate struct{ Mean, Margin float64 }

// intervalGroups is how many independent groups an interval is drawn from.
const intervalGroups = 8

// student has the 97.5% points of Student's distribution, by degrees of freedom.
var student = [intervalGroups]float64{0, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365}

// Expect estimates, from count samples or as many as make the first interval
// narrow, the messages that a cascade sends under each partition. A last
// estimate follows, of all the arcs that it uses. The Traffic must have no hits.
func (tr *Traffic) Expect(ctx context.Context, env *jobs.Env, sampling Sampling, count int64, partitions ...[]int32) (estimates []Estimate, err error) {
	s, err := newSampler(ctx, env, tr, sampling, intervalGroups)
	if err != nil {
		return nil, err
	}
	if count > 0 {
		if err := s.sampleExactly(ctx, max(count, intervalGroups)); err != nil {
			return nil, err
		}
		return tr.Messages(ctx, env, 0, partitions...)
	}
	_, err = s.sampleUntil(ctx, 2*s.step(), func() (float64, error) {
		if estimates, err = tr.Messages(ctx, env, 0, partitions...); err != nil || estimates[0].Margin == 0 {
			return 0, err
		}
		return estimates[0].Margin / estimates[0].Mean / wantedMargin, nil
	})
	return estimates, err
}

// Messages is like Expect, from the hits that the groups from first on already have.
// If only one of those has samples, the margins are 0.
func (tr *Traffic) Messages(ctx context.Context, env *jobs.Env, first int, partitions ...[]int32) ([]Estimate, error) {
	var weighings []Weighing
	var shares []float64
	for group := first; group < len(tr.Samples); group++ {
		if tr.Samples[group] > 0 {
			weighings = append(weighings, tr.Frequency(group, group+1))
			shares = append(shares, float64(tr.Samples[group])/float64(sum(tr.Samples[first:])))
		}
	}
	scores, err := tr.Score(ctx, env, weighings, partitions...)
	if err != nil {
		return nil, err
	}
	estimates, freedom := make([]Estimate, len(partitions)+1), len(shares)-1
	for i := range estimates {
		var mean, squares float64
		for group, share := range shares {
			mean += share * scores[group][i]
		}
		for group, share := range shares {
			squares += share * (scores[group][i] - mean) * (scores[group][i] - mean)
		}
		estimates[i].Mean = mean
		if freedom > 0 {
			estimates[i].Margin = student[freedom] * math.Sqrt(squares/float64(freedom))
		}
	}
	return estimates, nil
}
