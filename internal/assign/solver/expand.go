package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/mincut"
)

// expander is alpha-expansion (Boykov, Veksler and Zabih, "Fast Approximate Energy
// Minimization via Graph Cuts"): a minimum cut finds the best set of nodes to join a class.
type expander struct {
	*costTable
	own, ties   []int64 // of each node: its base cost, and all its ties
	gain, bound []int64 // of joining the class: the gain in base cost, and an upper bound on the whole gain
	index       []int32 // among the candidates, or None
	candidates  []uint32
	dropped     []uint32
	degrees     []int32
	network     mincut.Network
}

// expand expands each class in turn, until a round of them gains next to nothing.
func (t *costTable) expand(ctx context.Context) (rounds int) {
	const (
		negligible = 500     // a round that gains less than one part in this is the last
		effort     = 1 << 30 // and so is one that passes this many visits to nodes and arcs
	)
	e := &expander{costTable: t, index: make([]int32, t.n)}
	for _, column := range []*[]int64{&e.own, &e.ties, &e.gain, &e.bound} {
		*column = make([]int64, t.n)
	}
	for v := range uint32(t.n) {
		e.own[v], e.ties[v] = t.base(v, t.class[v]), t.scale.Half(t.degreeWeight(v))
	}
	for cost, work := t.potential(), int64(0); work < effort; {
		gained := int64(0)
		for p := int32(0); int(p) < t.k && ctx.Err() == nil; p++ {
			if t.load[p] == t.max[p] {
				continue
			}
			gained += e.expandClass(p)
			work += int64(t.n)
			for _, v := range e.candidates {
				work += int64(t.Degree(v))
			}
		}
		if rounds, cost = rounds+1, cost-gained; gained <= cost/negligible {
			break
		}
	}
	return rounds
}

// expandClass moves the best set of nodes to class p if that keeps the limits, and returns the gain.
func (e *expander) expandClass(p int32) (gained int64) {
	e.findCandidates(p)
	e.network.Reset(e.degrees)
	// The network is in half units, so that an edge between two classes can be shared evenly.
	for i, v := range e.candidates {
		supply := 2 * e.gain[v]
		friends, weights := e.Edges(v)
		for j, friend := range friends {
			tie, same := e.scale.Half(weights[j]), e.class[friend] == e.class[v]
			switch other := e.index[friend]; {
			case other == None && same:
				supply -= 2 * tie
			case other == None && e.class[friend] == p:
				supply += 2 * tie
			case other == None:
			case !same:
				supply += tie
				if friend < v {
					e.network.Link(int32(i), other, tie)
				}
			case friend < v:
				e.network.Link(int32(i), other, 2*tie)
			}
		}
		e.network.Supply[i] = supply
	}
	if gained = e.network.Solve() / 2; gained == 0 || !e.keepsLimits(p) {
		return 0
	}
	for i, v := range e.candidates {
		if e.network.OnSourceSide(i) {
			e.move(v, p)
			e.own[v] -= e.gain[v]
		}
	}
	return gained
}

func (e *expander) keepsLimits(p int32) bool {
	load := slices.Clone(e.load)
	for i, v := range e.candidates {
		if e.network.OnSourceSide(i) {
			load[p] += e.size(v)
			if load[e.class[v]] -= e.size(v); load[e.class[v]] < e.min[e.class[v]] {
				return false
			}
		}
	}
	return load[p] <= e.max[p]
}

// findCandidates rules out the nodes that would not gain by joining p even if
// all other candidates did. Ruling out one may rule out its friends.
func (e *expander) findCandidates(p int32) {
	e.each(func(_ *scratch, v uint32) {
		e.gain[v] = e.own[v] - e.base(v, p)
		e.index[v] = None
		if own := e.class[v]; own != p && e.gain[v]+e.ties[v] > 0 && e.load[own] > e.min[own] {
			e.index[v] = 0
		}
	})
	e.each(func(_ *scratch, v uint32) {
		if e.index[v] != None {
			e.bound[v] = e.mostGain(v, p)
		}
	})
	e.dropped = e.dropped[:0]
	for v, index := range e.index {
		if index != None && e.bound[v] <= 0 {
			e.index[v], e.dropped = None, append(e.dropped, uint32(v))
		}
	}
	for at := 0; at < len(e.dropped); at++ {
		e.drop(e.dropped[at])
	}
	e.candidates, e.degrees = e.candidates[:0], e.degrees[:0]
	for v, index := range e.index {
		if index == None {
			continue
		}
		friends, _ := e.Edges(uint32(v))
		degree := int32(len(friends))
		for _, friend := range friends {
			degree += e.index[friend] >> 31 // None is -1
		}
		e.index[v] = int32(len(e.candidates))
		e.candidates, e.degrees = append(e.candidates, uint32(v)), append(e.degrees, degree)
	}
}

func (e *expander) mostGain(v uint32, p int32) int64 {
	gain := e.gain[v]
	friends, weights := e.Edges(v)
	for i, friend := range friends {
		if class := e.class[friend]; class == p || e.index[friend] != None {
			gain += e.scale.Half(weights[i])
		} else if class == e.class[v] {
			gain -= e.scale.Half(weights[i])
		}
	}
	return gain
}

func (e *expander) drop(v uint32) {
	friends, weights := e.Edges(v)
	for i, friend := range friends {
		if e.index[friend] == None {
			continue
		}
		loss := e.scale.Half(weights[i])
		if e.class[friend] == e.class[v] {
			loss *= 2
		}
		if e.bound[friend] -= loss; e.bound[friend] <= 0 {
			e.index[friend], e.dropped = None, append(e.dropped, friend)
		}
	}
}
