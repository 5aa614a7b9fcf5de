package refine

import (
	"cmp"
	"context"
	"slices"
)

const (
	diffusionPasses = 300
	// detourArcs bounds the search for a way round a vertex.
	detourArcs = 2000
)

// handover is a move across the border between two parts.
type handover struct {
	vertex   uint32
	from, to int32
	loss     int64
}

// diffuse ends overload without breaking any part into pieces: each overloaded
// part hands border vertices to a neighbour that is nearer to room. It may fail.
func (s *state) diffuse(ctx context.Context) {
	detour := detourSearch{visited: make([]int32, len(s.nodes))}
	blocked := make([]bool, len(s.nodes)) // found to hold its part together
	for pass := 0; pass < diffusionPasses && slices.Min(s.room) < 0 && ctx.Err() == nil; pass++ {
		handovers := s.handovers(blocked)
		distance, changed := s.distancesToRoom(handovers), false
		handovers = slices.DeleteFunc(handovers, func(h handover) bool { return distance[h.to] >= distance[h.from] })
		slices.SortStableFunc(handovers, func(a, b handover) int { return cmp.Or(distance[b.from]-distance[a.from], cmp.Compare(a.loss, b.loss)) })
		for _, h := range handovers {
			weight := s.Vertices.Weight(h.vertex)
			if s.parts[h.vertex] != h.from || s.relief(h.vertex) == 0 || !s.canSpare(weight, h.from) || distance[h.to] == 0 && !s.fits(weight, h.to) {
				continue
			}
			if !slices.ContainsFunc(s.ties(&s.spaces[0], h.vertex), func(t tie) bool { return t.part == h.to }) {
				continue // its neighbour there has left
			}
			if changed, blocked[h.vertex] = true, !detour.exists(s, h.vertex); !blocked[h.vertex] {
				s.move(h.vertex, h.to)
			}
		}
		if !changed {
			return
		}
	}
}

func (s *state) handovers(blocked []bool) (all []handover) {
	for v := range uint32(len(s.nodes)) {
		if node := &s.nodes[v]; node.rival > 0 && !node.fixed && !blocked[v] {
			for _, tie := range s.ties(&s.spaces[0], v) {
				if tie.part != node.part {
					all = append(all, handover{v, node.part, tie.part, node.own - tie.weight})
				}
			}
		}
	}
	return all
}

// distancesToRoom returns how many borders lie between each part and one with room.
func (s *state) distancesToRoom(handovers []handover) []int {
	distance := slices.Repeat([]int{s.k}, s.k)
	for _, h := range handovers {
		if !s.isOverloaded(h.to) && s.fits(s.Vertices.Weight(h.vertex), h.to) {
			distance[h.to] = 0
		}
	}
	for changed := true; changed; {
		changed = false
		for _, h := range handovers {
			if distance[h.to]+1 < distance[h.from] {
				distance[h.from], changed = distance[h.to]+1, true
			}
		}
	}
	return distance
}

type detourSearch struct {
	visited []int32 // stamp marks a neighbour that is sought, and stamp+1 a vertex that was reached
	stamp   int32
	queue   []uint32
}

// exists reports whether v's neighbours in its part are found to reach each other without it.
func (d *detourSearch) exists(s *state, v uint32) bool {
	d.stamp += 2
	part, sought := s.parts[v], 0
	neighbors, _ := s.Graph.Edges(v)
	for _, u := range neighbors {
		if s.parts[u] == part {
			d.visited[u], d.queue = d.stamp, append(d.queue[:0], u)
			sought++
		}
	}
	if sought--; sought <= 0 {
		return true
	}
	d.visited[v], d.visited[d.queue[0]] = d.stamp+1, d.stamp+1
	for at, arcs := 0, 0; at < len(d.queue) && arcs < detourArcs && sought > 0; at++ {
		neighbors, _ := s.Graph.Edges(d.queue[at])
		arcs += len(neighbors)
		for _, u := range neighbors {
			if s.parts[u] == part && d.visited[u] <= d.stamp {
				if d.visited[u] == d.stamp {
					sought--
				}
				d.visited[u], d.queue = d.stamp+1, append(d.queue, u)
			}
		}
	}
	return sought == 0
}
