package frequency

import (
	"context"
	"math"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// sampledPrior is how many tries an arc is taken to have had beyond those that were sampled.
const sampledPrior = 2

// Smoothed is like Pooled for two groups of samples, with a prior that ranks the arcs that no sample
// used by their probability. It also moves towards the probabilities as far as it differs from
// them only by noise, as James and Stein's estimator does, so that no partition is fitted to noise.
func (table *Table) Smoothed(ctx context.Context, env *runenv.Env) (Weighing, error) {
	w, first, second := table.Pooled(), table.Frequency(0, 1), table.Frequency(1, 2)
	totals, err := table.Score(ctx, env, []Weighing{w, first, second, {Probability: 1}})
	if err != nil {
		return w, err
	}
	pooled, a, b, probabilities := totals[0][0], totals[1][0], totals[2][0], totals[3][0]
	if a > 0 && b > 0 {
		// Half of the groups' difference is distributed like the error of their mean. Totals do not matter to a cut.
		noise := Weighing{Hits: []float64{first.Hits[0] / a / 2, -second.Hits[1] / b / 2}, Tries: w.Tries, Squared: true}
		distance := w.times(1 / pooled)
		distance.Probability, distance.Squared = -1/probabilities, true
		squares, err := table.Score(ctx, env, []Weighing{noise, distance})
		if err != nil {
			return w, err
		}
		if squares[1][0] > 0 {
			share := min(1, squares[0][0]/squares[1][0])
			w = w.times(1 - share)
			w.Probability = share * pooled / probabilities
		}
	}
	w.Probability += sampledPrior / float64(table.Count())
	return w, nil
}

// Smoothing is a prior for logged counts: a guess at the use of an arc from how
// many items its two ends shared.
type Smoothing struct {
	// Share is the prior's part of the total cost.
	Share float64
	// Exponent is the power to which a user's number of items, plus 1, is raised.
	Exponent float64
}

// DefaultSmoothing is for when no items are held out to choose by.
var DefaultSmoothing = Smoothing{Share: 0.5, Exponent: 0.5}

var (
	smoothingShares    = []float64{0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98}
	smoothingExponents = []float64{0, 0.25, 0.5, 0.75, 1}
)

// priorBy weighs an arc by how many items each of its ends shared.
func priorBy(shared []uint32, exponent float64) Weighing {
	return Weighing{Prior: 1, Activity: lists.Map(shared, func(count uint32) float32 { return float32(math.Pow(1+float64(count), exponent)) })}
}

type likelihoodParams struct {
	Seen, Unseen Weighing
	Priors       []Weighing // like Seen, each sums to 1
}

// The output is, for each block, prior and share, the log-likelihood of the unseen items' arcs.
var likelihoodJob = mr.RegisterMap(mr.MapOnly[likelihoodParams, Record, [][]float64]{
	Name:        "held-out-likelihood",
	Description: "rate each smoothing of a log by the items that are held out",
	Params: []mr.Param{
		{Name: "seen", Usage: "the weighing of the other items", Required: true},
		{Name: "unseen", Usage: "the weighing of the held-out items", Required: true},
		{Name: "priors", Usage: "the weighings to smooth with", Required: true},
	},
	Map: func(_ *mr.Task, p *likelihoodParams, in mr.Split[Record], emit func([][]float64)) error {
		for r := range in.All() {
			seen, unseen := p.Seen.values(r.Counts), p.Unseen.values(r.Counts)
			table := make([][]float64, len(p.Priors))
			for i, prior := range p.Priors {
				table[i] = make([]float64, len(smoothingShares))
				for arc, guess := range prior.values(r.Counts) {
					for j := 0; unseen[arc] > 0 && j < len(smoothingShares); j++ {
						table[i][j] += unseen[arc] * math.Log(smoothingShares[j]*guess+(1-smoothingShares[j])*seen[arc])
					}
				}
			}
			emit(table)
		}
		return nil
	},
})

// ChooseSmoothing returns the smoothing with which the items of group 0 best
// predict the arcs that the held-out items used.
func (table *Table) ChooseSmoothing(ctx context.Context, env *runenv.Env, log *Log) (Smoothing, error) {
	weighings := []Weighing{table.Frequency(0, HeldOut), table.Frequency(HeldOut, len(table.Samples))}
	for _, exponent := range smoothingExponents {
		weighings = append(weighings, priorBy(log.kept, exponent))
	}
	totals, err := table.Score(ctx, env, weighings)
	if err != nil || totals[0][0] == 0 || totals[1][0] == 0 {
		return DefaultSmoothing, err
	}
	for i, w := range weighings {
		weighings[i] = w.times(1 / totals[i][0])
	}
	blocks, err := likelihoodJob.Collect(ctx, table.Engine(env), &likelihoodParams{weighings[0], weighings[1], weighings[2:]}, table.Blocks)
	best, highest := DefaultSmoothing, math.Inf(-1)
	for i, row := range sumTables(blocks) {
		for j, likelihood := range row {
			if likelihood > highest {
				best, highest = Smoothing{smoothingShares[j], smoothingExponents[i]}, likelihood
			}
		}
	}
	return best, err
}

// SmoothLog weighs arcs by their smoothed frequency among the logged items,
// with or without those that are held out.
func (table *Table) SmoothLog(ctx context.Context, env *runenv.Env, log *Log, smoothing Smoothing, withHeldOut bool) (Weighing, error) {
	w, shared := table.Pooled(), log.Shared
	if !withHeldOut {
		w, shared = table.Frequency(0, HeldOut), log.kept
	}
	prior := priorBy(shared, smoothing.Exponent)
	totals, err := table.Score(ctx, env, []Weighing{w, prior})
	if err != nil || totals[0][0] == 0 {
		return w, err
	}
	w = w.times(1 - smoothing.Share)
	w.Prior, w.Activity = smoothing.Share*totals[0][0]/totals[1][0], prior.Activity
	return w, nil
}
