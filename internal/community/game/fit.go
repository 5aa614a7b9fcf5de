package game

import "math"

// expectedCoverage returns the Coverage that a random graph with the same strengths would have.
func (p *Profile) expectedCoverage(players *Players) (share float64) {
	volumes, surpluses, total := p.Volumes(players), p.Surpluses(players), float64(max(1, players.Total))
	for label := range uint32(p.Count) {
		volume := volumeAt(volumes, surpluses, label)
		share += volume.times(volume)
	}
	return share / (total * total)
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

// Tightness returns the Coverage, and the mean density of the communities, weighted by their
// inner edges. Density 1 is an edge of the given weight between every two members. It leaves
// out communities that no edge leaves, which any rules would find, unless there are no others.
func (p *Profile) Tightness(players *Players, census *Census, edge float64) (coverage, density float64) {
	volumes := p.Volumes(players)
	var sum, weights float64
	var closed int64
	for label, size := range p.Sizes() {
		if inner := float64(census.Inner[label]); census.Inner[label] == volumes[label] {
			closed += volumes[label]
		} else if inner > 0 {
			sum += inner * inner / (edge * float64(size) * float64(size-1))
			weights += inner
		}
	}
	if closed >= players.Total {
		return 1, 1
	}
	return float64(census.Covered-closed) / float64(players.Total-closed), sum / max(1, weights)
}
