// Package multilevel is the chain of jobs that partitions a graph: coarsen it
// level by level, partition the coarsest level in the driver, then project the
// partition back and refine it on each level.
package multilevel

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/partition/connect"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/jobs"
)

// meshSkew is the degreeSkew below which a graph is taken for a mesh.
const meshSkew = 1.3

// Options are the choices of one run.
type Options struct {
	Limits    graph.Limits
	Preset    Preset
	Seed      uint64
	LaneEdges int64 // 0 for lane.DefaultEdges
	// Anchors, if set, has the part that another network wants each vertex in,
	// or -1. They steer the coarsening and the first partition; only the level's
	// Penalties steer the refinement. Without Anchors, Penalties are a deployed partition to start from.
	Anchors []int32
	// Connected asks that each part be one piece, as far as the limits allow.
	Connected bool
	// MeasureLevels asks for each level's cut, which takes a job for each.
	MeasureLevels bool
}

// Result is a partition within the limits, with no empty part.
type Result struct {
	Parts      []int32
	Coarsening Coarsening
	Levels     []LevelRecord  // of the first cycle, from the input down
	Strays     connect.Strays // if Connected was asked for
}

// LevelRecord is what happened on one level.
type LevelRecord struct {
	graph.Shape
	// MostTaskArcs is the most list entries that one task, or the driver, read in one job or step.
	MostTaskArcs int64
	Cut          int64 // after its refinement, if Options.MeasureLevels is set
	// Coarsening is the time to build the next level from it. Refining, on the
	// coarsest level, includes the first partition.
	Coarsening, Refining time.Duration
}

// Partition partitions a level, which has at least as many vertices as parts.
func Partition(ctx context.Context, env *jobs.Env, input *jobs.Level, options Options) (*Result, error) {
	d, err := newDriver(ctx, env, input, options)
	if err != nil {
		return nil, err
	}
	parts := make([]int32, input.Shape.N)
	if options.Limits.K > 1 {
		if parts, err = d.searchTwice(ctx); err != nil {
			return nil, err
		}
	}
	if d.warning != "" {
		env.Warn(d.warning)
	}
	if d.levels == nil {
		d.levels = []LevelRecord{{Shape: input.Shape}}
	}
	result := &Result{Parts: parts, Coarsening: d.method.Coarsening, Levels: d.levels}
	if options.Connected {
		err = d.connect(ctx, result)
	}
	result.Levels[0].MostTaskArcs = *d.reads.Most
	return result, err
}

// Recombine returns a partition that is no worse than the best of some. In several
// lanes it only chooses that one, since a cycle would take dozens of jobs.
func Recombine(ctx context.Context, env *jobs.Env, input *jobs.Level, options Options, parents [][]int32) ([]int32, error) {
	if input.Shape.Arcs > lane.Arcs(options.LaneEdges) {
		best, err := jobs.Best(ctx, env, input, &options.Limits, parents)
		return parents[best], err
	}
	d, err := newDriver(ctx, env, input, options)
	if err != nil {
		return nil, err
	}
	return d.recombine(ctx, parents...)
}

// driver runs the jobs of one partitioning.
type driver struct {
	Options
	env    *jobs.Env
	input  *jobs.Level
	mesh   bool
	method Method
	reads  *runenv.Reads // of the level at hand

	warning  string        // about the result
	descents int           // cycles finished
	levels   []LevelRecord // of the first
}

func newDriver(ctx context.Context, env *jobs.Env, input *jobs.Level, options Options) (*driver, error) {
	if options.Anchors != nil {
		options.Preset = options.Preset.with(EWM)
	}
	reads := &runenv.Reads{Most: new(int64)}
	env = env.Counting(reads)
	skew, err := degreeSkew(ctx, env, input, options.LaneEdges)
	mesh := skew < meshSkew
	return &driver{Options: options, env: env, input: input, mesh: mesh, reads: reads, method: options.Preset.method(mesh, input.Shape.Weighted)}, err
}

// nextSeed returns a new seed on every call.
func (d *driver) nextSeed() uint64 {
	d.Seed = hash.Mix(d.Seed, 0)
	return d.Seed
}

