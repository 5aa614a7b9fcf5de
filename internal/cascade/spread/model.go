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
	// Certain is the probability 1 in the fixed point that arcs use.
	Certain = 1 << 31
	// batchWidth is the most samples that a batch holds.
	batchWidth = 64
	// boundedWidth is the widest batch for which SamplesFor still holds: Hoeffding's
	// bound needs only a quarter as many independent draws as SamplesFor returns.
	boundedWidth = 4
)

// Model says how cascades start and spread.
//
// What samplers count for an arc are its hits. Under Linear Threshold a hit is a
// use of the arc. Under Independent Cascade it is a try, which the tail makes
// when it gets the content while the head has not: tries times the arc's probability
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

// SamplesFor returns how many samples put every arc's frequency within theta of
// the truth, with probability 1-delta. It is equation 19 of Demirci et al.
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

// bitPatterns[i][count] has count bits set, and includes bitPatterns[i][count-1].
var bitPatterns = func() (table [16][2 * batchWidth]uint64) {
	random := hash.Stream(0)
	order := lists.Identity[int](batchWidth)
	for i := range table {
		hash.Shuffle(&random, order)
		for count, bit := range order {
			table[i][count+1] = table[i][count] | 1<<bit
		}
	}
	return table
}()

// bernoulliMask sets each bit with that probability, from one random number: it rounds
// 64 times the probability at random, sets that many bits, and rotates them so that
// all are alike. For one random number, a higher probability only adds bits.
func bernoulliMask(random uint64, probability uint32) uint64 {
	const step = Certain / batchWidth
	count := (probability + uint32(random)%step) / step
	return bits.RotateLeft64(bitPatterns[random>>32%16][count], int(random>>58))
}

// liveMask returns the samples in which an arc is its head's one live arc, under Linear
// Threshold. floor is the sum of the probabilities of the earlier arcs to that head.
func liveMask(seed uint64, head, floor, probability uint32) uint64 {
	random := hash.Mix(seed, uint64(head))
	return bernoulliMask(random, addCapped(floor, probability)) &^ bernoulliMask(random, floor)
}

// addCapped adds probabilities, up to Certain, which rounded ones may exceed a little.
func addCapped(floor, probability uint32) uint32 { return floor + min(probability, Certain-floor) }
