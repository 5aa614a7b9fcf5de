package coarsen_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
)

// twoTriangles has the triangles 0 1 2 and 3 4 5, and an edge from 2 to 3.
func twoTriangles() *graph.Block {
	return &graph.Block{
		Offsets: []uint32{0, 2, 4, 7, 10, 12, 14},
		Targets: []uint32{1, 2, 0, 2, 0, 1, 3, 2, 4, 5, 3, 5, 3, 4},
	}
}

// Clustering finds the triangles, renaming numbers them, and contraction leaves the edge between them.
func Example() {
	fine := twoTriangles()
	options := coarsen.Options{Rules: coarsen.Rules{N: 6, MaxSize: 3}, Sweeps: 3}
	renaming, err := coarsen.Cluster(context.Background(), graph.FromBlock(fine), options)
	if err != nil {
		log.Fatal(err)
	}
	coarse, err := coarsen.Contract(fine, renaming)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(renaming.Coarse)
	fmt.Println(coarse.Row(0))
	// Output:
	// [0 0 0 1 1 1]
	// [1] [1]
}

// square is the cycle 0 1 2 3, with heavy edges from 0 to 1 and from 2 to 3.
func square() *graph.Graph {
	return graph.FromBlock(&graph.Block{
		Offsets: []uint32{0, 2, 4, 6, 8},
		Targets: []uint32{1, 3, 0, 2, 1, 3, 0, 2},
		Weights: []int64{5, 1, 5, 1, 1, 5, 1, 5},
	})
}

// EWM merges the ends of the heavy edges.
func ExampleMatch() {
	options := coarsen.Options{Rules: coarsen.Rules{N: 4, MaxSize: 2}}
	renaming, err := coarsen.Match(context.Background(), square(), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(renaming.Coarse)
	// Output: [0 0 1 1]
}

// Modified EWM never merges vertices with different labels, however heavy their edge.
func ExampleMatch_modified() {
	options := coarsen.Options{Rules: coarsen.Rules{N: 4, MaxSize: 2, Labels: []int32{7, 3, 3, 7}}}
	renaming, err := coarsen.Match(context.Background(), square(), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(renaming.Coarse)
	// Output: [0 1 1 0]
}
