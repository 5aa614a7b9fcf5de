// Package game plays the community formation game of Chen, Liu, Sun and
// Wang, "A Game-Theoretic Framework to Identify Overlapping Communities in
// Social Networks".
//
// A vertex's utility is the weight of its edges to vertices with which it
// shares a community, less the weight that it expects in each of its
// communities, less a loss for each beyond its first. A move changes one
// potential by just what it gains the mover, so play ends.
//
// Products are converted with float64 before they are added, which forbids the
// fused operations that would make results differ between processors.
package game

import (
	"slices"

	"github.com/kerf/kerf/internal/sets"
)

// Rules are the terms of the utility, in fixed-point weight. The paper's have
// only a Loss, of two edges.
type Rules struct {
	// Density is the weight that a vertex expects to each member. If it is 0,
	// it expects what a random graph would give: the product of the two strengths over
	// the total, as in modularity.
	Density float64
	// A vertex's k-th community, from the second on, costs it Loss plus
	// Spread * strength / (k - 1/2).
	Loss, Spread float64
}

func (r *Rules) loss(strength int64, k int) float64 {
	return r.Loss + r.Spread*float64(strength)/(float64(k)-0.5)
}

// Players is what a game knows of its vertices. It never changes.
type Players struct {
	Strengths []int64 // the weight of each one's edges
	Total     int64   // of the strengths
	// Surpluses has, in a directed graph, the weight of each one's outgoing arcs
	// less that of its incoming ones. It is nil in an undirected graph.
	Surpluses []int64
	// Pinned counts, for each vertex, the first of its labels that it may not
	// give up. It is nil if there are none.
	Pinned []uint32
	// Known is the number of labels, from 0, that have pinned members.
	Known int
}

// Volume sums the strengths and the surpluses of some vertices.
type Volume struct{ Strength, Surplus int64 }

func (p *Players) volume(v uint32) Volume { return volumeAt(p.Strengths, p.Surpluses, v) }

func volumeAt(strengths, surpluses []int64, i uint32) Volume {
	if surpluses == nil {
		return Volume{Strength: strengths[i]}
	}
	return Volume{strengths[i], surpluses[i]}
}

func (a Volume) plus(b Volume) Volume { return Volume{a.Strength + b.Strength, a.Surplus + b.Surplus} }

func (a Volume) minus(b Volume) Volume { return Volume{a.Strength - b.Strength, a.Surplus - b.Surplus} }

// times returns the weight that a random graph has between two volumes, times the
// total strength. With directions it is 2 (a.out b.in + a.in b.out), which is the
// null model of directed modularity.
func (a Volume) times(b Volume) float64 {
	return float64(float64(a.Strength)*float64(b.Strength)) - float64(float64(a.Surplus)*float64(b.Surplus))
}

func (p *Players) pinned(v uint32) int {
	if p.Pinned == nil {
		return 0
	}
	return int(p.Pinned[v])
}

// Profile is a strategy profile: each vertex's one or more labels, which name its communities.
type Profile struct {
	Labels sets.List
	Count  int // labels are below it
}

// Start returns the players, and the profile in which each has its known
// communities, or else one of its own. Known lists the members of each.
func Start(strengths []int64, known sets.List) (Players, Profile) {
	players := Players{Strengths: strengths, Known: known.Len()}
	if known.Len() > 0 {
		players.Pinned = make([]uint32, len(strengths))
	}
	given, profile := known.Invert(len(strengths)), Profile{Count: known.Len()}
	profile.Labels = sets.List{Ends: make([]int64, 0, len(strengths)), Items: make([]uint32, 0, len(strengths))}
	for v, strength := range strengths {
		players.Total += strength
		if labels := given.At(v); len(labels) > 0 {
			players.Pinned[v] = uint32(len(labels))
			profile.Labels.Append(labels)
		} else {
			profile.Labels.Append([]uint32{uint32(profile.Count)})
			profile.Count++
		}
	}
	return players, profile
}

// Volumes returns the strength of each community's members.
func (p *Profile) Volumes(players *Players) []int64 { return p.sum(players.Strengths) }

// Surpluses returns the surplus of each community's members, or nil in an undirected graph.
func (p *Profile) Surpluses(players *Players) []int64 { return p.sum(players.Surpluses) }

func (p *Profile) sum(values []int64) []int64 {
	if values == nil {
		return nil
	}
	sums := make([]int64, p.Count)
	for v, value := range values {
		for _, label := range p.Labels.At(v) {
			sums[label] += value
		}
	}
	return sums
}

// Sizes returns the number of each community's members.
func (p *Profile) Sizes() []int64 {
	sizes := make([]int64, p.Count)
	for _, label := range p.Labels.Items {
		sizes[label]++
	}
	return sizes
}

// Cover returns the members of each community, in canonical order.
func (p *Profile) Cover() sets.List {
	members := p.Labels.Invert(p.Count)
	return members.Canonical()
}

// Concat joins the profiles of consecutive lanes that were played from one
// profile with that many labels. The labels that a lane made are its own.
func Concat(lanes []Profile, shared, known int) Profile {
	whole := Profile{Count: shared}
	for _, lane := range lanes {
		start := len(whole.Labels.Items)
		whole.Labels.Items = append(whole.Labels.Items, lane.Labels.Items...)
		for i, label := range lane.Labels.Items {
			if int(label) >= shared {
				whole.Labels.Items[start+i] += uint32(whole.Count - shared)
			}
		}
		whole.Labels.Ends = slices.Grow(whole.Labels.Ends, lane.Labels.Len())
		for _, end := range lane.Labels.Ends {
			whole.Labels.Ends = append(whole.Labels.Ends, int64(start)+end)
		}
		whole.Count += lane.Count - shared
	}
	whole.compact(known)
	return whole
}

// compact drops the labels that no vertex has, and numbers all but the known
// ones in order of first use, which keeps near vertices' labels near in memory.
func (p *Profile) compact(known int) {
	names := make([]uint32, p.Count) // one more than the new label
	p.Count = known
	for i, label := range p.Labels.Items {
		if int(label) < known {
			continue
		}
		if names[label] == 0 {
			p.Count++
			names[label] = uint32(p.Count)
		}
		p.Labels.Items[i] = names[label] - 1
	}
}
