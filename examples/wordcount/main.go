// Wordcount counts the words of a text, on one machine or on Hadoop:
//
//	wordcount --memory 128MiB INPUT OUTPUT_DIR
package main

import (
	"context"
	"iter"
	"strconv"
	"strings"

	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/mr/program"
)

var countWords = mr.Register(mr.MapReduce[struct{}, mr.TextSplit, int, string]{
	Name: "count-words",
	Map: func(t *mr.Task, _ *struct{}, in mr.Split[mr.TextSplit], emit func(word string, count int)) error {
		for split := range in.All() {
			for line := range split.Lines(t) {
				for word := range strings.FieldsSeq(line) {
					emit(word, 1)
				}
			}
		}
		return nil
	},
	Combine:  func(_ *struct{}, _ string, a, b int) int { return a + b },
	Reducers: func(*struct{}) int { return 8 },
	Reduce: func(_ *mr.Task, _ *struct{}, word string, counts iter.Seq[int], emit func(line string)) error {
		total := 0
		for count := range counts {
			total += count
		}
		emit(word + "\t" + strconv.Itoa(total))
		return nil
	},
})

func main() {
	program.Main(program.Options{Usage: "count words", Args: "INPUT OUTPUT_DIR"}, func(ctx context.Context, run *program.Run) error {
		text, err := mr.TextInput{Path: run.Args[0], FS: run.FS}.Splits(ctx)
		if err != nil {
			return err
		}
		defer text.Release()
		_, err = countWords.Write(ctx, run.Engine, nil, text, mr.TextOutput{Dir: run.Args[1], FS: run.FS})
		return err
	})
}
