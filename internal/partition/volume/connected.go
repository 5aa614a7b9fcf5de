package volume

// detourPins bounds the search for a way round a vertex.
const detourPins = 1000

// detour is the space for that search.
type detour struct {
	marks []uint32 // stamp marks a neighbour that is sought, and stamp+1 a vertex that was reached
	stamp uint32
	queue []int32
}

// keepsPieces reports whether a move is sure to add no piece to either part: v
// has a neighbour in the new one, and those in the old one reach each other without it.
func (s *state) keepsPieces(v uint32, to int32) bool {
	d, from := &s.detour, s.parts[v]
	if d.marks == nil || d.stamp > 1<<31 {
		d.marks, d.stamp = make([]uint32, len(s.parts)), 0
	}
	d.stamp += 2
	sought, borders := 0, false
	for _, net := range s.h.row(v) {
		switch u := s.h.owners[net]; {
		case u == outside || uint32(u) == v:
		case s.parts[u] != from:
			borders = borders || s.parts[u] == to && (u < s.h.firstStandIn || s.Outside == nil) // another slice may move its own
		case u >= s.h.firstStandIn: // its edges are not known
			return false
		default:
			d.marks[u], d.queue = d.stamp, append(d.queue[:0], u)
			sought++
		}
	}
	if sought == 0 || !borders {
		return sought == 0 // then it is a piece by itself already
	}
	d.marks[v], d.marks[d.queue[0]] = d.stamp+1, d.stamp+1
	for at, pins := 0, 0; at < len(d.queue) && pins < detourPins && sought > 1; at++ {
		nets := s.h.row(uint32(d.queue[at]))
		nets = nets[:min(len(nets), detourPins)]
		pins += len(nets)
		for _, net := range nets {
			if u := s.h.owners[net]; u != outside && u < s.h.firstStandIn && s.parts[u] == from && d.marks[u] <= d.stamp {
				if d.marks[u] == d.stamp {
					sought--
				}
				d.marks[u], d.queue = d.stamp+1, append(d.queue, u)
			}
		}
	}
	return sought == 1
}
