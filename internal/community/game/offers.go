package game

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/tally"
)

// Sum returns the census of one group, but for Covered, from all its ties.
func (s *Survey) Sum(group int, ties []arcs.Batch) (Census, error) {
	b, err := arcs.Gather(graph.Shape{N: s.Profile.Count, Shift: s.Shift, Weighted: true}, group, ties)
	if err != nil {
		return Census{}, err
	}
	census := Census{Inner: make([]int64, b.Len())}
	var sums offerSums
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
		if best := s.bestOffer(own, sums.of(targets[:outer], weights[:outer])); best.Sum > 0 {
			census.Offers.Add(own, best.Label, best.Sum)
		}
	}
	return census, nil
}

type offerSums struct {
	weights, votes tally.Tally
	scratch        []int64
}

// of sums one community's ties, whose weights it changes. It leaves out those
// that are only one common member, so two cliques that share a vertex stay two.
func (o *offerSums) of(targets []uint32, weights []int64) []tally.Entry {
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

// bestOffer returns the closest tie of those that are stronger than chance.
func (s *Survey) bestOffer(from uint32, ties []tally.Entry) (best tally.Entry) {
	closest := 0.0
	for _, tie := range ties {
		a, b := float64(s.Volumes[from]), float64(s.Volumes[tie.Label])
		density := float64(tie.Sum) / (a * b)
		if closeness := density * (a + b); closeness > closest && density*float64(s.Players.Total) > 1 {
			best, closest = tie, closeness
		}
	}
	return best
}
