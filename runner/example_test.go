package runner_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/kerf/kerf/runner"
)

// friends is two triangles, joined by the edge from cat to dan.
var friends = runner.Input{Edges: [][2]string{
	{"ann", "bob"}, {"bob", "cat"}, {"cat", "ann"},
	{"cat", "dan"},
	{"dan", "eve"}, {"eve", "fay"}, {"fay", "dan"},
}}

func ExamplePartition() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	var stages []string
	result, err := runner.Partition(ctx, friends, runner.PartitionOptions{
		PartitionSettings: runner.PartitionSettings{K: 2, Imbalance: runner.DefaultImbalance},
		Runtime:           runner.Runtime{Progress: func(p runner.Progress) { stages = append(stages, p.Stage) }},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	ann, _ := result.Part("ann")
	fmt.Println("first stage:", stages[0])
	fmt.Println("cut:", result.Cut)
	for v, part := range result.Parts {
		if int(part) == ann {
			fmt.Println(result.ID(v))
		}
	}
	// Output:
	// first stage: reading the graph
	// cut: 1
	// ann
	// bob
	// cat
}

func ExampleAlign() {
	chat := runner.Input{Edges: [][2]string{{"1", "2"}, {"2", "3"}, {"3", "4"}}, Weights: []float64{5, 0.5, 5}}
	result, err := runner.Align(context.Background(), []runner.Input{friends, chat}, runner.AlignOptions{
		PartitionSettings: runner.PartitionSettings{K: 2},
		Anchors:           "testdata/anchors.csv", // ann is 1 in the chat, and fay is 4
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("anchors together:", result.Anchors.Together, "of", result.Anchors.Count)
	fmt.Println("cuts:", result.Networks[0].Cut, result.Networks[1].Cut)
	// Output:
	// anchors together: 2 of 2
	// cuts: 1 0.5
}

func ExampleEvaluate() {
	// The file has ann and bob in one part, and the rest in another.
	result, err := runner.Evaluate(context.Background(), friends, runner.EvaluateOptions{Parts: "testdata/parts.csv"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cut:", result.Cut, "sizes:", result.PartSizes)
	// Output: cut: 2 sizes: [2 4]
}
