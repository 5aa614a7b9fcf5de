package jobs

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/refine"
)

const (
	mostRounds = 12
	// After the first round, which takes every vertex, the second takes those that
	// have secondShare of the edges, and each later one laterShare of the one before.
	secondShare, laterShare = 0.6, 0.88
	// firmnessNoise gives a firm vertex a turn now and then.
	firmnessNoise = 40
	// A reducer holds each entry as it came and in its subgraph, and a vertex takes as much as vertexEntries do.
	subgraphBytesPerEntry, vertexEntries = 2*12 + refine.BytesPerArc, 4
)

// firmness rates, from 0 to 255, how unlikely a vertex with these ties is to move.
// One edge more in the denominator favours small vertices, which are the cheapest to evict.
func firmness(own, rival int64, degree int) uint8 {
	total := float64(own) + float64(rival)
	if total == 0 {
		return 0
	}
	lead := float64(own-rival) / (total + total/float64(max(1, degree)))
	return uint8(127.5 + float64(127*lead))
}

// rounds refines a level that no task can hold. In each round the least firm
// vertices are dealt at random to subgraphs, which are refined side by side. So each
// has hubs and leaves to trade, and neighbours that were apart meet in a later round.
type rounds struct {
	env     *Env
	level   *Level
	params  refineParams
	degrees []uint32
	// clusters, if set, has each vertex's coarse one. Their members go to one subgraph, so they can move together.
	clusters []uint32
	// subgraphEntries is the most that one reducer gets.
	subgraphEntries int64
	firmness        []uint8 // nil before the first round

	best      []int32
	bestScore refine.Score
}

// refine runs rounds while they gain, and returns the best partition that it has
// met. Subgraphs can undo each other's gains, so the last round has only one.
func (r *rounds) refine(ctx context.Context) ([]int32, error) {
	effort, shape := r.params.Effort, r.level.Shape
	subgraphs := 1.1 * float64(shape.Arcs+vertexEntries*int64(shape.N)) / float64(r.subgraphEntries)
	for round := 1; round < min(mostRounds, max(4, effort.MaxSteps)); round++ {
		earlier := r.bestScore
		if err := r.run(ctx, int(min(math.MaxUint16, math.Ceil(subgraphs)))); err != nil {
			return nil, err
		}
		earlier.Cut -= int64(effort.Tolerance / 2 * float64(earlier.Cut))
		if round > 1 && r.bestScore.Valid() && (len(effort.Temperatures) == 0 || !r.bestScore.Beats(earlier)) {
			break
		}
		if round == 1 {
			subgraphs *= secondShare
		} else {
			subgraphs *= laterShare
		}
	}
	err := r.run(ctx, 1)
	return r.best, err
}

// run refines that many subgraphs. The cut that it learns is that of the partition
// that it was given, and with a single subgraph, that of the result too.
func (r *rounds) run(ctx context.Context, count int) error {
	r.params.Seed = hash.Mix(r.params.Seed, 1)
	results, _, err := subgraphsJob.Run(ctx, r.env.Engine(r.level.Edges()), &subgraphParams{r.params, r.choose(count), count}, r.level.Blocks)
	if err != nil {
		return err
	}
	defer results.Release()
	before, after := r.params.Parts, slices.Clone(r.params.Parts)
	r.firmness = make([]uint8, len(before))
	var cutArcs, gain int64
	for i := range results.Len() {
		result, err := results.At(i)
		if err != nil {
			return err
		}
		if cutArcs, gain = cutArcs+result.CutArcs, gain+result.Gain; len(result.Vertices) == 0 {
			copy(r.firmness[result.First:], result.Firmness)
		}
		for i, v := range result.Vertices {
			after[v], r.firmness[v] = result.Parts[i], result.Firmness[i]
		}
	}
	cut := cutArcs/2 + r.level.Penalties.Cost(before)
	if r.keepIfBest(before, cut); count == 1 {
		r.keepIfBest(after, cut-gain)
	}
	r.params.Parts = after
	return nil
}

func (r *rounds) keepIfBest(parts []int32, cut int64) {
	if score := refine.Rate(&r.level.Vertices, &r.params.Limits, parts, cut); r.best == nil || score.Beats(r.bestScore) {
		r.best, r.bestScore = parts, score
	}
}

func (r *rounds) rank(v int) int {
	if r.firmness == nil {
		return 0
	}
	return int(r.firmness[v]) + int(hash.Mix(r.params.Seed, uint64(v))%firmnessNoise)
}

// choose deals the least firm vertices to that many subgraphs, which it numbers from 1.
func (r *rounds) choose(count int) []uint16 {
	const tries = 4 // for a subgraph with room
	lastRank, lastShare := r.threshold(int64(count) * (r.subgraphEntries - r.subgraphEntries/20))
	subgraphs, held := make([]uint16, len(r.degrees)), make([]int64, count)
	for v, degree := range r.degrees {
		random := hash.Stream(hash.Mix(r.params.Seed+1, uint64(v)))
		if rank := r.rank(v); rank > lastRank || rank == lastRank && random.Float() > lastShare || r.level.Vertices.IsFixed(uint32(v)) {
			continue
		}
		if r.clusters != nil {
			random = hash.Stream(hash.Mix(r.params.Seed+2, uint64(r.clusters[v])))
		}
		for range tries {
			if i, entries := random.Below(count), int64(degree)+vertexEntries; held[i]+entries <= r.subgraphEntries || held[i] == 0 {
				subgraphs[v], held[i] = uint16(i+1), held[i]+entries
				break
			}
		}
	}
	return subgraphs
}

// threshold returns the rank up to which vertices have that many entries, and what share of that rank fits.
func (r *rounds) threshold(room int64) (rank int, share float64) {
	var entries [256 + firmnessNoise]int64
	for v, degree := range r.degrees {
		if !r.level.Vertices.IsFixed(uint32(v)) {
			entries[r.rank(v)] += int64(degree) + vertexEntries
		}
	}
	for ; rank < len(entries)-1 && entries[rank] < room; rank++ {
		room -= entries[rank]
	}
	return rank, float64(room) / float64(max(1, entries[rank]))
}
