package coarsen

import (
	"slices"

	"github.com/kerf/kerf/graph"
)

// Renaming maps the vertices of a level to the N vertices of the next coarser one.
type Renaming struct {
	N      int
	Coarse []uint32
}

// Merging is the settled outcome of all lanes' proposals: a label for each
// vertex, and the size that each label carries.
type Merging struct {
	rules  Rules
	lanes  []Proposals
	labels []uint32
	loads  []int64
	count  int // labels in use
}

func newMerging(rules Rules, lanes []Proposals) *Merging {
	return &Merging{rules: rules, lanes: lanes, labels: make([]uint32, rules.N), loads: make([]int64, rules.N)}
}

func (m *Merging) place(v, label uint32) {
	if m.loads[label] == 0 {
		m.count++
	}
	m.labels[v] = label
	m.loads[label] += m.rules.size(v)
}

// SettleClusters joins the lanes' clusters. Each lane took all of a cluster's
// room for its own, so a cluster that overflows is split.
func SettleClusters(rules Rules, lanes []Proposals) *Merging {
	m := newMerging(rules, lanes)
	var turnedAway []uint32
	for _, lane := range lanes {
		for i, label := range lane.Choice {
			v := lane.First + uint32(i)
			if load := m.loads[label]; load > 0 && load+rules.size(v) > rules.MaxSize {
				m.labels[v], turnedAway = label, append(turnedAway, v)
			} else {
				m.place(v, label)
			}
		}
	}
	slices.SortStableFunc(turnedAway, func(u, v uint32) int { return int(m.labels[u]) - int(m.labels[v]) })
	wanted, spare := none, uint32(0)
	for _, v := range turnedAway {
		if m.labels[v] != wanted || m.loads[spare]+rules.size(v) > rules.MaxSize {
			for m.loads[spare] > 0 { // there are as many labels as vertices, so one is free
				spare++
			}
		}
		wanted = m.labels[v]
		m.place(v, spare)
	}
	return m
}

// SettleMatching pairs the vertices that chose each other, then gives each other
// proposer its choice if that is still free.
func SettleMatching(rules Rules, lanes []Proposals) *Merging {
	m := newMerging(rules, lanes)
	partner := make([]uint32, 0, rules.N)
	for _, lane := range lanes {
		partner = append(partner, lane.Choice...)
	}
	for v := range m.labels {
		m.labels[v] = none
	}
	for _, mutualOnly := range []bool{true, false} {
		for i, u := range partner {
			if v := uint32(i); u != v && m.labels[v] == none && m.labels[u] == none && (partner[u] == v || !mutualOnly) {
				m.place(v, v)
				m.place(u, v)
			}
		}
	}
	for v, label := range m.labels {
		if label == none {
			m.place(uint32(v), uint32(v))
		}
	}
	return m
}

// Count returns how many vertices the coarser level would have.
func (m *Merging) Count() int { return m.count }

// MergeTwoHop merges vertices that are still alone and have the same favorite,
// or no edges, at most that many together. It is what shrinks a hub's leaves.
func (m *Merging) MergeTwoHop(most int) {
	groups := 1
	if m.rules.Groups != nil {
		groups = int(slices.Max(m.rules.Groups)) + 2
	}
	// The vertex that waits at each favorite, then at each group's isolated vertices.
	waiting := make([]uint32, m.rules.N+groups)
	joined := make([]uint8, len(waiting))
	for _, lane := range m.lanes {
		for i, favorite := range lane.Favorite {
			v := lane.First + uint32(i)
			size := m.rules.size(v)
			if m.loads[m.labels[v]] != size || 2*size > m.rules.MaxSize {
				continue
			}
			at := int(favorite)
			if favorite == none {
				if at = m.rules.N; m.rules.Groups != nil {
					at += int(m.rules.Groups[v]) + 1
				}
			}
			label := m.labels[waiting[at]]
			if joined[at] == 0 || int(joined[at]) >= most || m.loads[label]+size > m.rules.MaxSize {
				waiting[at], joined[at] = v, 1
				continue
			}
			m.loads[m.labels[v]] = 0
			m.count--
			m.place(v, label)
			joined[at]++
		}
	}
}

// Rename numbers the labels in order, and ends the merging. Numbering by label
// rather than by first member spreads large clusters over the blocks.
func (m *Merging) Rename() Renaming {
	numbers, next := m.loads, int64(0)
	for label, load := range m.loads {
		numbers[label] = next
		if load > 0 {
			next++
		}
	}
	for v, label := range m.labels {
		m.labels[v] = uint32(numbers[label])
	}
	return Renaming{N: int(next), Coarse: m.labels}
}

// Vertices returns the coarse vertices: each weighs what its members do, and is
// fixed where one of them is.
func (r *Renaming) Vertices(fine *graph.Vertices) graph.Vertices {
	coarse := graph.Vertices{N: r.N, Constraints: fine.Constraints, Weights: make([]int64, r.N*fine.Constraints)}
	for v, to := range r.Coarse {
		for c, weight := range fine.Weight(uint32(v)) {
			coarse.Weights[int(to)*fine.Constraints+c] += weight
		}
	}
	coarse.Fixed = r.Lift(fine.Fixed)
	return coarse
}

// Lift gives each coarse vertex the highest label, from -1 up, of its members.
// Nil labels stay nil.
func (r *Renaming) Lift(labels []int32) []int32 {
	if labels == nil {
		return nil
	}
	lifted := slices.Repeat([]int32{-1}, r.N)
	for v, to := range r.Coarse {
		lifted[to] = max(lifted[to], labels[v])
	}
	return lifted
}

// Project gives each fine vertex the part of its coarse vertex.
func (r *Renaming) Project(coarse []int32) []int32 {
	fine := make([]int32, len(r.Coarse))
	for v, to := range r.Coarse {
		fine[v] = coarse[to]
	}
	return fine
}