// searchTwice returns the better of the preset's partition and that of the cheaper preset that it Also runs.
func (d *driver) searchTwice(ctx context.Context) ([]int32, error) {
	cheaper := *d
	best, err := d.search(ctx)
	if d.Preset.Also == nil || err != nil && !errors.Is(err, ErrNoBalance) {
		return best, err
	}
	cheaper.method, cheaper.MeasureLevels = d.Preset.Also.method(d.mesh, d.input.Shape.Weighted), false
	other, otherErr := cheaper.search(ctx)
	if errors.Is(otherErr, ErrNoBalance) {
		return best, err
	}
	if otherErr == nil && err == nil {
		if winner, err := jobs.Best(ctx, d.env, d.input, &d.Limits, [][]int32{best, other}); err != nil || winner == 0 {
			return best, err
		}
	}
	d.warning = cheaper.warning
	return other, otherErr
}

// search runs as many cycles as the method asks for.
func (d *driver) search(ctx context.Context) ([]int32, error) {
	runs := d.method.Runs
	if work(d.input.Shape) <= largeWork {
		runs = cmp.Or(d.method.SmallRuns, runs)
	}
	best, err := d.firstCycle(ctx)
	for run := 1; run < runs && err == nil; run++ {
		var other []int32
		if other, err = d.firstCycle(ctx); err == nil {
			best, err = d.recombine(ctx, best, other)
		}
	}
	if err == nil && d.method.Annealing > 0 {
		best, err = d.anneal(ctx, best)
	}
	if err != nil {
		return nil, err
	}
	return d.makeValid(ctx, best)
}

// anneal is one more cycle, in which each level is annealed.
func (d *driver) anneal(ctx context.Context, parts []int32) ([]int32, error) {
	defer func(m Method) { d.method = m }(d.method)
	sweeps := d.method.Annealing
	if d.isTiny() {
		sweeps = cmp.Or(d.method.TinyAnnealing, sweeps)
	}
	d.method.Coarse.Annealing, d.method.Fine.Annealing = sweeps, sweeps
	return d.recombine(ctx, parts)
}

// firstCycle finds a partition from nothing but the input.
func (d *driver) firstCycle(ctx context.Context) ([]int32, error) {
	switch {
	case d.Anchors != nil:
		return d.cycle(ctx, guide{anchors: newAnchoring(d.Anchors, &d.input.Vertices)})
	case d.input.Penalties != nil:
		return d.repartition(ctx)
	case d.minimumsBlockMoves():
		return d.cycleWithoutMinimums(ctx, guide{})
	}
	return d.cycle(ctx, guide{})
}

// recombine coarsens without merging across any parent's cut, so that each of
// those cuts can be reached on the coarse levels, and refines the best parent there.
func (d *driver) recombine(ctx context.Context, parents ...[]int32) ([]int32, error) {
	best, err := d.best(ctx, parents...)
	if err != nil {
		return nil, err
	}
	child, err := d.cycle(ctx, guide{groups: overlay(parents...), start: best})
	if err != nil {
		return nil, err
	}
	return d.best(ctx, child, best)
}

func (d *driver) best(ctx context.Context, partitions ...[]int32) ([]int32, error) {
	if len(partitions) == 1 {
		return partitions[0], nil
	}
	best, err := jobs.Best(ctx, d.env, d.input, &d.Limits, partitions)
	return partitions[best], err
}

// overlay numbers the groups of vertices on which all labellings agree. It skips nil ones.
func overlay(labellings ...[]int32) (groups []int32) {
	for _, labels := range labellings {
		if groups == nil || labels == nil {
			groups = slices.Concat(groups, labels) // a copy of whichever is not nil
			continue
		}
		numbers := map[[2]int32]int32{}
		for v, label := range labels {
			pair := [2]int32{groups[v], label}
			number, seen := numbers[pair]
			if !seen {
				number = int32(len(numbers))
				numbers[pair] = number
			}
			groups[v] = number
		}
	}
	return groups
}
