// Package mincut finds minimum cuts by push-relabel (Goldberg and Tarjan, "A New
// Approach to the Maximum-Flow Problem"), first in first out, with global relabelling.
package mincut

import (
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// Network is a flow network whose memory is reused from one cut to the next.
type Network struct {
	// Supply is each node's capacity from the source, or if negative to the sink.
	Supply []int64

	ends, next []int32 // node v has arcs[ends[v]:ends[v+1]], and is at next[v]
	arcs       []arc
	height     []int32
	queue      []int32
}

type arc struct {
	head, reverse int32
	residual      int64
}

// Reset starts a network whose nodes will have exactly the given numbers of links.
func (n *Network) Reset(degrees []int32) {
	n.ends = append(n.ends[:0], 0)
	for v, degree := range degrees {
		n.ends = append(n.ends, n.ends[v]+degree)
	}
	n.next = append(n.next[:0], n.ends...)
	n.arcs = lists.Resized(n.arcs, int(n.ends[len(degrees)]))
	n.height, n.Supply = lists.Resized(n.height, len(degrees)), lists.Resized(n.Supply, len(degrees))
	clear(n.Supply)
}

// Link joins two nodes, with the same capacity each way.
func (n *Network) Link(u, v int32, capacity int64) {
	forth, back := n.next[u], n.next[v]
	n.arcs[forth], n.arcs[back] = arc{v, back, capacity}, arc{u, forth, capacity}
	n.next[u]++
	n.next[v]++
}

// Solve finds the minimum cut with the largest source side. It returns the
// supply that the cut keeps from the sink: all of the supply, less the cut.
func (n *Network) Solve() (stranded int64) {
	for active := n.relabelAll(nil); len(active) > 0; active = n.relabelAll(active[:0]) {
		for at, work := 0, 0; at < len(active) && work < len(n.arcs)/2+len(n.height); at++ {
			v := active[at]
			work += 1 + int(n.ends[v+1]-n.ends[v])
			active = n.discharge(v, active)
		}
	}
	for v, supply := range n.Supply {
		if n.OnSourceSide(v) {
			stranded += supply
		}
	}
	return stranded
}

// OnSourceSide reports, after Solve, on which side of the cut a node is.
func (n *Network) OnSourceSide(v int) bool { return int(n.height[v]) >= len(n.height) }

// relabelAll sets each height to the distance from the sink, and lists the
// nodes whose excess can still get there, the farthest first.
func (n *Network) relabelAll(active []int32) []int32 {
	far, queue := int32(len(n.height)), n.queue[:0]
	for v, supply := range n.Supply {
		n.height[v] = far
		if supply < 0 {
			n.height[v], queue = 0, append(queue, int32(v))
		}
	}
	for at := 0; at < len(queue) && len(queue) < len(n.height); at++ {
		v := queue[at]
		for _, a := range n.arcs[n.ends[v]:n.ends[v+1]] {
			if n.height[a.head] == far && n.arcs[a.reverse].residual > 0 {
				n.height[a.head], queue = n.height[v]+1, append(queue, a.head)
			}
		}
	}
	for _, v := range slices.Backward(queue) {
		if n.Supply[v] > 0 {
			active = append(active, v)
		}
	}
	n.queue = queue
	return active
}

// discharge pushes v's excess downhill, and lifts v if some is left.
func (n *Network) discharge(v int32, active []int32) []int32 {
	far := int32(len(n.height))
	lowest, arcs := far, n.arcs[n.ends[v]:n.ends[v+1]]
	for i := range arcs {
		a := &arcs[i]
		if a.residual == 0 {
			continue
		}
		if n.height[a.head] >= n.height[v] {
			lowest = min(lowest, n.height[a.head]+1)
			continue
		}
		flow, before := min(a.residual, n.Supply[v]), n.Supply[a.head]
		a.residual -= flow
		n.arcs[a.reverse].residual += flow
		n.Supply[a.head] += flow
		if before <= 0 && before+flow > 0 {
			active = append(active, a.head)
		}
		if n.Supply[v] -= flow; n.Supply[v] == 0 {
			return active
		}
	}
	n.height[v] = lowest
	if lowest < far {
		active = append(active, v)
	}
	return active
}
