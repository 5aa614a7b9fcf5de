package cascade

import (
	"context"
	"math"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// findFrequencies counts the uses of the arcs, and returns the weighing to partition by.
func (r *run) findFrequencies(ctx context.Context) (frequency.Weighing, error) {
	r.result.Workload = r.g.summary(0)
	switch {
	case r.g.log != nil:
		return r.replay(ctx)
	case r.InitialFrequencies != "":
		return r.update(ctx)
	}
	return r.sample(ctx)
}

func (r *run) sample(ctx context.Context) (w frequency.Weighing, err error) {
	options := r.g.sampling(r.Seed, r.Workload.Samples)
	if theta, delta := r.bound(); theta > 0 {
		needed := spread.SamplesFor(theta, delta, r.g.Shape.Arcs)
		if needed > spread.MaxSamples {
			return w, fault.Inputf("--theta %v needs %.3g samples, but the limit is %d: raise it", theta, needed, spread.MaxSamples)
		}
		options.Independent, options.Samples = true, int64(needed)
	}
	relativeError, err := jobs.CountCascades(ctx, r.env, r.table, options)
	if err != nil {
		return w, err
	}
	r.result.Workload.Cascades = r.table.Count()
	if r.table.Count() > 1 {
		r.result.FrequencyError = &relativeError
	}
	if r.Preset == "paper" {
		return r.table.Pooled(), nil
	}
	return r.table.Smoothed(ctx, r.env)
}

func (r *run) replay(ctx context.Context) (w frequency.Weighing, err error) {
	log := &r.g.log.Log
	heldOut := 0
	if r.HoldOut > 0 {
		heldOut = min(log.Items-1, max(1, int(math.Round(r.HoldOut*float64(log.Items)))))
	}
	if heldOut == 0 && r.Compare {
		r.env.Warn("the log has only one item, so none is held out to compare on")
	}
	if err := r.g.replay(ctx, r.env, r.table, heldOut); err != nil {
		return w, err
	}
	smoothing := frequency.DefaultSmoothing
	if r.Preset == "paper" {
		smoothing = frequency.Smoothing{}
	} else if heldOut > 0 {
		if smoothing, err = r.table.ChooseSmoothing(ctx, r.env, log); err != nil {
			return w, err
		}
	}
	r.result.Smoothing = smoothing.Share
	if heldOut > 0 {
		if err := r.tryOnHeldOut(ctx, smoothing, heldOut); err != nil {
			return w, err
		}
	}
	return r.table.SmoothLog(ctx, r.env, log, smoothing, true)
}

func (r *run) tryOnHeldOut(ctx context.Context, smoothing frequency.Smoothing, heldOut int) error {
	smoothed, err := r.table.SmoothLog(ctx, r.env, &r.g.log.Log, smoothing, false)
	if err != nil {
		return err
	}
	parts, err := r.partitionBy(ctx, r.Baseline, smoothed, nil)
	if err != nil {
		return err
	}
	return r.trial(ctx, parts, smoothed, func(partitions [][]int32) ([]frequency.Estimate, int64, error) {
		estimates, err := r.table.Messages(ctx, r.env, frequency.HeldOut, partitions...)
		return estimates, int64(heldOut), err
	})
}

func (r *run) update(ctx context.Context) (w frequency.Weighing, err error) {
	earlier, err := ingest.Load(ctx, r.env, r.InitialFrequencies, ingest.Options{Directed: true, MaxWeight: 1, Repeats: ingest.LargestRepeat})
	if err != nil {
		return w, err
	}
	defer earlier.Blocks.Release()
	if !earlier.Shape.Weighted {
		return w, fault.Inputf("%s has no frequencies: give the file that --frequencies wrote", r.InitialFrequencies)
	}
	numbers := make([]uint32, earlier.Shape.N)
	for v := range numbers {
		number, stays := r.g.IDs.Lookup(earlier.IDs.Name(uint32(v)))
		numbers[v] = number
		if !stays {
			numbers[v] = frequency.Gone
		}
	}
	model := spread.Model{LeastSources: r.g.workload.MinSources, MostSources: r.g.workload.MaxSources}
	update := spread.Update{SourceRate: model.SourceRate(r.g.Shape.N), Literal: r.Preset == "paper"}
	newArcs, err := r.table.Update(ctx, r.env, frequency.Earlier{Blocks: earlier.Blocks, Unit: earlier.EdgeUnit, Numbers: numbers}, update)
	r.result.NewEdges = &newArcs
	w = r.table.Pooled()
	if !update.Literal { // an arc that was never seen is used at least when its tail is a source
		w.Probability = update.SourceRate / 2
	}
	return w, err
}
