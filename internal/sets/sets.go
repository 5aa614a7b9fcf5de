// Package sets holds many small sets of numbers compactly.
package sets

import (
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// List holds sets of numbers in compressed sparse row form: the
// communities of each vertex, or the members of each community.
type List struct {
	Ends  []int64 // set i is Items[Ends[i-1]:Ends[i]]
	Items []uint32
}

// Len returns the number of sets.
func (s *List) Len() int { return len(s.Ends) }

// At returns set i, which must not be changed.
func (s *List) At(i int) []uint32 {
	if i == 0 {
		return s.Items[:s.Ends[0]]
	}
	return s.Items[s.Ends[i-1]:s.Ends[i]]
}

// Append adds a copy of a set.
func (s *List) Append(set []uint32) {
	s.Items = append(s.Items, set...)
	s.Ends = append(s.Ends, int64(len(s.Items)))
}

// Invert returns, for each number below n, the sets that have it, rising.
func (s *List) Invert(n int) List {
	inverse := List{Ends: make([]int64, n), Items: make([]uint32, len(s.Items))}
	for _, item := range s.Items {
		inverse.Ends[item]++
	}
	var start int64
	for i, count := range inverse.Ends {
		inverse.Ends[i], start = start, start+count
	}
	for i := range s.Len() {
		for _, item := range s.At(i) {
			inverse.Items[inverse.Ends[item]] = uint32(i)
			inverse.Ends[item]++
		}
	}
	return inverse
}

// Canonical returns the distinct sets that are not empty: the largest first,
// and those of one size in order of their items. Each set must be rising.
func (s *List) Canonical() List {
	order := lists.Identity[int](s.Len())
	slices.SortFunc(order, func(i, j int) int {
		a, b := s.At(i), s.At(j)
		if len(a) != len(b) {
			return len(b) - len(a)
		}
		return slices.Compare(a, b)
	})
	sorted := List{Ends: make([]int64, 0, s.Len()), Items: make([]uint32, 0, len(s.Items))}
	var previous []uint32
	for _, i := range order {
		if set := s.At(i); !slices.Equal(set, previous) {
			sorted.Append(set)
			previous = set
		}
	}
	return sorted
}
