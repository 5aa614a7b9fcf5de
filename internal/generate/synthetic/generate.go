// Package synthetic makes graphs from a seed. Each is a stream of edges between
// the vertices 0 to n-1, without self-loops. All but LFR take almost no memory.
package synthetic

import (
	"iter"
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
)

// Edges yields the two ends of each edge.
type Edges = iter.Seq2[int, int]

// Grid returns a lattice, numbered row by row.
func Grid(width, height int) Edges {
	return func(yield func(int, int) bool) {
		for v := range width * height {
			if (v+1)%width != 0 && !yield(v, v+1) || v+width < width*height && !yield(v, v+width) {
				return
			}
		}
	}
}

// RMAT returns m edges drawn as in Chakrabarti, Zhan and Faloutsos, "R-MAT: A
// Recursive Model for Graph Mining", with the chances 0.57, 0.19, 0.19 and 0.05.
// Edges may repeat, and many of the n vertices, which are 2 or more, get none.
func RMAT(n int, m int64, seed uint64) Edges {
	return func(yield func(int, int) bool) {
		random, order := hash.Stream(hash.Mix(seed, 0)), newPermutation(n, seed)
		for left := m; left > 0; {
			u, v := 0, 0
			for range bits.Len(uint(n - 1)) {
				u, v = 2*u, 2*v
				switch chance := random.Below(100); {
				case chance < 57:
				case chance < 76:
					v++
				case chance < 95:
					u++
				default:
					u, v = u+1, v+1
				}
			}
			if u == v || u >= n || v >= n {
				continue
			}
			if left--; !yield(order.at(u), order.at(v)) {
				return
			}
		}
	}
}

// permutation shuffles 0 to n-1 without a table, so that ids give no structure away.
type permutation struct {
	n    uint64
	bits int
	keys [3]uint64
}

func newPermutation(n int, seed uint64) *permutation {
	return &permutation{uint64(n), bits.Len(uint(n - 1)), [3]uint64{hash.Mix(seed, 1), hash.Mix(seed, 2), hash.Mix(seed, 3)}}
}

// at permutes the numbers below the next power of two, repeatedly until the result is below n (cycle walking).
func (p *permutation) at(i int) int {
	for x := uint64(i); ; {
		for _, key := range p.keys {
			x = (x*(key|1) + key>>32) & (1<<p.bits - 1)
			x ^= x >> (p.bits/2 + 1)
		}
		if x < p.n {
			return int(x)
		}
	}
}
