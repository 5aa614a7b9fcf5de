package refine

import (
	"slices"

	"github.com/kerf/kerf/graph"
)

// Score ranks partitions: by empty parts, then by weight outside the limits, then by cut.
type Score struct {
	Empty  int
	Excess float64 // as a sum of shares of each constraint's total
	Cut    int64   // with the move penalties
}

// Valid reports whether the partition keeps its limits and uses every part.
func (s Score) Valid() bool { return s.Empty == 0 && s.Excess == 0 }

// Beats reports whether s is strictly better than other.
func (s Score) Beats(other Score) bool {
	switch {
	case s.Empty != other.Empty:
		return s.Empty < other.Empty
	case s.Excess != other.Excess:
		return s.Excess < other.Excess
	}
	return s.Cut < other.Cut
}

// Rate scores a partition whose cut is known.
func Rate(vertices *graph.Vertices, limits *graph.Limits, parts []int32, cut int64) Score {
	return NewBalance(vertices, limits, parts).score(cut)
}

// Balance tracks what each part weighs.
type Balance struct {
	vertices *graph.Vertices
	limits   *graph.Limits
	room     []int64   // below the maximum, for each part and constraint; negative if past it
	members  []int32   // for each part
	scale    []float64 // one over each constraint's total
}

// NewBalance weighs the parts.
func NewBalance(vertices *graph.Vertices, limits *graph.Limits, parts []int32) *Balance {
	b := &Balance{vertices: vertices, limits: limits, room: slices.Clone(limits.Max), members: make([]int32, limits.K)}
	totals := make([]int64, limits.Constraints)
	for i, load := range vertices.Loads(parts, limits.K) {
		b.room[i] -= load
		totals[i%len(totals)] += load
	}
	for _, total := range totals {
		b.scale = append(b.scale, 1/float64(max(1, total)))
	}
	for _, part := range parts {
		b.members[part]++
	}
	return b
}

func (b *Balance) roomIn(part int32) []int64 {
	return b.room[int(part)*len(b.scale):][:len(b.scale)]
}

func (b *Balance) isOverloaded(part int32) bool { return slices.Min(b.roomIn(part)) < 0 }

// Fits reports whether weight can be added to a part. A constraint in which it
// is zero does not matter.
func (b *Balance) Fits(weight []int64, part int32) bool {
	for c, room := range b.roomIn(part) {
		if weight[c] > max(0, room) {
			return false
		}
	}
	return true
}

// Room returns by how much a part is below its maximum in a constraint.
func (b *Balance) Room(part int32, c int) int64 { return b.roomIn(part)[c] }

// Surplus returns by how much a part is above its minimum in a constraint.
func (b *Balance) Surplus(part int32, c int) int64 {
	at := int(part)*len(b.scale) + c
	return b.limits.Max[at] - b.room[at] - b.limits.Min[at]
}

// CanSpare reports whether a part is neither empty nor too light without a vertex of that weight.
func (b *Balance) CanSpare(weight []int64, part int32) bool {
	if b.limits.Min != nil {
		for c, w := range weight {
			if w > max(0, b.Surplus(part, c)) {
				return false
			}
		}
	}
	return b.members[part] > 1
}

// Shift moves a vertex of that weight.
func (b *Balance) Shift(weight []int64, from, to int32) {
	for c, w := range weight {
		b.room[int(from)*len(weight)+c] += w
		b.room[int(to)*len(weight)+c] -= w
	}
	b.members[from]--
	b.members[to]++
}

func (b *Balance) score(cut int64) Score {
	score := Score{Cut: cut}
	for c, scale := range b.scale {
		var excess int64
		for i := c; i < len(b.room); i += len(b.scale) {
			excess -= min(0, b.room[i])
			if b.limits.Min != nil {
				excess -= min(0, b.Surplus(int32(i/len(b.scale)), c))
			}
		}
		score.Excess += float64(float64(excess) * scale)
	}
	for _, members := range b.members {
		if members == 0 {
			score.Empty++
		}
	}
	return score
}
