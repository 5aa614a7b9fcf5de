package runner_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/runner"
)

// assignCase is a query in plain form. User v has the id v, and class p the id p.
type assignCase struct {
	users, classes []runner.Location
	min, max       []int
	groups         []int // of each user; 0 for none
	arcs           [][2]int
	weights        []float64 // nil for none
	directed       bool
	alpha          float64
	normalize      string
	seed           uint64
}

func drawAssignCase(t *rapid.T) *assignCase {
	random := hash.Stream(rapid.Uint64().Draw(t, "shape"))
	n, k := 5+random.Below(4), 1+random.Below(4)
	if random.Below(3) == 0 {
		n, k = 9+random.Below(50), 2+random.Below(7)
	}
	c := &assignCase{
		directed: random.Below(3) == 0, alpha: []float64{0.5, 0.5, 0.1, 0.9, 0, 1}[random.Below(6)], seed: random.Uint64(),
		normalize: []string{"pessimistic", "optimistic", "none"}[random.Below(3)], groups: make([]int, n),
	}
	place := func() runner.Location { return runner.Location{float64(random.Below(12)), float64(random.Below(12))} }
	limits, seats, grouped := random.Below(5), 2+(1+random.Below(4))*n/k, random.Below(3) == 0
	for v := range n {
		if c.users = append(c.users, place()); grouped && random.Below(2) == 0 {
			c.groups[v] = 1 + random.Below(1+n/4)
		}
	}
	for range k {
		most := random.Below(seats)
		least := []int{0, 0, most, most, random.Below(most + 1)}[limits]
		if limits == 0 || limits == 2 {
			most = n + least
		}
		c.classes, c.min, c.max = append(c.classes, place()), append(c.min, least), append(c.max, most)
	}
	shape := random.Below(4)
	for range 1 + random.Below(4*n) {
		u, v := random.Below(n), random.Below(n)
		switch {
		case shape == 0: // hubs
			u %= 2
		case shape == 1 && random.Below(4) > 0: // a dense core
			u, v = u%(2+n/4), v%(2+n/4)
		case shape == 2: // pieces
			v = min(n-1, u/4*4+v%4)
		}
		c.arcs = append(c.arcs, [2]int{u, v})
	}
	if random.Below(2) == 0 {
		for range c.arcs {
			c.weights = append(c.weights, []float64{0, 0.25, 1, 3, 40}[random.Below(5)])
		}
	}
	return c
}

// edges merges the rows of the graph as the manual says.
func (c *assignCase) edges() (ends [][2]int, weights []float64) {
	for i, arc := range c.arcs {
		if !c.directed {
			arc = [2]int{min(arc[0], arc[1]), max(arc[0], arc[1])}
		}
		at := slices.Index(ends, arc)
		if at < 0 {
			at, ends, weights = len(ends), append(ends, arc), append(weights, 0)
		}
		if c.weights == nil {
			weights[at] = 1
		} else {
			weights[at] += c.weights[i]
		}
	}
	return ends, weights
}

// assignScore ranks assignments, by its entries in order: the users left out, 1 if a class is closed, and the objective.
type assignScore [3]float64

func (s assignScore) above(other assignScore) bool {
	s[2] -= 1e-7 * (1 + other[2])
	return slices.Compare(s[:], other[:]) > 0
}

// scorer returns a function that scores each user's class, or -1, and tells whether that is valid.
func (c *assignCase) scorer(normalization float64) func(classes []int) (assignScore, bool) {
	ends, weights := c.edges()
	needed, sizes := 0, make([]int, len(c.classes))
	for _, least := range c.min {
		needed += least
	}
	mayClose := needed > len(c.users) || slices.Max(c.groups) > 0
	return func(classes []int) (s assignScore, valid bool) {
		clear(sizes)
		for v, p := range classes {
			if c.groups[v] > 0 && p != classes[slices.Index(c.groups, c.groups[v])] {
				return s, false
			}
			if p < 0 {
				s[0]++
				continue
			}
			sizes[p]++
			s[2] += c.alpha * normalization * c.distance(v, p)
		}
		for p, size := range sizes {
			if size == 0 && c.min[p] > 0 && mayClose {
				s[1] = 1
			} else if size < c.min[p] || size > c.max[p] {
				return s, false
			}
		}
		for i, e := range ends {
			if p, q := classes[e[0]], classes[e[1]]; p != q && min(p, q) >= 0 {
				s[2] += (1 - c.alpha) * weights[i]
			}
		}
		return s, true
	}
}

