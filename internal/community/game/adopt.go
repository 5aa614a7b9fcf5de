package game

import "slices"

// leastPieces is how many communities' worth of members a cluster must unite.
// One that only redraws a community would lose its overlaps for nothing.
const leastPieces = 1.5

// Adopt takes over those communities of clustered, a profile without overlaps, that
// save more than the fragments that they unite. It is given the Savings of both
// profiles. The other communities stay, so large and small ones can be side by side.
func (p *Profile) Adopt(players *Players, savings []float64, clustered *Profile, clusterSavings []float64) (adopted Profile, mergers int) {
	sizes, volumes, clusterVolumes := p.Sizes(), p.Volumes(players), clustered.Volumes(players)
	// A small community may have been swept into a large cluster. It stays if it is clear.
	luck := players.ChanceSaving()
	standsOut := func(v int) bool {
		return slices.ContainsFunc(p.Labels.At(v), func(label uint32) bool {
			return savings[label] > luck+clearSaving*float64(sizes[label])
		})
	}
	// These sum, over the members that a cluster would take, their shares of
	// the saving that is gained and of the communities that they are in now.
	gains, pieces := make([]float64, clustered.Count), make([]float64, clustered.Count)
	for v, strength := range players.Strengths {
		cluster, largest := clustered.Labels.At(v)[0], int64(0)
		if strength == 0 || clusterSavings[cluster] <= 0 || standsOut(v) {
			continue
		}
		gains[cluster] += clusterSavings[cluster] * float64(strength) / float64(clusterVolumes[cluster])
		for _, label := range p.Labels.At(v) {
			gains[cluster] -= savings[label] * float64(strength) / float64(volumes[label])
			largest = max(largest, sizes[label])
		}
		pieces[cluster] += 1 / float64(largest)
	}
	isAdopted := func(cluster uint32) bool { return gains[cluster] > luck && pieces[cluster] > leastPieces }
	for cluster := range uint32(clustered.Count) {
		if isAdopted(cluster) {
			mergers += int(pieces[cluster] - 0.5)
		}
	}
	moves := func(v int) bool { return isAdopted(clustered.Labels.At(v)[0]) && !standsOut(v) }
	movers := make([]int64, p.Count)
	for v := range p.Labels.Len() {
		if moves(v) {
			for _, label := range p.Labels.At(v) {
				movers[label]++
			}
		}
	}
	return p.relabelled(players, p.Count+clustered.Count, func(v int, labels []uint32) []uint32 {
		pinned, moving := len(labels), moves(v)
		if moving && pinned == 0 {
			cluster := clustered.Labels.At(v)[0]
			if int(cluster) >= players.Known {
				cluster += uint32(p.Count)
			}
			labels = append(labels, cluster)
		}
		for _, label := range p.Labels.At(v)[pinned:] {
			if dissolved := moving && 2*movers[label] > sizes[label]; !dissolved && !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
		}
		return labels
	}), mergers
}
