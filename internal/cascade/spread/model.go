// Package spread samples how content spreads over a directed graph, after
// Demirci, Ferhatosmanoglu and Aykanat, "Cascade-aware partitioning of large
// graph databases".
//
// A batch of up to 64 samples advances together, one in each bit of a word. Each
// sample follows the model exactly, but those of a batch are not independent.
package spread

import (
	"math"
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
)

const (
	// Certain is the probability 1 in the fixed point of an arc's chance.
	Certain = 1 << 31
	// Lanes is the most samples that a batch holds.
	Lanes = 64
	// BoundLanes is the width of batch at which SamplesFor still holds. Hoeffding's
	// bound needs only a quarter as many independent draws as equation 19 asks for.
	BoundLanes = 4
)

// Model says how cascades start and spread.
//
// What samplers count for an arc are its hits. Under Linear Threshold a hit is a
// use of the arc. Under Independent Cascade it is a try, which the tail makes
// when it gets the content while the head has not: tries times the arc's chance
// have the same mean as uses, and less variance.
type Model struct {
	Threshold bool // Linear Threshold, and not Independent Cascade
	// A cascade starts from a number of vertices that is uniform in this range.
	LeastSources, MostSources int
}

// SourceRate returns the probability that one of n vertices is a source.
func (m Model) SourceRate(n int) float64 {
	return float64(m.LeastSources+m.MostSources) / 2 / float64(n)
}

// SamplesFor is equation 19: with that many samples, every arc's frequency is
// within theta of the truth, with probability 1-delta.
func SamplesFor(theta, delta float64, arcs int64) float64 {
	return math.Ceil((2 + theta) / (theta * theta) * math.Log(2*float64(max(1, arcs))/delta))
}

// Batch names the samples First to First+Size-1 of a series. Different series are independent.
type Batch struct {
	Series uint64
	First  int64
	Size   int
}

func (b Batch) seed() uint64 { return hash.Mix(hash.Mix(b.Series, 0), uint64(b.First)) }

// spreads[i][count] has count bits set, and includes spreads[i][count-1].
var spreads = func() (table [16][2 * Lanes]uint64) {
	random := hash.Stream(0)
	order := lists.Identity[int](Lanes)
	for i := range table {
		hash.Shuffle(&random, order)
		for count, lane := range order {
			table[i][count+1] = table[i][count] | 1<<lane
		}
	}
	return table
}()

// coins tosses a coin for all lanes from one random number: it rounds 64 times
// the chance at random and sets that many bits. The rotation gives every lane
// exactly the chance. For one random number, a higher chance only adds lanes.
func coins(random uint64, chance uint32) uint64 {
	const step = Certain / Lanes
	count := (chance + uint32(random)%step) / step
	return bits.RotateLeft64(spreads[random>>32%16][count], int(random>>58))
}

// chosen returns the lanes in which a head's one live arc, under Linear
// Threshold, is the one that follows arcs whose chances sum to floor.
func chosen(seed uint64, head, floor, chance uint32) uint64 {
	random := hash.Mix(seed, uint64(head))
	return coins(random, stack(floor, chance)) &^ coins(random, floor)
}

// stack adds chances. Rounded ones may sum to a little more than Certain.
func stack(floor, chance uint32) uint32 { return floor + min(chance, Certain-floor) }