func (c *assignCase) distance(v, p int) float64 {
	x, y := c.users[v][0]-c.classes[p][0], c.users[v][1]-c.classes[p][1]
	return math.Sqrt(x*x + y*y)
}

// optimum tries every assignment.
func (c *assignCase) optimum(score func([]int) (assignScore, bool)) []int {
	var best []int
	classes, lowest := slices.Repeat([]int{-1}, len(c.users)), assignScore{math.Inf(1)}
	for v := 0; v < len(classes); {
		if s, valid := score(classes); valid && slices.Compare(s[:], lowest[:]) < 0 {
			best, lowest = slices.Clone(classes), s
		}
		for v = 0; v < len(classes) && classes[v] == len(c.classes)-1; v++ {
			classes[v] = -1
		}
		if v < len(classes) {
			classes[v]++
		}
	}
	return best
}

// assignRun has a case's files.
type assignRun struct {
	*assignCase
	t       *rapid.T
	dir     string
	in      runner.Input
	options runner.AssignOptions
}

func newAssignRun(t *rapid.T, c *assignCase, dir string) *assignRun {
	r := &assignRun{assignCase: c, t: t, dir: dir, in: runner.Input{Weights: c.weights}}
	for _, arc := range c.arcs {
		r.in.Edges = append(r.in.Edges, [2]string{strconv.Itoa(arc[0]), strconv.Itoa(arc[1])})
	}
	r.options = runner.AssignOptions{Directed: c.directed, Output: filepath.Join(dir, "out.tsv"), Runtime: runner.Runtime{Workers: 1}}
	r.options.UserFile = r.write("users.csv", "id,x,y,group", len(c.users), func(v int) string {
		return fmt.Sprintf("%v,%v,%s", c.users[v][0], c.users[v][1], strings.Repeat("g", c.groups[v]))
	})
	r.options.ClassFile = r.write("classes.csv", "id,x,y,min,max", len(c.classes), func(p int) string {
		return fmt.Sprintf("%v,%v,%d,%d", c.classes[p][0], c.classes[p][1], c.min[p], c.max[p])
	})
	r.options.Alpha, r.options.Normalize, r.options.Seed = c.alpha, c.normalize, c.seed
	return r
}

func (r *assignRun) write(name, header string, rows int, cells func(id int) string) string {
	text, path := []byte(header+"\n"), filepath.Join(r.dir, name)
	for id := range rows {
		text = fmt.Appendf(text, "%d,%s\n", id, cells(id))
	}
	if err := os.WriteFile(path, text, 0o600); err != nil {
		r.t.Fatal(err)
	}
	return path
}

// assignAnswer is a result that has been checked.
type assignAnswer struct {
	*runner.AssignResult
	classes []int
	score   assignScore
	file    []byte
}

// ask checks that the result is valid, and that its objective is true.
func (r *assignRun) ask(method string, start []int, change func(*runner.AssignOptions)) assignAnswer {
	options := r.options
	if options.Method = method; change != nil {
		change(&options)
	}
	if start != nil {
		options.StartFile = r.write("start.csv", "id,class", len(start), func(v int) string { return strings.TrimPrefix(strconv.Itoa(start[v]), "-1") })
	}
	result, err := runner.Assign(r.t.Context(), r.in, options)
	if err != nil {
		r.t.Fatal(err)
	}
	a := assignAnswer{AssignResult: result, classes: make([]int, len(r.users))}
	for i, p := range result.Assignment {
		v, _ := strconv.Atoi(result.ID(i))
		a.classes[v] = int(p)
	}
	var valid bool
	if a.score, valid = r.scorer(result.Normalization)(a.classes); !valid || !result.Valid {
		r.t.Fatalf("%s gives %v, which is not valid", method, a.classes)
	}
	if options.Alpha == r.alpha && math.Abs(result.Objective-a.score[2]) > 1e-9*(1+a.score[2]) {
		r.t.Fatalf("%s reports the objective %v, but it is %v", method, result.Objective, a.score[2])
	}
	if a.file, err = os.ReadFile(options.Output); err != nil {
		r.t.Fatal(err)
	}
	return a
}

