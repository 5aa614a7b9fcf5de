package mr_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"slices"
	"strings"

	"github.com/kerf/kerf/mr"
)

type countParams struct {
	Ignored  []string // broadcast to every task
	Reducers int
}

type wordCount struct {
	Word  string
	Count int
}

var countWords = mr.Register(mr.MapReduce[countParams, string, int, wordCount]{
	Name: "count-words",
	Map: func(t *mr.Task, p *countParams, lines mr.Split[string], emit func(string, int)) error {
		for line := range lines.All() {
			for _, word := range strings.Fields(line) {
				if slices.Contains(p.Ignored, word) {
					t.Count("ignored", 1)
				} else {
					emit(word, 1)
				}
			}
		}
		return nil
	},
	Combine:  func(_ *countParams, _ string, a, b int) int { return a + b },
	Reducers: func(p *countParams) int { return p.Reducers },
	Reduce: func(_ *mr.Task, _ *countParams, word string, counts iter.Seq[int], emit func(wordCount)) error {
		total := 0
		for count := range counts {
			total += count
		}
		emit(wordCount{word, total})
		return nil
	},
})

func Example() {
	engine := mr.NewLocal(mr.LocalOptions{Memory: 64 << 20})
	lines := mr.FromValues("cut the graph", "weigh the cut", "cut again")
	output, counters, err := countWords.Run(context.Background(), engine, &countParams{Ignored: []string{"the"}}, lines)
	if err != nil {
		log.Fatal(err)
	}
	counts, err := output.Collect()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(counts, counters["ignored"])
	if err := engine.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: [{again 1} {cut 3} {graph 1} {weigh 1}] 2
}
