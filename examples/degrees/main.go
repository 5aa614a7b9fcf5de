// Degrees counts how many users have each number of friends. It shows how to
// write jobs of your own with package mr, and run them on either engine:
//
//	go run ./examples/degrees testdata/social.txt
//	testdata/cluster/run go run ./examples/degrees -hadoop testdata/social.txt
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"iter"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/mr/hadoop"
)

// Parameters are broadcast to every task.
type params struct{ Reducers int }

type bar struct{ Degree, Users int }

// Jobs are registered at package level, so that a task's process has them too.
var countFriends = mr.Register(mr.MapReduce[params, []string, int, int]{
	Name:        "count-friends",
	Description: "count each user's friends",
	Map: func(t *mr.Task, _ *params, batches mr.Split[[]string], emit func(user string, friends int)) error {
		for lines := range batches.All() {
			for _, line := range lines {
				users := strings.Fields(line)
				if len(users) == 0 || strings.HasPrefix(line, "#") {
					continue
				}
				if len(users) < 2 {
					return fmt.Errorf("%w: the line %q does not name two users", mr.ErrBadInput, line)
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

type engine interface {
	mr.Engine
	io.Closer
}

func main() {
	hadoop.ServeTask() // in a container, this runs the task and exits
	onHadoop := flag.Bool("hadoop", false, "run the jobs on Hadoop")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: degrees [-hadoop] EDGES")
	}
	if err := run(os.Stdout, flag.Arg(0), *onHadoop); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, path string, onHadoop bool) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	files := hdfsio.NewMux(ctx)
	text, err := hdfsio.ReadFile(files, path)
	if err := errors.Join(err, files.Close()); err != nil {
		return err
	}
	var e engine = mr.NewLocal(mr.LocalOptions{})
	if onHadoop {
		if e, err = hadoop.New(hadoop.Options{}); err != nil {
			return err
		}
	}
	defer func() { err = errors.Join(err, e.Close()) }()
	return printHistogram(ctx, out, e, strings.Split(string(text), "\n"))
}

func printHistogram(ctx context.Context, out io.Writer, e mr.Engine, lines []string) error {
	p := &params{Reducers: 4}
	degrees, counters, err := countFriends.Run(ctx, e, p, mr.FromValues(slices.Collect(slices.Chunk(lines, 5000))...))
	if err != nil {
		return err
	}
	histogram, _, err := countUsers.Run(ctx, e, p, degrees)
	if err != nil {
		return err
	}
	bars, err := histogram.Collect()
	fmt.Fprintf(out, "# %d friendships\ndegree\tusers\n", counters["friendships"])
	for _, b := range bars {
		fmt.Fprintf(out, "%d\t%d\n", b.Degree, b.Users)
	}
	return err
}
