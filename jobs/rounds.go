package jobs

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/partition/refine"
)

const (
	mostRounds = 13
	// The first round is for finding the firmness, and the second takes the candidates.
	// The third takes those that have thirdShare of the edges, and each later one laterShare of the one before.
	thirdShare, laterShare = 0.6, 0.88
	// A vertex from tooFirm up is a candidate only in one round of firmTurns. That is
	// one with about 12 edges more into its own part than into any other, and none elsewhere.
	tooFirm, firmTurns = 245, 16
	// A vertex below restless has a rival part that is nearly as good as its own. Where
	// such are rare, the second round takes only restlessReach times their edges.
	restless, restlessReach = 144, 32
	// firmnessNoise varies who is chosen from round to round.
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
	round           int     // from 1

	best      []int32
	bestScore refine.Score
}

// refine runs rounds while they gain, and returns the best partition that it has
// met. Subgraphs can undo each other's gains, so the last round has only one.
func (r *rounds) refine(ctx context.Context) ([]int32, error) {
	effort, shape := r.params.Effort, r.level.Shape
	entries := 1.1 * float64(shape.Arcs+vertexEntries*int64(shape.N))
	for round := 1; round < min(mostRounds, max(5, effort.MaxSteps)); round++ {
		earlier := r.bestScore
		gain, isExact, err := r.run(ctx, int64(entries))
		if err != nil {
			return nil, err
		}
		enough := int64(effort.Tolerance / 2 * float64(r.bestScore.Cut))
		earlier.Cut -= enough
		stalled := round > 1 && max(gain, -gain) <= enough || round > 2 && !r.bestScore.Beats(earlier)
		if r.bestScore.Valid() && (stalled || len(effort.Temperatures) == 0) {
			if isExact {
				return r.best, nil
			}
			break
		}
		switch {
		case round == 1 && r.bestScore.Valid():
			entries = min(entries, restlessReach*float64(r.restlessEntries()))
		case round == 2:
			entries *= thirdShare
		case round > 2:
			entries *= laterShare
		}
	}
	_, _, err := r.run(ctx, 0)
	return r.best, err
}

func (r *rounds) restlessEntries() (entries int64) {
	for v, firmness := range r.firmness {
		if firmness < restless {
			entries += int64(r.degrees[v]) + vertexEntries
		}
	}
	return entries
}

// run refines subgraphs of about that many entries in all, and at least one. It learns the cut of the
// partition that it was given. The gain is what the subgraphs report, and is exact if there is only one.
func (r *rounds) run(ctx context.Context, entries int64) (gain int64, isExact bool, err error) {
	r.params.Seed, r.round = hash.Mix(r.params.Seed, 1), r.round+1
	subgraphs, count := r.choose(entries)
	results, _, err := subgraphsJob.Run(ctx, r.env.Engine(r.level.Edges()), &subgraphParams{r.params, subgraphs, count}, r.level.Blocks)
	if err != nil {
		return 0, false, err
	}
	defer results.Release()
	before, after := r.params.Parts, slices.Clone(r.params.Parts)
	r.firmness = make([]uint8, len(before))
	var cutArcs int64
	for i := range results.Len() {
		result, err := results.At(i)
		if err != nil {
			return 0, false, err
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
	return gain, count == 1, nil
}

func (r *rounds) keepIfBest(parts []int32, cut int64) {
	if score := refine.Rate(&r.level.Vertices, &r.params.Limits, parts, cut); r.best == nil || score.Beats(r.bestScore) {
		r.best, r.bestScore = parts, score
	}
}

// noCandidate is the rank of a vertex that is to stay where it is.
const noCandidate = 256 + firmnessNoise

func (r *rounds) rank(v int) int {
	firmness, random := uint8(tooFirm), hash.Mix(r.params.Seed, uint64(v))
	if r.firmness != nil {
		firmness = r.firmness[v]
	}
	// A partition that still breaks the limits may need any vertex moved.
	skipped := firmness >= tooFirm && random>>32%firmTurns != 0 && (r.round < 4 || r.bestScore.Valid())
	if skipped || r.level.Vertices.IsFixed(uint32(v)) {
		return noCandidate
	}
	return int(firmness) + int(uint32(random)%firmnessNoise)
}

// choose deals the least firm vertices, up to about that many entries, to subgraphs that it numbers from 1.
func (r *rounds) choose(entries int64) (subgraphs []uint16, count int) {
	const tries = 4 // for a subgraph with room
	var byRank [noCandidate + 1]int64
	var candidates int64
	for v, degree := range r.degrees {
		byRank[r.rank(v)] += int64(degree) + vertexEntries
	}
	for _, ranked := range byRank[:noCandidate] {
		candidates += ranked
	}
	each := r.subgraphEntries - r.subgraphEntries/20
	count = int(min(math.MaxUint16, 1+min(entries, candidates)/each))
	lastRank, room := 0, int64(count)*each
	for ; lastRank < noCandidate-1 && byRank[lastRank] < room; lastRank++ {
		room -= byRank[lastRank]
	}
	lastShare := float64(room) / float64(max(1, byRank[lastRank]))
	subgraphs, held := make([]uint16, len(r.degrees)), make([]int64, count)
	for v, degree := range r.degrees {
		random := hash.Stream(hash.Mix(r.params.Seed+1, uint64(v)))
		if rank := r.rank(v); rank > lastRank || rank == lastRank && random.Float() > lastShare {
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
	return subgraphs, count
}
