package game

import (
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/sets"
)

// mostPairs bounds the pairs of communities that one edge or vertex may tie together. One
// that would tie more says little about each pair, and hubs would swamp the shuffle.
const mostPairs = 12

// CensusParams is the broadcast from which a census of a profile is taken.
type CensusParams struct {
	Players *Players
	Profile *Profile
	// Volumes, if set, asks for the candidates that Merge needs.
	Volumes []int64
	// Surpluses goes with Volumes in a directed graph.
	Surpluses []int64
	Rules     Rules
	// Shift makes each group of 1<<Shift labels the share of one reducer.
	Shift uint8
	// Crowded, unless nil, marks the groups whose ties are added up before they are sent.
	Crowded []bool
}

// Groups returns the number of groups of labels.
func (s *CensusParams) Groups() int { return (s.Profile.Count + 1<<s.Shift - 1) >> s.Shift }

// Ties is a batch of weights between communities. A community's tie to itself is the
// weight within it. Any other leads from the lesser of the two, and is an edge that no
// community covers or, negated, the loss that a common member pays for being in both.
type Ties = arcs.Batch

// Census is the edge weight within and between communities. An edge counts from both ends.
type Census struct {
	Covered int64   // the weight of the arcs within any community
	Inner   []int64 // that of the arcs within each
	// Candidates has, for some communities, the greater one that is best to merge
	// with, and the edge weight and losses that their members would gain by that.
	Candidates Ties `chain:"offers"`
}

// Count returns a block's ties for each group, and the weight of its arcs within communities.
func (s *CensusParams) Count(b *graph.Block) (groups []Ties, covered int64) {
	groups = make([]Ties, s.Groups())
	var inner []int64
	ahead := readAhead{labels: &s.Profile.Labels, targets: b.Targets}
	for row := range b.Len() {
		v := int(b.First) + row
		own := s.Profile.Labels.At(v)
		inner = slices.Grow(inner[:0], len(own))[:len(own)]
		clear(inner)
		neighbors, weights := b.Row(row)
		for i := range neighbors {
			weight, theirs := int64(1), ahead.next()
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
			groups[label>>s.Shift].Add(label, label, inner[i])
		}
		if strength := s.Players.Strengths[v]; len(own) > 1 {
			s.tie(groups, own, own, -int64(min(s.Rules.loss(strength, len(own))+0.5, float64(strength))))
		}
	}
	for group, crowded := range s.Crowded {
		if crowded {
			groups[group] = summed(groups[group])
		}
	}
	return groups, covered
}

// summed adds up the edges between each two communities. Common members stay apart, since Sum counts them.
func summed(ties Ties) (sums Ties) {
	places := map[[2]uint32]int{}
	for i, weight := range ties.Weights {
		pair := [2]uint32{ties.Tails[i], ties.Heads[i]}
		if at, seen := places[pair]; seen && weight >= 0 {
			sums.Weights[at] += weight
			continue
		}
		if weight >= 0 {
			places[pair] = len(sums.Tails)
		}
		sums.Add(pair[0], pair[1], weight)
	}
	return sums
}

// readAhead gives the labels of each target in turn. It fetches many at a time,
// in loops so short that their cache misses overlap.
type readAhead struct {
	labels       *sets.List
	targets      []uint32
	at, filled   int
	starts, ends [256]int64
	firsts       [256]uint32
}

func (r *readAhead) next() []uint32 {
	if r.at == r.filled {
		r.fill()
	}
	i := r.at
	r.at++
	if r.ends[i] == r.starts[i]+1 {
		return r.firsts[i : i+1]
	}
	return r.labels.Items[r.starts[i]:r.ends[i]]
}

func (r *readAhead) fill() {
	r.at, r.filled = 0, min(len(r.firsts), len(r.targets))
	ends, items := r.labels.Ends, r.labels.Items
	for i, u := range r.targets[:r.filled] {
		r.starts[i], r.ends[i] = 0, ends[u]
		if u > 0 {
			r.starts[i] = ends[u-1]
		}
	}
	for i, start := range r.starts[:r.filled] {
		r.firsts[i] = items[min(start, int64(len(items)-1))] // a cover that is measured may leave out the last vertices
	}
	r.targets = r.targets[r.filled:]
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

func (s *CensusParams) tie(groups []Ties, own, theirs []uint32, weight int64) {
	if s.Volumes == nil || weight == 0 || len(own)*len(theirs) > mostPairs {
		return
	}
	for _, from := range own {
		for _, to := range theirs {
			if s.lesser(from, to) {
				groups[from>>s.Shift].Add(from, to, weight)
			}
		}
	}
}

// lesser orders communities by volume. Known ones are never lesser, so they keep their labels.
func (s *CensusParams) lesser(a, b uint32) bool {
	if known := s.Players.Known; int(a) < known || int(b) < known {
		return int(a) >= known
	}
	return s.Volumes[a] < s.Volumes[b] || s.Volumes[a] == s.Volumes[b] && a < b
}

// Append adds the census of the next group.
func (c *Census) Append(group Census) {
	c.Inner = append(c.Inner, group.Inner...)
	for i, from := range group.Candidates.Tails {
		c.Candidates.Add(from, group.Candidates.Heads[i], group.Candidates.Weights[i])
	}
}
