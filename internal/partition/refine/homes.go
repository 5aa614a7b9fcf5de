package refine

// Homes draws vertices to parts: where they were deployed, or where the same
// user is in another network. A vertex that is away adds its pull to the cut.
type Homes struct {
	Part []int32 // -1 for a vertex without a home
	Pull []int64 // 0 for such a vertex
}

// Cost returns the pull of all the vertices that are away. Nil Homes cost nothing.
func (h *Homes) Cost(parts []int32) (cost int64) {
	if h == nil {
		return 0
	}
	for v, part := range parts {
		cost += h.Pull[v] & differs(part, h.Part[v])
	}
	return cost
}

// pull returns what draws v to a part.
func (h *Homes) pull(v uint32, part int32) int64 {
	if h == nil || h.Part[v] != part {
		return 0
	}
	return h.Pull[v]
}

// NewHomes gives each vertex that has a home the same pull.
func NewHomes(parts []int32, pull int64) *Homes {
	h := &Homes{Part: parts, Pull: make([]int64, len(parts))}
	for v, part := range parts {
		if part >= 0 {
			h.Pull[v] = pull
		}
	}
	return h
}
