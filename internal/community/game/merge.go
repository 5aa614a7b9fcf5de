package game

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/internal/sets"
)

// leastCloseness is how dense the ties between two communities must be, over
// the density of their union, for them to merge. The potential alone would
// merge any two that touch in a large graph: modularity's resolution limit.
const leastCloseness = 0.2

// Merge makes the joint moves that a census offers, the closest first. A
// community may take in several others, but is then not itself taken in.
func (p *Profile) Merge(players *Players, census *Census) (merged Profile, mergers int) {
	type offer struct {
		from, to  uint32
		closeness float64
	}
	var offers []offer
	volumes := p.Volumes(players)
	for i, from := range census.Offers.Tails {
		to, tie := census.Offers.Heads[i], float64(census.Offers.Weights[i])
		a, b := float64(volumes[from]), float64(volumes[to])
		inner := float64(census.Inner[from]) + float64(census.Inner[to]) + tie + tie
		if closeness := tie / (a * b) * (a + b) * (a + b) / inner; closeness > leastCloseness {
			offers = append(offers, offer{from, to, closeness})
		}
	}
	slices.SortFunc(offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(b.closeness, a.closeness), cmp.Compare(a.from, b.from))
	})
	names, taken := make([]uint32, p.Count), make([]bool, p.Count)
	for label := range names {
		names[label] = uint32(label)
	}
	for _, o := range offers {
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
