// Degrees counts how many users have each number of friends. It shows two jobs
// in a row, with parameters, counters and a flag of the program's own:
//
//	go run ./examples/degrees testdata/social.txt
//	testdata/cluster/run go run ./examples/degrees --engine hadoop testdata/social.txt
package main

import (
	"context"
	"flag"
	"fmt"
	"iter"
	"strings"

	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/mr/program"
)

// Parameters are broadcast to every task.
type params struct{ Reducers int }

type bar struct{ Degree, Users int }

// Jobs are registered at package level, so that a task's process has them too.
var countFriends = mr.Register(mr.MapReduce[params, mr.TextSplit, int, int]{
	Name:        "count-friends",
	Description: "count each user's friends",
	Map: func(t *mr.Task, _ *params, in mr.Split[mr.TextSplit], emit func(user string, friends int)) error {
		for split := range in.All() {
			for line := range split.Lines(t) {
				users := strings.Fields(line)
				if len(users) == 0 || strings.HasPrefix(line, "#") {
					continue
				}
				if len(users) < 2 {
					return fmt.Errorf("%w: the line %q of %s does not name two users", mr.ErrBadInput, line, split.Name())
				}
				emit(users[0], 1)
				emit(users[1], 1)
				t.Count("friendships", 1)
			}
		}
		return nil
	},
	Combine:  add,
	Reducers: func(p *params) int { return p.Reducers },
	Reduce: func(_ *mr.Task, _ *params, _ string, friends iter.Seq[int], emit func(degree int)) error {
		emit(sum(friends))
		return nil
	},
})

var countUsers = mr.Register(mr.MapReduce[params, int, int, bar]{
	Name:           "count-users",
	Description:    "count the users of each degree",
	RecordsPerTask: func(*params) int { return 100_000 },
	Map: func(_ *mr.Task, _ *params, degrees mr.Split[int], emit func(degree string, users int)) error {
		for degree := range degrees.All() {
			emit(mr.IndexKey(degree), 1)
		}
		return nil
	},
	Combine: add,
	Reduce: func(_ *mr.Task, _ *params, degree string, users iter.Seq[int], emit func(bar)) error {
		emit(bar{mr.KeyIndex(degree), sum(users)})
		return nil
	},
})

func add(_ *params, _ string, a, b int) int { return a + b }

func sum(counts iter.Seq[int]) (total int) {
	for count := range counts {
		total += count
	}
	return total
}

var reducers = flag.Int("reducers", 4, "count friends in `N` reduce tasks")

func main() {
	program.Main(program.Options{Usage: "count users by their number of friends", Args: "EDGES", Flags: flag.CommandLine}, printHistogram)
}

func printHistogram(ctx context.Context, run *program.Run) error {
	edges, err := mr.TextInput{Path: run.Args[0], FS: run.FS}.Splits(ctx)
	if err != nil {
		return err
	}
	defer edges.Release()
	degrees, counters, err := countFriends.Run(ctx, run.Engine, &params{Reducers: *reducers}, edges)
	if err != nil {
		return err
	}
	bars, err := countUsers.Collect(ctx, run.Engine, nil, degrees)
	if err != nil {
		return err
	}
	fmt.Printf("# %d friendships\ndegree\tusers\n", counters["friendships"])
	for _, b := range bars {
		fmt.Printf("%d\t%d\n", b.Degree, b.Users)
	}
	return nil
}