func (r *assignRun) notAbove(what string, got assignAnswer, other []int) {
	if score, _ := r.scorer(got.Normalization)(other); got.score.above(score) {
		r.t.Fatalf("%s ends with %v at %v, above %s, %v at %v", got.Method, got.classes, got.score, what, other, score)
	}
}

func TestAssignProperties(t *testing.T) {
	dir := t.TempDir()
	seeded.Check(t, func(t *rapid.T) {
		r := newAssignRun(t, drawAssignCase(t), dir)
		t.Logf("%+v", *r.assignCase)
		best, local, game := r.ask("best", nil, nil), r.ask("local", nil, nil), r.ask("game", nil, nil)
		byDistance := r.ask("local", nil, func(o *runner.AssignOptions) { o.Alpha = 1 })
		r.notAbove("local", best, local.classes)
		r.notAbove("the game", best, game.classes)
		r.notAbove("distance alone", best, byDistance.classes)
		starts := [][]int{best.classes, game.classes, byDistance.classes}
		if len(r.users) <= 8 {
			starts = append(starts, r.optimum(r.scorer(best.Normalization)))
			r.notAbove("the optimum", best, starts[3])
		}

		start := rapid.SampledFrom(starts).Draw(t, "start")
		r.notAbove("its start", r.ask("local", start, nil), start)
		r.notAbove("its start", r.ask("best", start, nil), start)
		r.ask("game", start, nil)

		first := []assignAnswer{best, local, game}[rapid.IntRange(0, 2).Draw(t, "method")]
		again := r.ask(first.Method, nil, func(o *runner.AssignOptions) { o.Runtime = runner.Runtime{Workers: 5, Memory: 64 << 20} })
		if !bytes.Equal(first.file, again.file) {
			t.Fatalf("%s gives %v with one worker, and %v with five", first.Method, first.classes, again.classes)
		}
		r.checkEvaluation(again)
		r.checkDecentralized(start)
	})
}

// checkEvaluation takes the last answer.
func (r *assignRun) checkEvaluation(last assignAnswer) {
	o := r.options
	for _, inJobs := range []bool{false, slices.Max(r.groups) == 0} {
		got, err := runner.EvaluateAssignment(r.t.Context(), r.in, runner.EvaluateAssignmentOptions{
			Assignment: o.Output, UserFile: o.UserFile, Directed: o.Directed, AssignModel: o.AssignModel, Decentralized: inJobs,
		})
		if err != nil {
			r.t.Fatal(err)
		}
		if !got.Valid || got.Objective != last.Objective || got.FriendshipsKept != last.FriendshipsKept || got.WouldMove != last.WouldMove || got.PairwiseStable != last.PairwiseStable {
			r.t.Fatalf("%s reports %+v, but the evaluation %+v; in jobs: %v", last.Method, last.AssignResult, got, inJobs)
		}
	}
}

// checkDecentralized holds the jobs to what the methods promise in memory, or wants a refusal of groups.
func (r *assignRun) checkDecentralized(start []int) {
	inJobs := func(o *runner.AssignOptions) { o.Decentralized = true }
	if slices.Max(r.groups) == 0 {
		r.checkEvaluation(r.ask("game", nil, inJobs))
		r.checkEvaluation(r.ask("local", nil, inJobs))
		r.notAbove("its start", r.ask("local", start, inJobs), start)
		r.ask("game", start, inJobs)
		return
	}
	options := r.options
	inJobs(&options)
	if _, err := runner.Assign(r.t.Context(), r.in, options); !errors.Is(err, runner.ErrInput) {
		r.t.Fatalf("the jobs take groups: %v", err)
	}
}
