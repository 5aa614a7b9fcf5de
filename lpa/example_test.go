package lpa_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/lpa"
)

// The ends of a path of six have labels, and each draws its half.
func Example() {
	path := graph.FromBlock(&graph.Block{
		Offsets: []uint32{0, 1, 3, 5, 7, 9, 10},
		Targets: []uint32{1, 0, 2, 1, 3, 2, 4, 3, 5, 4},
	})
	vertices := graph.Unweighted(6)
	limits := graph.NewLimits(vertices.Totals(), 2, 0, nil)
	parts, err := lpa.Partition(context.Background(), path, &vertices, &limits, lpa.Options{Labels: []int32{1, -1, -1, -1, -1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(parts)
	// Output: [1 1 1 0 0 0]
}
