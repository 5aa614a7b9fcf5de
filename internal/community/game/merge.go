package game

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/internal/tally"
)

// leastCloseness is how dense the ties between two communities must be, over
// the density of their union, for them to merge. The potential alone would
// merge any two that touch in a large graph: modularity's resolution limit.
const leastCloseness = 0.2

// Merge merges the candidates of a census, the closest first. A community
// may absorb several others, but is then not itself absorbed.
func (p *Profile) Merge(players *Players, census *Census) (merged Profile, mergers int) {
	type candidate struct {
		from, to  uint32
		closeness float64
	}
	var candidates []candidate
	volumes := p.Volumes(players)
	for i, from := range census.Candidates.Tails {
		to, tie := census.Candidates.Heads[i], float64(census.Candidates.Weights[i])
		a, b := float64(volumes[from]), float64(volumes[to])
		inner := float64(census.Inner[from]) + float64(census.Inner[to]) + tie + tie
		if closeness := tie / (a * b) * (a + b) * (a + b) / inner; closeness > leastCloseness {
			candidates = append(candidates, candidate{from, to, closeness})
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.closeness, a.closeness), cmp.Compare(a.from, b.from))
	})
	names, taken := lists.Identity[uint32](p.Count), make([]bool, p.Count)
	for _, o := range candidates {
		if !taken[o.from] && names[o.to] == o.to {
			names[o.from], taken[o.from], taken[o.to] = o.to, true, true
			mergers++
		}
	}
	return p.renamed(names), mergers
}

func (p *Profile) renamed(names []uint32) Profile {
	renamed := Profile{Count: p.Count, Labels: sets.List{Ends: make([]int64, 0, p.Labels.Len()), Items: make([]uint32, 0, len(p.Labels.Items))}}
	var labels []uint32
	for v := range p.Labels.Len() {
		labels = labels[:0]
		for _, label := range p.Labels.At(v) {
			if !slices.Contains(labels, names[label]) {
				labels = append(labels, names[label])
			}
		}
		renamed.Labels.Append(labels)
	}
	return renamed
}

// Sum returns the census of one group, but for Covered, from all its ties.
func (s *CensusParams) Sum(group int, ties []arcs.Batch) (Census, error) {
	b, err := arcs.Gather(graph.Shape{N: s.Profile.Count, Shift: s.Shift, Weighted: true}, group, ties)
	if err != nil {
		return Census{}, err
	}
	census := Census{Inner: make([]int64, b.Len())}
	var sums candidateSums
	for row := range b.Len() {
		own, outer := b.First+uint32(row), 0
		targets, weights := b.Row(row)
		for i, target := range targets {
			if target == own {
				census.Inner[row] += weights[i]
			} else {
				targets[outer], weights[outer] = target, weights[i]
				outer++
			}
		}
		if best := s.bestCandidate(own, sums.of(targets[:outer], weights[:outer])); best.Sum > 0 {
			census.Candidates.Add(own, best.Label, best.Sum)
		}
	}
	return census, nil
}

type candidateSums struct {
	weights, votes tally.Tally
	scratch        []int64
}

// of sums one community's ties by target, and overwrites weights. It leaves out a tie
// that is only one common member, so two cliques that share a vertex stay two.
func (o *candidateSums) of(targets []uint32, weights []int64) []tally.Entry {
	const memberVotes, edgeVotes = 1, 2
	o.scratch = o.scratch[:0]
	for i, weight := range weights {
		if weight < 0 {
			weights[i], o.scratch = -weight, append(o.scratch, memberVotes)
		} else {
			o.scratch = append(o.scratch, edgeVotes)
		}
	}
	o.weights.Begin(len(targets))
	o.weights.Add(targets, weights)
	o.votes.Begin(len(targets))
	o.votes.Add(targets, o.scratch)
	sums, kept := o.weights.End(), 0
	for i, votes := range o.votes.End() {
		if votes.Sum > memberVotes {
			sums[kept] = sums[i]
			kept++
		}
	}
	return sums[:kept]
}

// bestCandidate returns the closest tie of those that are stronger than in a random graph.
func (s *CensusParams) bestCandidate(from uint32, ties []tally.Entry) (best tally.Entry) {
	closest := 0.0
	for _, tie := range ties {
		a, b := volumeAt(s.Volumes, s.Surpluses, from), volumeAt(s.Volumes, s.Surpluses, tie.Label)
		density := float64(tie.Sum) / (float64(a.Strength) * float64(b.Strength))
		if closeness := density * float64(a.Strength+b.Strength); closeness > closest && float64(tie.Sum)*float64(s.Players.Total) > a.times(b) {
			best, closest = tie, closeness
		}
	}
	return best
}
