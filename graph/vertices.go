package graph

// Free marks, in Vertices.Fixed, a vertex that may go to any part.
const Free = -1

// Vertices holds what is known of each vertex beside its edges.
type Vertices struct {
	N           int
	Constraints int     // weights for each vertex, at least 1; each is balanced on its own
	Weights     []int64 // Constraints for each vertex in turn; nil when there is one and all are 1
	Fixed       []int32 // the part that each vertex must be in, or Free; nil when all are free
}

var unitWeight = []int64{1}

// Unweighted returns n free vertices of weight 1.
func Unweighted(n int) Vertices { return Vertices{N: n, Constraints: 1} }

// Weight returns the weights of v, one for each constraint. They must not be changed.
func (vs *Vertices) Weight(v uint32) []int64 {
	if vs.Weights == nil {
		return unitWeight
	}
	at := int(v) * vs.Constraints
	return vs.Weights[at : at+vs.Constraints]
}

// IsFixed reports whether v is held to one part.
func (vs *Vertices) IsFixed(v uint32) bool { return vs.Fixed != nil && vs.Fixed[v] != Free }

// Totals returns the sum of each constraint's weights.
func (vs *Vertices) Totals() []int64 {
	if vs.Weights == nil {
		return []int64{int64(vs.N)}
	}
	totals := make([]int64, vs.Constraints)
	for v := range uint32(vs.N) {
		for c, weight := range vs.Weight(v) {
			totals[c] += weight
		}
	}
	return totals
}

// Loads returns the weights of each of k parts, Constraints for each part in turn.
func (vs *Vertices) Loads(parts []int32, k int) []int64 {
	loads := make([]int64, k*vs.Constraints)
	for v, part := range parts {
		for c, weight := range vs.Weight(uint32(v)) {
			loads[int(part)*vs.Constraints+c] += weight
		}
	}
	return loads
}
