package game

import "math"

// expectedCoverage returns the Coverage that a random graph with the same strengths would have.
func (p *Profile) expectedCoverage(players *Players) (share float64) {
	for _, volume := range p.Volumes(players) {
		part := float64(volume) / float64(max(1, players.Total))
		share += float64(part * part)
	}
	return share
}

// Modularity returns the sum of the vertices' personalised modularities.
func (p *Profile) Modularity(players *Players, census *Census) float64 {
	return census.Coverage(players) - p.expectedCoverage(players)
}

// Coverage returns the share of the edges' weight that is within communities.
func (c *Census) Coverage(players *Players) float64 {
	return float64(c.Covered) / float64(max(1, players.Total))
}

// FitLoss returns the Loss, in mean edges, and the Spread under which a vertex
// joins a community when that makes its edges likelier, if edges fall within
// communities as often as in this profile. They have three decimals.
//
// An edge within a community is evidence of membership, by the logarithm of how
// much denser communities are than the rest. Against that stand the choice of
// one among 1/expectedCoverage communities, the rarity of overlaps, and the thinner spread
// of the vertex's edges. One edge is never enough.
func (p *Profile) FitLoss(players *Players, census *Census) (loss, spread float64, ok bool) {
	coverage, expected := census.Coverage(players), p.expectedCoverage(players)
	stray := max(1-coverage, 0.01)
	evidence := math.Log(coverage / expected * (1 - expected) / stray)
	if !(evidence > 1) { // or not a number: the profile is too like a random one to tell
		return 0, 0, false
	}
	several := 0
	for v := range p.Labels.Len() {
		if len(p.Labels.At(v)) > 1 {
			several++
		}
	}
	rarity := min(3, math.Log(float64(p.Labels.Len()+1)/float64(several+1)))
	loss = max(1, (1+rarity/2-math.Log(expected))/evidence)
	spread = max(0, coverage/evidence-expected/math.Ln2) // a second community already costs what is expected in it
	return math.Round(1000*loss) / 1000, math.Round(1000*spread) / 1000, true
}

// Density returns the mean density of the communities, weighted by their inner edges.
// Density 1 is an edge of the given weight between every two members.
func (p *Profile) Density(census *Census, edge float64) float64 {
	var sum, weights float64
	for label, size := range p.Sizes() {
		if inner := float64(census.Inner[label]); inner > 0 {
			sum += inner * inner / (edge * float64(size) * float64(size-1))
			weights += inner
		}
	}
	return sum / max(1, weights)
}

// DescriptionLength returns the nats needed to encode each community's members, its
// edges among their pairs, and the other edges among all pairs, counting edges
// of the mean weight. Unlike the potential it has no resolution limit.
func (p *Profile) DescriptionLength(players *Players, census *Census, meanEdge float64) float64 {
	n, communities := float64(p.Labels.Len()), 0.0
	length := logChoices(n*(n-1)/2, float64(players.Total-census.Covered)/2/meanEdge)
	for label, size := range p.Sizes() {
		if size > 0 {
			communities++ // their order says nothing
			pairs := float64(size) * float64(size-1) / 2
			length += logChoices(n, float64(size)) + logChoices(pairs, float64(census.Inner[label])/2/meanEdge) + math.Log((pairs+1)/communities)
		}
	}
	return length
}

func logChoices(n, k float64) float64 {
	k = min(k, n)
	all, _ := math.Lgamma(n + 1)
	chosen, _ := math.Lgamma(k + 1)
	others, _ := math.Lgamma(n - k + 1)
	return all - chosen - others
}
