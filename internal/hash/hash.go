// Package hash is the source of every random choice. A choice made from a hash
// of (seed, round, vertex) does not depend on which worker makes it, or when.
package hash

import "math/bits"

const golden = 0x9e3779b97f4a7c15

// Mix returns 64 well-mixed bits for a seed and a value. Nest calls to add values.
func Mix(seed, value uint64) uint64 {
	x := seed + (value+1)*golden
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Stream is a sequence of random numbers for work that one goroutine does in a
// fixed order. Start it from a Mix of whatever names that work.
type Stream uint64

// Uint64 returns the next 64 bits. It makes *Stream a math/rand/v2 Source.
func (s *Stream) Uint64() uint64 {
	*s += golden
	return Mix(uint64(*s), 0)
}

// Below returns a number in [0, n).
func (s *Stream) Below(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// Float returns a number in [0, 1).
func (s *Stream) Float() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// Shuffle puts items in random order.
func Shuffle[T any](s *Stream, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := s.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
