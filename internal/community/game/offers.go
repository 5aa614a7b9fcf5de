package game

import "github.com/kerf/kerf/internal/tally"

// Sum returns the census of one group, but for Covered, from all its ties.
func (s *Survey) Sum(group int, batches []Ties) Census {
	first := uint32(group) << s.Shift
	census := Census{Inner: make([]int64, min(1<<s.Shift, s.Profile.Count-int(first)))}
	ends := make([]int, len(census.Inner))
	for _, batch := range batches {
		for i, from := range batch.From {
			if from == batch.To[i] {
				census.Inner[from-first] += batch.Weights[i]
			} else {
				ends[from-first]++
			}
		}
	}
	targets, weights := sortTies(batches, first, ends)
	var sums offerSums
	start := 0
	for i, end := range ends {
		if best := s.bestOffer(first+uint32(i), sums.of(targets[start:end], weights[start:end])); best.Sum > 0 {
			census.Offers.add(first+uint32(i), best.Label, best.Sum)
		}
		start = end
	}
	return census
}

// sortTies lists the ties between communities by where they lead from. It turns
// the counts of each one's ties into their ends.
func sortTies(batches []Ties, first uint32, counts []int) (targets []uint32, weights []int64) {
	total := 0
	for i, count := range counts {
		counts[i], total = total, total+count
	}
	targets, weights = make([]uint32, total), make([]int64, total)
	for _, batch := range batches {
		for i, from := range batch.From {
			if next := &counts[from-first]; from != batch.To[i] {
				targets[*next], weights[*next] = batch.To[i], batch.Weights[i]
				*next++
			}
		}
	}
	return targets, weights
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
