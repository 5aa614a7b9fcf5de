package community

import (
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/tally"
)

// mostPairs bounds the pairs of communities that one edge or vertex ties. One
// that would tie more says little of each, and hubs would swamp the shuffle.
const mostPairs = 12

// Survey is the broadcast from which a census of a profile is taken.
type Survey struct {
	Players *Players
	Profile *Profile
	// Volumes, if set, asks for the offers that Merge needs.
	Volumes []int64
	Rules   Rules
	// Shift makes each group of 1<<Shift labels the share of one reducer.
	Shift uint8
}

// Groups returns the number of groups of labels.
func (s *Survey) Groups() int { return (s.Profile.Count + 1<<s.Shift - 1) >> s.Shift }

// Ties is a batch of weights between communities, in columns. A community's tie
// to itself is the weight within it. Others lead from the lesser of the two: an
// edge that no community covers, or, negated, the loss that a common member pays.
type Ties struct {
	From, To []uint32
	Weights  []int64
}

func (t *Ties) add(from, to uint32, weight int64) {
	t.From, t.To, t.Weights = append(t.From, from), append(t.To, to), append(t.Weights, weight)
}

// Census is what the edges say of a profile. Arcs count from both ends.
type Census struct {
	Covered int64   // the weight of the arcs within any community
	Inner   []int64 // that of the arcs within each
	// Offers has, for some communities, the greater one that would suit it best
	// in a merger, and the edges and losses that their members would gain by that.
	Offers Ties
}

// Count returns a block's ties for each group, and the weight of its arcs within communities.
func (s *Survey) Count(b *graph.Block) (groups []Ties, covered int64) {
	groups = make([]Ties, s.Groups())
	var inner []int64
	for row := range b.Len() {
		v := int(b.First) + row
		own := s.Profile.Labels.At(v)
		inner = slices.Grow(inner[:0], len(own))[:len(own)]
		clear(inner)
		neighbors, weights := b.Row(row)
		for i, u := range neighbors {
			weight, theirs := int64(1), s.Profile.Labels.At(int(u))
			if weights != nil {
				weight = weights[i]
			}
			if addShared(inner, own, theirs, weight) {
				covered += weight
			} else {
				s.tie(groups, own, theirs, weight)
			}
		}
		for i, label := range own {
			groups[label>>s.Shift].add(label, label, inner[i])
		}
		if strength := s.Players.Strengths[v]; len(own) > 1 {
			s.tie(groups, own, own, -int64(min(s.Rules.loss(strength, len(own))+0.5, float64(strength))))
		}
	}
	return groups, covered
}

// addShared adds the weight for each own label that is theirs too, and reports whether any is.
func addShared(sums []int64, own, theirs []uint32, weight int64) (shared bool) {
	for _, label := range theirs {
		if at := slices.Index(own, label); at >= 0 {
			sums[at] += weight
			shared = true
		}
	}
	return shared
}

func (s *Survey) tie(groups []Ties, own, theirs []uint32, weight int64) {
	if s.Volumes == nil || weight == 0 || len(own)*len(theirs) > mostPairs {
		return
	}
	for _, from := range own {
		for _, to := range theirs {
			if s.lesser(from, to) {
				groups[from>>s.Shift].add(from, to, weight)
			}
		}
	}
}

// lesser orders communities by volume. Known ones are never lesser, so they keep their labels.
func (s *Survey) lesser(a, b uint32) bool {
	if known := s.Players.Known; int(a) < known || int(b) < known {
		return int(a) >= known
	}
	return s.Volumes[a] < s.Volumes[b] || s.Volumes[a] == s.Volumes[b] && a < b
}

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

// Append adds the census of the next group.
func (c *Census) Append(group Census) {
	c.Inner = append(c.Inner, group.Inner...)
	for i, from := range group.Offers.From {
		c.Offers.add(from, group.Offers.To[i], group.Offers.Weights[i])
	}
}
