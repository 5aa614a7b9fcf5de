package multilevel

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

// guide steers a cycle by what is known of a level's vertices.
type guide struct {
	groups      []int32    // only vertices of one group merge; may be nil
	start       []int32    // the partition to refine; nil to find one
	inPortfolio bool       // the level is one of several descents from a finer one
	anchors     *anchoring // if set, coarsen by modified EWM and start from label propagation
}

func (g guide) bytes() int64 {
	size := 4 * (len(g.groups) + len(g.start))
	if g.anchors != nil {
		size += 20 * len(g.anchors.labels)
	}
	return int64(size)
}

func (g guide) lift(renaming *coarsen.Renaming) guide {
	return guide{groups: renaming.Lift(g.groups), start: renaming.Lift(g.start), anchors: g.anchors.lift(renaming), inPortfolio: g.inPortfolio}
}

// cycle goes down to the coarsest level and back up to the input.
func (d *driver) cycle(ctx context.Context, g guide) ([]int32, error) {
	g.groups = overlay(g.groups, d.input.Vertices.Fixed)
	if d.input.Penalties != nil && g.anchors == nil {
		g.groups = overlay(g.groups, d.input.Penalties.Preferred)
	}
	defer func() { d.descents++ }()
	return d.solve(ctx, d.input, 0, g)
}

func (d *driver) solve(ctx context.Context, level *jobs.Level, depth int, g guide) ([]int32, error) {
	if descents := d.affordableDescents(level, depth, g); descents > 1 {
		return d.portfolio(ctx, level, depth, g, descents)
	}
	outer := d.env
	defer func() { d.env = outer }()
	d.env = d.env.Holding(g.bytes() + codec.Size(level.Vertices) + codec.Size(level.Penalties))
	if finer := d.reads.Most; depth > 0 {
		d.reads.Most = new(int64)
		defer func() { d.reads.Most = finer }()
	}
	record, began := LevelRecord{Shape: level.Shape}, time.Now()
	renaming, err := d.merge(ctx, level, depth, g)
	if err != nil {
		return nil, err
	}
	parts, options := g.start, d.refineOptions(level, depth)
	if renaming != nil {
		coarse, err := jobs.Contract(ctx, d.env, level, renaming)
		if err != nil {
			return nil, err
		}
		memory.Reclaim(coarse.Shape.Bytes()) // about what the shuffle took
		record.Coarsening = time.Since(began)
		d.env = d.env.Holding(codec.Size(renaming) + d.degreeBytes(level, depth))
		parts, err = d.solve(ctx, coarse, depth+1, g.lift(renaming))
		coarse.Blocks.Release()
		memory.Reclaim(coarse.Shape.Bytes())
		if err != nil {
			return nil, err
		}
		began = time.Now()
	}
	switch {
	case parts == nil && g.anchors == nil:
		parts, err = d.initial(ctx, level, depth, options)
	case parts == nil:
		if parts, err = d.propagate(ctx, level, g.anchors, options.LaneEdges); err != nil {
			return nil, err
		}
		fallthrough
	default:
		d.env.Stage(fmt.Sprintf("refining level %d", depth))
		if renaming != nil && d.skips(level, depth) {
			options.Effort = new(refine.Effort)
		}
		parts, err = jobs.Uncoarsen(ctx, d.env, level, renaming, parts, options)
	}
	if err != nil || d.descents > 0 {
		return parts, err
	}
	record.Refining = time.Since(began)
	if d.MeasureLevels {
		var measures jobs.Measures
		measures, err = jobs.Measure(ctx, d.env, level, parts, d.Limits.K)
		record.Cut = measures.Cut
	}
	record.MostTaskArcs = *d.reads.Most
	d.levels = slices.Insert(d.levels, 0, record)
	return parts, err
}

func (d *driver) laneEdges(level *jobs.Level, depth int) int64 {
	if depth > 0 && level.Shape.N <= lane.SmallLevel {
		return max(d.LaneEdges, lane.DefaultEdges)
	}
	return d.LaneEdges
}

// degreeBytes returns what a level keeps of its vertices' degrees, if it has several lanes.
func (d *driver) degreeBytes(level *jobs.Level, depth int) int64 {
	if d.isOneLane(level, depth) {
		return 0
	}
	return 5 * int64(level.Shape.N)
}

func (d *driver) isOneLane(level *jobs.Level, depth int) bool {
	return level.Shape.Arcs <= lane.Arcs(d.laneEdges(level, depth))
}

