package game

import "math"

// group is what the saving of a set of vertices depends on.
type group struct {
	size, strength, surplus float64
	inner                   float64 // the weight of the arcs within it
}

// Savings returns, for each community, the nats by which knowing it shortens a
// description of the graph: what it tells of where its members' edges lead, less
// the cost of naming them. Chance groups save next to nothing, and unlike the potential,
// savings have no resolution limit. An edge of the given weight is one observation.
func (p *Profile) Savings(players *Players, census *Census, edge float64) []float64 {
	groups := make([]group, p.Count)
	for v := range uint32(p.Labels.Len()) {
		labels, volume := p.Labels.At(int(v)), players.volume(v)
		for _, label := range labels { // which share the vertex's edges
			groups[label].size++
			groups[label].strength += float64(volume.Strength) / float64(len(labels))
			groups[label].surplus += float64(volume.Surplus) / float64(len(labels))
		}
	}
	var inner float64
	for _, weight := range census.Inner {
		inner += float64(weight)
	}
	once := float64(census.Covered) / max(1, inner) // an edge within two communities tells no more for that
	savings := make([]float64, p.Count)
	for label, g := range groups {
		g.inner = once * float64(census.Inner[label])
		savings[label] = g.saving(players, edge)
	}
	return savings
}

func (g group) saving(players *Players, edge float64) float64 {
	if g.size < 2 || g.strength == 0 {
		return 0
	}
	edges := g.strength / 2 / edge
	// The order of the communities says nothing, which is worth about one name each.
	cost := float64((g.size-1)*math.Log(float64(len(players.Strengths))/g.size)) + float64(math.Log1p(edges)/2)
	share, chance := min(1, g.inner/g.strength), (g.strength-g.surplus*g.surplus/g.strength)/float64(players.Total)
	if share <= chance || chance <= 0 {
		return -cost
	}
	divergence := float64(share * math.Log(share/chance))
	if share < 1 {
		divergence += float64((1 - share) * math.Log((1-share)/(1-chance)))
	}
	return float64(edges*divergence) - cost
}
