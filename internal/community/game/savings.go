package game

import "math"

// group is what the saving of a set of vertices depends on.
type group struct {
	size, strength, surplus float64
	inner                   float64 // the weight of the arcs within it
	// ambiguity is the nats, times the weight, that say which of a member's communities an edge is for.
	ambiguity float64
}

// Savings returns, for each community, the nats by which knowing it shortens a
// description of the graph: what it tells of where its members' edges lead, less
// the cost of naming them. Chance groups save next to nothing, and unlike the potential,
// savings have no resolution limit. An edge of the given weight is one observation.
func (p *Profile) Savings(players *Players, census *Census, edge float64) []float64 {
	groups := make([]group, p.Count)
	for v := range uint32(p.Labels.Len()) {
		labels, volume := p.Labels.At(int(v)), players.volume(v)
		count := float64(len(labels))
		for _, label := range labels { // which share the vertex's edges
			g := &groups[label]
			g.size++
			g.strength += float64(volume.Strength) / count
			g.surplus += float64(volume.Surplus) / count
			g.ambiguity += float64(float64(volume.Strength) / count * math.Log(count))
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

// ChanceSaving returns about what the best of one chance group for each vertex
// would save. A smaller difference is no reason to prefer a community or a profile.
func (p *Players) ChanceSaving() float64 { return math.Log(float64(len(p.Strengths))) }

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
	divergence := float64(share * (math.Log(share/chance) - 2*g.ambiguity/g.strength))
	if share < 1 {
		divergence += float64((1 - share) * math.Log((1-share)/(1-chance)))
	}
	pairs := g.size * (g.size - 1) / 2 // each is one observation at most, however heavy its edge
	return float64(min(edges, pairs/share)*divergence) - cost
}