// work is about the time of one pass over a level, in list entries.
func work(shape graph.Shape) float64 { return float64(shape.Arcs + 8*int64(shape.N)) }

// largeWork is the work from which a level's refinement takes long enough to matter.
const largeWork = 8e5

// refineOptions takes a new seed.
func (d *driver) refineOptions(level *jobs.Level, depth int) jobs.RefineOptions {
	options := jobs.RefineOptions{Limits: d.limitsAt(level, depth), Effort: &d.method.Coarse, Seed: d.nextSeed(), LaneEdges: d.laneEdges(level, depth)}
	if depth == 0 {
		options.Effort = &d.method.Fine
	}
	if d.isLarge(level) {
		options.Effort = cmp.Or(d.method.Large, options.Effort)
	}
	return options
}

// isLarge reports whether refining a level is much of the run's time. With few parts few
// vertices are on a border, and in several lanes it is the reading that takes the time.
func (d *driver) isLarge(level *jobs.Level) bool {
	size := work(level.Shape)
	return size > work(d.input.Shape)/24 && size*min(1, float64(d.Limits.K)/8) > largeWork && level.Shape.Arcs <= lane.Arcs(d.LaneEdges)
}

func (d *driver) skips(level *jobs.Level, depth int) bool {
	return d.method.SkipLevels && d.method.Coarsening == EWM && depth%2 == 1 && level.Shape.N > 3*d.method.Coarsest
}

// merge chooses the vertices of the next level, or returns nil if this one is the coarsest.
func (d *driver) merge(ctx context.Context, level *jobs.Level, depth int, g guide) (*coarsen.Renaming, error) {
	n, k := level.Shape.N, d.Limits.K
	tooLarge := g.start == nil && initialBytes(level.Shape) > d.env.Room()
	if !tooLarge && n <= max(d.method.Coarsest, d.method.CoarsestPerPart*k) {
		return nil, nil
	}
	d.env.Stage(fmt.Sprintf("coarsening level %d", depth))
	sizes, total := coarsen.Sizes(&level.Vertices)
	merging := jobs.CoarsenOptions{LaneEdges: d.laneEdges(level, depth), Options: coarsen.Options{
		Rules:  coarsen.Rules{N: n, Sizes: sizes, Groups: g.groups, Seed: d.nextSeed()},
		Sweeps: d.method.Sweeps, TwoHopAbove: n / 2, TwoHopMost: 8, MostContrast: d.method.MostContrast, LeastSparse: 0.1,
	}}
	run := jobs.Cluster
	if g.anchors != nil {
		merging.Rules.Labels = g.anchors.labels
	}
	if d.method.Coarsening == EWM {
		run, merging.TwoHopAbove, merging.TwoHopMost = jobs.Match, n*2/3, 2
	}
	// A level that the driver cannot hold must shrink, if need be into heavier vertices.
	for share := d.method.sizeShare(k); ; share *= 2 {
		merging.Rules.MaxSize = int64(float64(total) * min(share*lightestPart(&d.Limits), 3/float64(d.method.Coarsest)*share/d.method.sizeShare(k)))
		renaming, err := run(ctx, d.env, level, merging)
		if err != nil || renaming.N < n*9/10 && renaming.N >= 2*k {
			return renaming, err
		}
		if !tooLarge || share > 0.25 {
			return nil, nil
		}
	}
}

// lightestPart returns the least share of any constraint that a part is to have.
func lightestPart(limits *graph.Limits) float64 {
	lightest := 1 / float64(limits.K)
	for c := range limits.Constraints {
		var total float64
		least := limits.Target[c]
		for i := c; i < len(limits.Target); i += limits.Constraints {
			total += float64(limits.Target[i])
			least = min(least, limits.Target[i])
		}
		if total > 0 {
			lightest = min(lightest, float64(least)/total)
		}
	}
	return lightest
}

// limitsAt lets each part of a coarse level miss its target by a vertex of mean
// weight. Tighter limits are cheaper to meet on a finer level.
func (d *driver) limitsAt(level *jobs.Level, depth int) graph.Limits {
	limits := d.Limits
	if depth > 0 {
		totals := level.Vertices.Totals()
		limits.Min, limits.Max = slices.Clone(limits.Min), slices.Clone(limits.Max)
		for i, target := range limits.Target {
			mean := totals[i%len(totals)] / int64(level.Shape.N)
			if limits.Max[i] = max(limits.Max[i], target+mean); limits.Min != nil {
				limits.Min[i] = min(limits.Min[i], target-mean)
			}
		}
	}
	return limits
}
