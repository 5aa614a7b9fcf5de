package jobs_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// One level of a multilevel partitioning: EWM and renaming, contraction, and uncoarsening.
func Example() {
	ctx, engine := context.Background(), mr.NewLocal(mr.LocalOptions{})
	env := jobs.NewEnv(engine, 1, 1<<30)
	// The path 0 - 1 - 2 - 3, whose middle edge is the lightest.
	fine := jobs.NewLevel(&graph.Block{
		Offsets: []uint32{0, 1, 3, 5, 6},
		Targets: []uint32{1, 0, 2, 1, 3, 2},
		Weights: []int64{9, 9, 2, 2, 9, 9},
	}, graph.Unweighted(4), 16)

	var options jobs.CoarsenOptions
	options.Rules = coarsen.Rules{N: 4, MaxSize: 2} // with Labels, Match is modified EWM
	renaming, err := jobs.Match(ctx, env, fine, options)
	check(err)
	coarse, err := jobs.Contract(ctx, env, fine, renaming)
	check(err)
	fmt.Println(coarse.Shape.N, "coarse vertices and", coarse.Edges(), "edge")
	coarse.Blocks.Release()

	limits := graph.NewLimits(fine.Vertices.Totals(), 2, 0, nil)
	parts, err := jobs.Uncoarsen(ctx, env, fine, renaming, []int32{0, 1}, jobs.RefineOptions{Limits: limits})
	check(err)
	measures, err := jobs.Measure(ctx, env, fine, parts, 2)
	check(err)
	fmt.Println("parts", parts, "cut", measures.Cut)
	check(engine.Close())
	// Output:
	// 2 coarse vertices and 1 edge
	// parts [0 0 1 1] cut 2
}

// Content passes from 0 to 1 and from 1 to 2, each time with probability 0.5.
func ExampleCountCascades() {
	ctx, engine := context.Background(), mr.NewLocal(mr.LocalOptions{})
	env := jobs.NewEnv(engine, 1, 1<<30)
	followers := jobs.NewLevel(&graph.Block{Offsets: []uint32{0, 1, 2, 2}, Targets: []uint32{1, 2}}, graph.Unweighted(3), 16)

	frequencies, err := jobs.NewFrequencies(ctx, env, followers, 0.5)
	check(err)
	_, err = jobs.CountCascades(ctx, env, frequencies, jobs.CascadeOptions{MinSources: 1, MaxSources: 1, Samples: 100_000})
	check(err)
	check(jobs.EachFrequency(frequencies, func(tail, head uint32, share float64) error {
		_, err := fmt.Printf("%d to %d: %.2f\n", tail, head, share)
		return err
	}))
	frequencies.Release()
	check(engine.Close())
	// Output:
	// 0 to 1: 0.17
	// 1 to 2: 0.25
}
