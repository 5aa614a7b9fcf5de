// Package connect makes each part of a partition one connected piece, as far as the limits allow.
//
// No process sees the whole graph. The driver keeps a spanning tree of each piece, and each
// job tells it two neighbours of every vertex: a better one to hang from, and one in another part.
package connect

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

const (
	// BytesPerVertex is the memory that Join takes in the driver, with one constraint.
	BytesPerVertex = 112

	attempts = 2
	// An attempt has up to forcedRounds to bring the parts back within their limits, and polishingRounds to lower the cut.
	forcedRounds, polishingRounds = 30, 10
	// transplantRounds is how often branches are cut off, before single vertices are.
	transplantRounds = 3
	// firstShare is the share of its offers that a part takes in the first forced round. All are taken in the last.
	firstShare = 0.15
	// Polishing ends when a round saves less than this share of the cut.
	littleGain = 0.001
)

// Strays counts the connected pieces of a partition beyond one for each part.
type Strays struct {
	Count int
	Apart int // those with no edge to any other piece, which no move can connect
}

// Result is a valid partition. Its cuts include the move penalties.
type Result struct {
	Parts          []int32
	Strays         Strays
	Cut, CutBefore int64
}

// joiner runs a job for each round, and keeps the best valid partition that it has surveyed.
type joiner struct {
	env     *jobs.Env
	level   *jobs.Level
	options jobs.RefineOptions

	forest  *forest
	survey  survey
	heights []int32
	round   *round
	cut     int64 // as last surveyed
	best    Result
}

func newJoiner(env *jobs.Env, level *jobs.Level, parts []int32, options jobs.RefineOptions) *joiner {
	const keptBytes = 52 // of the forest, the survey and the best parts, while a job runs
	return &joiner{
		env: env.Holding(keptBytes * int64(len(parts))), level: level, options: options,
		forest: newForest(slices.Clone(parts), options.Limits.K), survey: newSurvey(len(parts)), heights: make([]int32, options.Limits.K),
	}
}

// Count counts the strays of a valid partition.
func Count(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32, limits graph.Limits) (Strays, error) {
	j := newJoiner(env, level, parts, jobs.RefineOptions{Limits: limits})
	err := j.findPieces(ctx)
	return j.best.Strays, err
}

// Join turns a valid partition into one with as few strays as it can find. No method
// can promise none: a star's leaves do not all fit in the part of its hub.
func Join(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32, options jobs.RefineOptions) (Result, error) {
	j := newJoiner(env, level, parts, options)
	err := j.findPieces(ctx)
	before := j.best.Cut
	for attempt := 0; attempt < attempts && err == nil && j.best.Strays.Count > j.best.Strays.Apart; attempt++ {
		if err = j.force(ctx); err == nil && j.round.broken() != nil {
			err = j.rebalance(ctx)
		}
		if err == nil {
			err = j.polish(ctx)
		}
	}
	j.best.CutBefore = before
	return j.best, err
}

// force joins every stray to a neighbour, whatever the limits, and then diffuses the excess.
func (j *joiner) force(ctx context.Context) error {
	for i := range forcedRounds {
		r, progress := j.round, float64(i)/forcedRounds
		r.rehouse(true)
		r.gain()
		if i > 0 && i%2 == 0 {
			r.transplant(bound{}, true)
		}
		if j.heights = r.mend(firstShare+float64((1-firstShare)*progress), i); r.moves == 0 {
			r.transplant(bound{}, true)
		}
		if r.moves == 0 {
			return nil
		}
		if _, err := j.next(ctx); err != nil {
			return err
		}
		if strays := j.round.countStrays(); j.round.broken() == nil && strays.Count == strays.Apart {
			return nil
		}
	}
	return nil
}

// rebalance moves what could not diffuse, which makes new strays.
func (j *joiner) rebalance(ctx context.Context) error {
	for range transplantRounds {
		for _, b := range j.round.broken() {
			if !b.isMinimum {
				j.round.transplant(b, false)
			}
		}
		if j.round.moves == 0 {
			break
		}
		if err := j.findPieces(ctx); err != nil || j.round.broken() == nil {
			return err
		}
	}
	options := j.options
	options.Effort = &refine.Effort{Swap: true}
	j.round = nil
	parts, err := jobs.Refine(ctx, j.env, j.level, j.forest.parts, options)
	if err != nil {
		return err
	}
	j.forest.repartition(parts)
	return j.findPieces(ctx)
}

// polish joins the strays that fit, and lowers the cut.
func (j *joiner) polish(ctx context.Context) error {
	for i := range polishingRounds {
		r, cut, strays := j.round, j.cut, j.round.countStrays()
		r.rehouse(false)
		if r.gain(); r.broken() == nil && strays.Count == strays.Apart && r.limits.Constraints == 1 {
			r.trade()
		}
		if j.heights = r.mend(1, i); r.moves == 0 {
			return nil
		}
		if _, err := j.next(ctx); err != nil {
			return err
		}
		if j.round.countStrays() == strays && j.round.broken() == nil && j.cut <= cut && float64(cut-j.cut) < littleGain*float64(cut) {
			break
		}
	}
	return nil
}

// findPieces runs jobs until the trees span the pieces.
func (j *joiner) findPieces(ctx context.Context) error {
	for {
		if spans, err := j.next(ctx); err != nil || spans {
			return err
		}
	}
}

// next surveys the partition and begins a round. It reports whether the trees already spanned the pieces.
func (j *joiner) next(ctx context.Context) (spans bool, err error) {
	f := j.forest
	j.round = nil
	f.arrange(&j.survey)
	if err := j.runSurvey(ctx); err != nil {
		return false, err
	}
	spans = f.follow(j.survey.Links) == 0
	f.arrange(&j.survey)
	j.round = newRound(f, &j.survey, &j.level.Vertices, &j.options.Limits)
	strays, best := j.round.countStrays(), &j.best
	isBetter := best.Parts == nil || strays.Count < best.Strays.Count || strays.Count == best.Strays.Count && j.cut < best.Cut
	if spans && isBetter && refine.Rate(&j.level.Vertices, &j.options.Limits, f.parts, 0).Valid() {
		*best = Result{Parts: append(best.Parts[:0], f.parts...), Strays: strays, Cut: j.cut}
	}
	return spans, nil
}

// runSurvey fills j.survey and j.cut.
func (j *joiner) runSurvey(ctx context.Context) error {
	f := j.forest
	j.options.Seed = hash.Mix(j.options.Seed, 0)
	params := &surveyParams{Parts: f.parts, Ranks: f.ranks(), MainRanks: uint32(f.mainRanks), Heights: j.heights, Seed: j.options.Seed}
	blocks, _, err := surveyJob.Run(ctx, j.env.Engine(j.level.Edges()), params, j.level.Blocks)
	if err != nil {
		return err
	}
	defer blocks.Release()
	var cutArcs int64
	for i := range blocks.Len() {
		block, err := blocks.At(i)
		if err != nil {
			return err
		}
		j.survey.take(block)
		cutArcs += block.CutArcs
	}
	j.survey.addPenalties(f.parts, j.level.Penalties)
	j.cut = cutArcs/2 + j.level.Penalties.Cost(f.parts)
	return nil
}
