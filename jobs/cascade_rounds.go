package jobs

import (
	"context"
	"fmt"
	"time"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
)

// The rules by which sampling stops when no count is given.
const (
	// settledError is the relative error of the frequencies at which exact ones would
	// save about 1% of the messages, which is as much as two seeds differ by.
	settledError = 0.12
	// wantedMargin is the half-width, over the mean, to which estimateMessages narrows its interval.
	wantedMargin = 0.02
	// Sampling gives up at this many visits for each arc, or leastVisits if that is more.
	mostVisitsPerArc, leastVisits = 1000, 1 << 27
)

// estimateFrequencies takes count samples, or if that is 0, enough to reach settledError.
func (s *sampler) estimateFrequencies(ctx context.Context, count int64) error {
	if count > 0 {
		return s.sampleExactly(ctx, count)
	}
	// Until each group has started from every vertex, the two can agree by having seen nothing.
	least := int64(2 / s.Model.SourceRate(s.table.Shape.N))
	settled, err := s.sampleUntil(ctx, 2*s.step(), func() (float64, error) {
		if s.gap == 0 && s.uses == 0 && s.table.Count() < least {
			return 2, nil
		}
		return s.relativeError() / settledError, nil
	})
	if err == nil && !settled {
		s.env.Warn(fmt.Sprintf("sampling stopped at %d cascades, with the frequencies still %.0f%% off: more --samples may give a better partition", s.table.Count(), 100*s.relativeError()))
	}
	return err
}

// relativeError estimates the frequencies' error from the two groups of samples:
// half of their difference is distributed like the error of their mean.
func (s *sampler) relativeError() float64 { return s.gap / max(s.uses, 1.0/usesScale) }

// estimateMessages takes count samples, or if that is 0, as many as tell the
// messages between the parts within wantedMargin.
func (s *sampler) estimateMessages(ctx context.Context, count int64, parts []int32) error {
	if count > 0 {
		return s.sampleExactly(ctx, max(count, frequency.IntervalGroups))
	}
	_, err := s.sampleUntil(ctx, 2*s.step(), func() (float64, error) {
		estimates, err := s.table.Messages(ctx, s.env, 0, parts)
		if err != nil || estimates[0].Margin == 0 {
			return 0, err
		}
		return estimates[0].Margin / estimates[0].Mean / wantedMargin, nil
	})
	return err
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
		allowed := float64(total) * float64(max(leastVisits, mostVisitsPerArc*s.table.Shape.Arcs)) / float64(s.visits+total)
		if allowed = min(allowed, spread.MaxSamples); allowed < float64(total+max(s.step(), total/8)) {
			return false, nil
		}
		total = min(spread.MaxSamples, (int64(min(wanted, allowed))/s.step()+1)*s.step())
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
	if duration := s.durationOf(total); duration > longRun && s.table.Count() > 0 {
		s.env.Warn(fmt.Sprintf("sampling %d cascades will take roughly %v on %d cores: --samples sets a smaller number", total, duration.Round(10*time.Second), s.env.Workers))
	}
	s.env.Stage(fmt.Sprintf("sampling %d cascades", total))
	return s.sampleTo(ctx, total)
}
