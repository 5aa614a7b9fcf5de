package multilevel

import (
	"context"
	"errors"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/connect"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/partition/volume"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/jobs"
)

// Deployed is the partition that is in use. The zero value is none.
type Deployed struct {
	Parts    []int32 // -1 for a vertex without one
	MoveCost float64 // in copies of mean size
}

// LowerVolume turns the result of Partition, with the same options, into one whose
// communication volume, with the cost of its moves, is no larger.
func LowerVolume(ctx context.Context, env *jobs.Env, input *jobs.Level, options Options, deployed Deployed, result *Result) error {
	if options.Limits.K == 1 {
		return nil
	}
	const dearestMove = 1 << 63 // more than any volume, and finite
	refining := jobs.VolumeOptions{
		Limits: options.Limits, Deployed: deployed.Parts, MoveCost: min(deployed.MoveCost*volume.MeanSize(input.Sizes), dearestMove),
		Connected: options.Connected, Seed: hash.Mix(options.Seed, 1), LaneEdges: options.LaneEdges, Effort: options.Preset.Volume,
	}
	var err error
	if result.Coarsening == Cluster && !options.Connected && deployed.Parts == nil {
		if err := betterStart(ctx, env, input, options, result); err != nil {
			return err
		}
	}
	env = env.Counting(&runenv.Reads{Most: &result.Levels[0].MostTaskArcs})
	env.Stage("lowering the volume")
	if result.Parts, err = jobs.RefineVolume(ctx, env, input, result.Parts, refining); err != nil {
		return err
	}
	switch {
	case options.Connected:
		result.Strays, err = connect.Count(ctx, env, input, result.Parts, options.Limits)
	case deployed.Parts != nil:
		d := &driver{Options: options, env: env.Holding(4 * int64(input.Shape.N)), input: input}
		result.Parts, err = d.tryDeployed(ctx, result.Parts, refining)
	}
	return err
}

// betterStart also partitions with clusters that keep hubs and their leaves together, and keeps
// the parts with less volume. Gathering the hubs apart lowers the cut, but copies every leaf.
func betterStart(ctx context.Context, env *jobs.Env, input *jobs.Level, options Options, result *Result) error {
	if options.Preset.Also != nil {
		options.Preset = *options.Preset.Also
	}
	if options.Preset.Social.MostContrast == 0 {
		return nil
	}
	options.Preset.Social.MostContrast, options.Preset.Social.KL.MostContrast, options.MeasureLevels = 0, 0, false
	env = env.Holding(4 * int64(input.Shape.N))
	env.Warn = func(string) {} // it would repeat what was said of the first
	other, err := Partition(ctx, env, input, options)
	if errors.Is(err, ErrNoBalance) {
		return nil
	}
	if err != nil {
		return err
	}
	result.Levels[0].MostTaskArcs = max(result.Levels[0].MostTaskArcs, other.Levels[0].MostTaskArcs)
	rise, err := volumeRise(ctx, env, input, options.Limits.K, result.Parts, other.Parts)
	if rise < 0 {
		result.Parts = other.Parts
	}
	return err
}

func volumeRise(ctx context.Context, env *jobs.Env, input *jobs.Level, k int, from, to []int32) (int64, error) {
	before, err := jobs.Measure(ctx, env, input, from, k)
	if err != nil {
		return 0, err
	}
	after, err := jobs.Measure(ctx, env, input, to, k)
	return after.Volume - before.Volume, err
}

// tryDeployed also refines the deployed partition, and returns the cheaper. One that
// was made for its volume is often better than what the search for a cut made of it.
func (d *driver) tryDeployed(ctx context.Context, found []int32, refining jobs.VolumeOptions) ([]int32, error) {
	moves := graph.NewMovePenalties(refining.Deployed, 1)
	start, err := jobs.Refine(ctx, d.env, d.input, d.deployedStart(refining.Deployed), jobs.RefineOptions{Limits: d.Limits, Seed: d.nextSeed(), LaneEdges: d.LaneEdges, Effort: new(refine.Effort)})
	if err != nil || !d.isValid(start) {
		return found, err
	}
	other, err := jobs.RefineVolume(ctx, d.env, d.input, start, refining)
	if err != nil {
		return nil, err
	}
	rise, err := volumeRise(ctx, d.env, d.input, d.Limits.K, found, other)
	if float64(rise) < refining.MoveCost*float64(moves.Cost(found)-moves.Cost(other)) {
		return other, err
	}
	return found, err
}
