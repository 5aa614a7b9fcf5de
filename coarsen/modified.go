package coarsen

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/tally"
)

// Unlabelled is the label of a vertex that holds no anchor.
const Unlabelled = -1

// modifiedSweeps is how many sweeps modified EWM takes: one to find each
// vertex's dominant label, one in which anchors choose, and one for the rest.
const modifiedSweeps = 3

// anchorPreferences are the pairing tendencies of modified EWM, from section
// IV.C of the paper that Match cites. They follow its prose, of which its
// pseudo-code omits a part.
type anchorPreferences struct {
	labels   []int32
	shifted  []uint32 // the labels from 0 up, for the tally
	lo       uint32
	dominant []int32 // for the lane: the label that each vertex is most tied to
	tallies  []paddedTally
	// absorbable is how many more unlabelled vertices may merge with labelled
	// ones, so that a third of the next level is unlabelled.
	absorbable int
}

func newAnchorPreferences(labels []int32, lo, hi, workers int) *anchorPreferences {
	a := &anchorPreferences{
		labels: labels, lo: uint32(lo),
		shifted:    make([]uint32, len(labels)),
		dominant:   make([]int32, hi-lo),
		tallies:    make([]paddedTally, workers),
		absorbable: -(hi - lo) / 3,
	}
	for v, label := range labels {
		a.shifted[v] = uint32(label + 1)
		if label == Unlabelled && lo <= v && v < hi {
			a.absorbable++
		}
	}
	return a
}

// sweepWithLabels reports every vertex as changed, since none of its sweeps may be left out.
func (m *matcher) sweepWithLabels(ctx context.Context, window *graph.Graph, round int) int {
	a := m.anchors
	if round == 0 {
		for vertices := range m.sweeper.batches(ctx, window, m.rules.Seed) {
			m.sweeper.share(window, vertices, func(worker, lo, hi int) {
				for _, v := range vertices[lo:hi] {
					a.dominant[v-a.lo] = a.dominantLabel(window, &a.tallies[worker].Tally, v)
				}
			})
		}
	} else {
		m.pair(ctx, window, round, func(v uint32) bool { return round > 1 || a.labels[v] != Unlabelled })
	}
	lo, hi := window.Range()
	return hi - lo
}

func (a *anchorPreferences) dominantLabel(window *graph.Graph, t *tally.Tally, v uint32) int32 {
	neighbors, weights := window.Edges(v)
	t.Begin(len(neighbors))
	t.AddBy(a.shifted, neighbors, weights)
	var best tally.Entry
	for _, entry := range t.End() {
		if entry.Label != 0 && entry.Sum > best.Sum {
			best = entry
		}
	}
	return int32(best.Label) - 1
}

// leansTo reports whether label dominates among v's neighbours. That is not known of another lane's vertex.
func (a *anchorPreferences) leansTo(v uint32, label int32) bool {
	return v-a.lo < uint32(len(a.dominant)) && a.dominant[v-a.lo] == label
}

func (a *anchorPreferences) preference(v, u uint32) int {
	mine, theirs := a.labels[v], a.labels[u]
	switch {
	case mine == theirs && mine != Unlabelled:
		return 4
	case mine == theirs:
		return 2
	case mine != Unlabelled && theirs != Unlabelled, a.absorbable <= 0:
		return 0
	case mine == Unlabelled && a.leansTo(v, theirs), theirs == Unlabelled && a.leansTo(u, mine):
		return 3
	}
	return 1
}

func (a *anchorPreferences) noteMerge(v, u uint32) {
	if a.labels[v] != a.labels[u] {
		a.absorbable--
	}
}

// keepThirdUnlabelled parts pairs of a matching until a third of the coarser
// level is unlabelled, or no pair is left whose parting would bring that nearer.
// The unlabelled vertices are what balances the parts in the end.
func (m *grouping) keepThirdUnlabelled() {
	parts := m.rules.Labels
	// A pair is named by one member, its leader.
	unlabelled := 0
	for v, leader := range m.labels {
		switch {
		case uint32(v) == leader && parts[v] == Unlabelled:
			unlabelled++
		case parts[leader] == Unlabelled && parts[v] != Unlabelled:
			unlabelled--
		}
	}
	for v, leader := range m.labels {
		partner, surplus := uint32(v), 3*unlabelled-m.count
		freesUnlabelled := min(parts[partner], parts[leader]) == Unlabelled
		if partner != leader && (freesUnlabelled && surplus < 0 || !freesUnlabelled && surplus > m.count/10) {
			m.loads[leader] -= m.rules.size(partner)
			if m.place(partner, partner); freesUnlabelled {
				unlabelled++
			}
		}
	}
}

// paddedTally keeps workers off each other's cache lines.
type paddedTally struct {
	tally.Tally
	_ [64]byte
}
