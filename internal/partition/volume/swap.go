package volume

const (
	// A swap is the cheapest of swapChoices that help, found in at most swapDraws random pairs.
	swapChoices, swapDraws = 64, 8192
	// mostSwaps is for one part in one call.
	mostSwaps = 16
	// hubNets is how many more nets a partner may have, or every part would rate the same hubs.
	hubNets = 256
)

// swapIntoLimits exchanges vertices of unlike weights, for a part that no single move can
// mend: one whose vertices are all too heavy to go elsewhere, or which is full in one
// constraint and at its minimum in another.
func (s *state) swapIntoLimits() {
	members := make([][]uint32, s.limits.K)
	for v, part := range s.parts {
		if !s.h.vertices.IsFixed(uint32(v)) && !s.balance.isWithin(part) {
			members[part] = append(members[part], uint32(v))
		}
	}
	for part, own := range members {
		for swaps := 0; swaps < mostSwaps && len(own) > 0 && !s.balance.isWithin(int32(part)); swaps++ {
			v, u, found := s.findSwap(int32(part), own)
			if !found {
				break
			}
			s.move(v, s.parts[u])
			s.move(u, int32(part))
		}
	}
}

// findSwap returns one of a part's own vertices, and one elsewhere, whose exchange costs little for the excess that it ends.
func (s *state) findSwap(part int32, own []uint32) (bestV, bestU uint32, found bool) {
	var bestCost float64
	for draws, choices := 0, 0; draws < swapDraws && choices < swapChoices; draws++ {
		v, u := own[s.random.Below(len(own))], uint32(s.random.Below(len(s.parts)))
		if nets := s.h.row(v); draws%2 == 0 && len(nets) > 0 { // a neighbour is cheaper, if it helps
			if owner := s.h.owners[nets[s.random.Below(len(nets))]]; owner != outside {
				u = uint32(owner)
			}
		}
		other := s.parts[u]
		if s.parts[v] != part || other == part || s.h.vertices.IsFixed(u) || len(s.h.row(u)) > len(s.h.row(v))+hubNets {
			continue
		}
		relief := s.balance.relief(s.h.vertices.Weight(v), s.h.vertices.Weight(u), part, other, s.means)
		if relief <= 0 {
			continue
		}
		choices++
		cost := (s.loss(v, other) + s.loss(u, part)) / relief
		if !found || cost < bestCost {
			bestV, bestU, bestCost, found = v, u, cost, true
		}
	}
	return bestV, bestU, found
}
