package graph

// MovePenalties give vertices a preferred part: the one where they are deployed,
// or where the same user is in another network. A partition pays, on top of its
// cut, the penalty of each vertex that it puts elsewhere.
type MovePenalties struct {
	Preferred []int32 `chain:"part"` // -1 for a vertex without a preference
	Penalty   []int64 `chain:"pull"` // in the unit of edge weights; 0 for such a vertex
}

// NewMovePenalties gives the same penalty to each vertex that has a preferred part.
func NewMovePenalties(preferred []int32, penalty int64) *MovePenalties {
	p := &MovePenalties{Preferred: preferred, Penalty: make([]int64, len(preferred))}
	for v, part := range preferred {
		if part >= 0 {
			p.Penalty[v] = penalty
		}
	}
	return p
}

// Cost returns the penalties that a partition pays. Nil MovePenalties cost nothing.
func (p *MovePenalties) Cost(parts []int32) (cost int64) {
	if p == nil {
		return 0
	}
	for v, part := range parts {
		penalty := p.Penalty[v]
		if part == p.Preferred[v] {
			penalty = 0
		}
		cost += penalty
	}
	return cost
}
