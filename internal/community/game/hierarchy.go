package game

import (
	"slices"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/sets"
)

// clearSaving is the nats for each member that show a group to be a community beside
// a cluster that contains it. Mere fragments save a little too, since their edges lie
// within the whole.
const clearSaving = 1

// Hierarchy is nested clusters of the vertices. Each level's clusters are the
// players of a game on the contracted graph, whose communities make the next level.
// On every level, cluster i has the members of known community i.
type Hierarchy struct {
	vertices *Players
	edge     float64
	levels   []clusterLevel
	// These describe the clusters of the top level.
	top   Players
	sizes []int64
	worth []float64 // the most that a cluster, or any division of it, saves
}

type clusterLevel struct {
	clusters []uint32 // of each vertex, or of each cluster of the level below
	divided  []bool   // for each cluster, whether its parts are worth more
}

// NewHierarchy returns a hierarchy without levels. The edge is as in Savings.
func NewHierarchy(vertices *Players, edge float64) *Hierarchy {
	return &Hierarchy{vertices: vertices, edge: edge, top: *vertices}
}

// Clusters returns each player's first label, renumbered to leave none unused, and their number.
func (p *Profile) Clusters(known int) (clusters []uint32, count int) {
	firsts := Profile{Count: p.Count, Labels: sets.List{Items: make([]uint32, p.Labels.Len())}}
	for v := range firsts.Labels.Items {
		firsts.Labels.Items[v] = p.Labels.At(v)[0]
	}
	firsts.compact(known)
	return firsts.Labels.Items, firsts.Count
}

// Add puts a level on top, given the weight of the edges that leave each of its
// clusters. It returns those clusters as players, each in a community of its own.
// A tentative cluster must save more than its parts. Any other need not if they save little.
func (h *Hierarchy) Add(clusters []uint32, boundaries []int64, tentative bool) (Players, Profile) {
	count := len(boundaries)
	strengths, sizes, worth := make([]int64, count), make([]int64, count), make([]float64, count)
	var surpluses []int64
	if h.top.Surpluses != nil {
		surpluses = make([]int64, count)
	}
	for part, cluster := range clusters {
		strengths[cluster] += h.top.Strengths[part]
		if surpluses != nil {
			surpluses[cluster] += h.top.Surpluses[part]
		}
		if h.levels == nil {
			sizes[cluster]++
		} else {
			sizes[cluster] += h.sizes[part]
			worth[cluster] += h.worth[part]
		}
	}
	level := clusterLevel{clusters, make([]bool, count)}
	for i, size := range sizes {
		volume := volumeAt(strengths, surpluses, uint32(i))
		whole := group{size: float64(size), strength: float64(volume.Strength), surplus: float64(volume.Surplus), inner: float64(volume.Strength - boundaries[i])}
		saving := whole.saving(h.vertices, h.edge)
		level.divided[i] = worth[i] > max(saving, clearSaving*float64(size)) || tentative && worth[i] >= saving
		if !level.divided[i] {
			worth[i] = max(0, saving)
		}
	}
	var known sets.List
	for label := range uint32(h.top.Known) {
		known.Append([]uint32{label})
	}
	players, start := Start(strengths, known)
	players.Surpluses = surpluses
	h.top, h.sizes, h.worth, h.levels = players, sizes, worth, append(h.levels, level)
	return players, start
}

// Cut returns the profile that has the clusters that are worth most, from whichever
// levels. A pinned vertex has just its pinned labels of the given profile.
func (h *Hierarchy) Cut(pins *Profile) (cut Profile, mergers int) {
	known, count := uint32(h.vertices.Known), len(h.sizes)
	labels, open := lists.Identity[uint32](count), slices.Clone(h.levels[len(h.levels)-1].divided)
	for i, level := range slices.Backward(h.levels) {
		partLabels, partOpen := make([]uint32, len(level.clusters)), make([]bool, len(level.clusters))
		for part, cluster := range level.clusters {
			partLabels[part] = labels[cluster]
			if open[cluster] {
				partOpen[part] = h.levels[i-1].divided[part] // the lowest level is never divided
				if uint32(part) >= known {
					partLabels[part] = uint32(count)
					count++
				}
			}
		}
		labels, open = partLabels, partOpen
	}
	cut = pins.relabelled(h.vertices, count, func(v int, kept []uint32) []uint32 {
		if len(kept) > 0 {
			return kept
		}
		return append(kept, labels[v])
	})
	return cut, len(h.levels[0].divided) - cut.Count
}

// relabelled returns the profile in which each vertex has what extend makes of its
// pinned labels. The labels that it appends are below count.
func (p *Profile) relabelled(players *Players, count int, extend func(v int, pinned []uint32) []uint32) Profile {
	n := p.Labels.Len()
	next := Profile{Count: count, Labels: sets.List{Ends: make([]int64, 0, n), Items: make([]uint32, 0, n)}}
	var labels []uint32
	for v := range n {
		labels = extend(v, append(labels[:0], p.Labels.At(v)[:players.pinned(uint32(v))]...))
		next.Labels.Append(labels)
	}
	next.compact(players.Known)
	return next
}
