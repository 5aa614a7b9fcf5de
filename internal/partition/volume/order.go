package volume

import (
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
)

// Border is a pair of parts with an edge between them.
type Border [2]int32

// Order lists k parts so that those with a long border tend to be near each other,
// and differently for each seed. It takes a sample of the cut edges in random order,
// and joins the chains of parts at their ends, short chains first.
func Order(k int, sample []Border, seed uint64) []int32 {
	random := hash.Stream(seed)
	turns := lists.Identity[int](len(sample))
	hash.Shuffle(&random, turns)
	chainOf, chains := lists.Identity[int32](k), make([][]int32, k)
	for part := range chains {
		chains[part] = []int32{int32(part)}
	}
	for longest := 2; longest < k; longest *= 2 {
		for _, turn := range turns {
			a, b := chainOf[sample[turn][0]], chainOf[sample[turn][1]]
			if a != b && len(chains[a])+len(chains[b]) <= longest {
				for _, part := range chains[b] {
					chainOf[part] = a
				}
				chains[a], chains[b] = append(chains[a], chains[b]...), nil
			}
		}
	}
	hash.Shuffle(&random, chains)
	order := make([]int32, 0, k)
	for _, chain := range chains {
		order = append(order, chain...)
	}
	return order
}
