package synthetic

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// Social returns about m distinct edges that touch all n vertices, which are 2
// or more. Degrees and the sizes of communities follow power laws, and about
// the share mixing of the edges leave their community.
//
// Users arrive one community after another and link to earlier ones, more often
// to the first members of a community than to the rest.
func Social(n int, m int64, mixing float64, seed uint64) Edges {
	return func(yield func(int, int) bool) {
		s := socialBuilder{random: hash.Stream(hash.Mix(seed, 0)), starts: []int{0}, mixing: mixing}
		order, left := newPermutation(n, seed), m
		smallest := max(8, 6*int(m/int64(n)))
		largest := max(smallest, min(n/10, 200*smallest))
		for v := range n {
			if v == s.starts[len(s.starts)-1] {
				s.starts = append(s.starts, v+min(largest, int(float64(smallest)*s.pareto())))
			}
			// Aiming at the edges that are left makes up for friends who were drawn twice.
			wanted := float64(left)/float64(n-v)*s.pareto()/2 + s.random.Float()
			friends := s.drawFriends(v, min(v, max(1, int(min(wanted, float64(left))))))
			left -= int64(len(friends))
			for _, friend := range friends {
				if !yield(order.at(v), order.at(friend)) {
					return
				}
			}
		}
	}
}

type socialBuilder struct {
	random  hash.Stream
	starts  []int // of each community so far, and of the next
	mixing  float64
	friends []int
}

// pareto returns a number from 1 up, with mean 2 and a density that falls with its cube.
func (s *socialBuilder) pareto() float64 { return 1 / math.Sqrt(1-s.random.Float()) }

// drawFriends draws count earlier users for v, and returns the distinct ones.
func (s *socialBuilder) drawFriends(v, count int) []int {
	own := len(s.starts) - 2
	s.friends = s.friends[:0]
	for range count {
		community := own
		if own > 0 && (v == s.starts[own] || s.random.Float() < s.mixing) {
			community = s.random.Below(own)
		}
		first, end := s.starts[community], min(v, s.starts[community+1])
		// Half of the choices are uniform, or nearly all edges of a small community would go to its first members.
		place := s.random.Float()
		if s.random.Below(2) == 0 {
			place *= place * place
		}
		s.friends = append(s.friends, first+int(place*float64(end-first)))
	}
	slices.Sort(s.friends)
	return slices.Compact(s.friends)
}
