package runner_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/runner"
)

// cascadeCase is a graph of equal blocks, in which vertex v is in block v % blocks, and options for it.
type cascadeCase struct {
	n, blocks int
	arcs      [][2]int
	weights   []float64 // nil without a column
	planted   bool      // the blocks are the parts to find
	in        runner.Input
	options   runner.CascadeOptions
}

func cascadeOneOf[T any](t *rapid.T, name string, values ...T) T {
	return rapid.SampledFrom(values).Draw(t, name)
}

func (c *cascadeCase) drawGraph(t *rapid.T, random *rand.Rand) {
	c.blocks = rapid.IntRange(2, 6).Draw(t, "blocks")
	size := cascadeOneOf(t, "block size", 24, 2, 10, 40)
	c.n = c.blocks * size
	seen := map[[2]int]bool{}
	add := func(count int, ends func() (int, int)) {
		for range count {
			if u, v := ends(); u != v && !seen[[2]int{u, v}] && !seen[[2]int{v, u}] {
				c.arcs, seen[[2]int{u, v}] = append(c.arcs, [2]int{u, v}), true
			}
		}
	}
	for v := range c.n { // a ring through each block
		add(1, func() (int, int) { return v, (v + c.blocks) % c.n })
	}
	add(c.n*rapid.IntRange(2, 4).Draw(t, "edges inside"), func() (int, int) {
		u := random.IntN(c.n)
		return u, (u + c.blocks*random.IntN(size)) % c.n
	})
	shape := cascadeOneOf(t, "shape", "blocks", "pieces", "hubs", "core")
	c.planted = size >= 10 && (shape == "blocks" || shape == "pieces")
	switch shape {
	case "blocks":
		add(c.n/4, func() (int, int) { return random.IntN(c.n), random.IntN(c.n) })
	case "hubs":
		add(2*c.n, func() (int, int) { return random.IntN(3), random.IntN(c.n) })
	case "core":
		add(4*c.n, func() (int, int) { return random.IntN(1 + c.n/5), random.IntN(1 + c.n/5) })
	}
	if most := cascadeOneOf(t, "largest weight", 0, 0.25, 1); most > 0 {
		for range c.arcs {
			c.weights = append(c.weights, math.Round(1e4*most*random.Float64()*random.Float64())/1e4)
		}
	}
}

func (c *cascadeCase) graphText() string {
	var text strings.Builder
	for i, arc := range c.arcs {
		if fmt.Fprint(&text, arc[0], arc[1]); c.weights != nil {
			fmt.Fprintf(&text, " %.4f", c.weights[i])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// logText passes items along random arcs, each of which takes up to mostDays.
func (c *cascadeCase) logText(random *rand.Rand, items, mostDays int) string {
	var text strings.Builder
	text.WriteString("user,item,time\n")
	for item := range items {
		days := map[int]int{random.IntN(c.n): 0}
		for _, arc := range slices.Repeat(c.arcs, 2) {
			day, has := days[arc[0]]
			if _, had := days[arc[1]]; has && !had && random.IntN(7) == 0 {
				days[arc[1]] = day + random.IntN(mostDays+1)
			}
		}
		for user, day := range days {
			fmt.Fprintf(&text, "%d,item%d,%d\n", user, item, 1_700_000_000+86400*day)
		}
	}
	return text.String()
}

func drawCascadeCase(t *rapid.T, dir string) *cascadeCase {
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	c, random := new(cascadeCase), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "graph"), 0))
	c.drawGraph(t, random)
	c.in.Path = write("graph.txt", c.graphText())
	o, w := &c.options, &c.options.Workload
	o.K, o.Seed = cascadeOneOf(t, "k", c.blocks, c.blocks, c.blocks, 1, 7), rapid.Uint64Range(0, 99).Draw(t, "seed")
	o.Imbalance, o.Preset = cascadeOneOf(t, "imbalance", 0.03, 0, 0.2), cascadeOneOf(t, "preset", "", "", "", "fast", "strong", "paper")
	o.LaneEdges = int64(cascadeOneOf(t, "lane edges", 0, 0, 1+len(c.arcs)/3))
	o.Blend, o.Compare, w.Undirected = cascadeOneOf(t, "blend", 0, 0, 0, 1, 1e4), true, rapid.Bool().Draw(t, "undirected")
	if model := cascadeOneOf(t, "model", "ic", "lt", "log"); model == "log" {
		w.Log, o.HoldOut = write("log.csv", c.logText(random, cascadeOneOf(t, "items", 200, 40), cascadeOneOf(t, "days", 0, 1, 9))), 0.4
	} else {
		w.Model, w.Probability = model, cascadeOneOf(t, "probability", "", "in-degree", "uniform", "0.1", "1")
		w.MinSources, w.MaxSources = 1, cascadeOneOf(t, "most sources", c.n/2, 3, 1)
		if w.Samples = cascadeOneOf[int64](t, "samples", 0, 0, 128); o.Preset == "paper" {
			w.Samples = 4096
		}
	}
	if cascadeOneOf(t, "initial", false, false, false, true) {
		var text strings.Builder
		for v := range c.n {
			fmt.Fprintln(&text, v, v%c.blocks%o.K)
		}
		o.Repartition = runner.Repartition{Initial: write("initial.txt", text.String()), MoveCost: cascadeOneOf(t, "move cost", 0, 1.0)}
	}
	o.Output, o.Frequencies, o.Runtime.Workers = filepath.Join(dir, "parts.tsv"), filepath.Join(dir, "used.tsv"), 1
	c.planted = c.planted && o.K == c.blocks
	return c
}

// mustBeRefused reports whether there are more parts than vertices, or weights that Linear Threshold forbids.
func (c *cascadeCase) mustBeRefused() bool {
	w, sums := c.options.Workload, make([]float64, c.n)
	for i, weight := range c.weights {
		if sums[c.arcs[i][1]] += weight; w.Undirected {
			sums[c.arcs[i][0]] += weight
		}
	}
	return c.options.K > c.n || w.Model == "lt" && w.Probability == "" && slices.Max(sums) > 1.00105
}

// run returns the result and the bytes of its files.
func (c *cascadeCase) run(t *rapid.T) (*runner.CascadeResult, []byte, error) {
	result, err := runner.Cascade(t.Context(), c.in, c.options)
	if err != nil {
		return nil, nil, err
	}
	parts, partsErr := os.ReadFile(c.options.Output)
	frequencies, err := os.ReadFile(c.options.Frequencies)
	return result, append(parts, frequencies...), errors.Join(partsErr, err)
}

func (c *cascadeCase) checkValid(t *rapid.T, result *runner.CascadeResult) {
	o, sizes := c.options, make([]int, c.options.K)
	for _, part := range result.Parts {
		sizes[part]++
	}
	if most := (1 + o.Imbalance) * math.Ceil(float64(c.n)/float64(o.K)); len(result.Parts) != c.n || slices.Min(sizes) == 0 || float64(slices.Max(sizes)) > most+1e-9 {
		t.Fatalf("the parts have sizes %v, and the limit is %v", sizes, most)
	}
}

// checkFrequencies recounts the messages, and returns those of the planted blocks.
func (c *cascadeCase) checkFrequencies(t *rapid.T, result *runner.CascadeResult, files []byte) (planted float64) {
	parts, received, messages := make([]int32, c.n), make([]float64, c.n), 0.0
	for v, part := range result.Parts {
		id, _ := strconv.Atoi(result.ID(v))
		parts[id] = part
	}
	_, rows, _ := strings.Cut(string(files), "frequency\n")
	for row := range strings.Lines(rows) {
		var tail, head int
		var frequency float64
		if _, err := fmt.Sscan(row, &tail, &head, &frequency); err != nil || frequency < 0 {
			t.Fatalf("the row %q: %v", row, err)
		}
		if received[head] += frequency; parts[tail] != parts[head] {
			messages += frequency
		}
		if tail%c.blocks != head%c.blocks {
			planted += frequency
		}
	}
	if math.Abs(messages-result.Messages) > 1e-4*messages {
		t.Fatalf("the frequencies give %v messages, and the summary %v", messages, result.Messages)
	}
	// Independent Cascade counts tries, so there only the mean is bounded.
	if c.options.Workload.Model != "ic" && slices.Max(received) > 1+1e-4 {
		t.Fatalf("a user gets the content %v times", slices.Max(received))
	}
	return planted
}

func (c *cascadeCase) checkCost(t *rapid.T, result *runner.CascadeResult, planted float64) {
	o, unseen := c.options, result.Trial.Messages
	if hashed := result.Transfers * float64(o.K-1) / float64(o.K); c.planted && result.Messages > max(hashed/2, 1.2*planted) {
		t.Fatalf("%v messages, where the planted blocks send %v and hashing %v", result.Messages, planted, hashed)
	}
	if o.Blend != 0 || o.Repartition.Initial != "" || o.Preset == "fast" || o.Preset == "paper" {
		return
	}
	for _, baseline := range result.Trial.Baselines {
		// One 95% interval in twenty misses, so allow both of them twice over.
		if unseen.Mean-baseline.Messages.Mean > 2*(unseen.Margin+baseline.Messages.Margin)+1e-9 {
			t.Fatalf("%+v loses to %+v", unseen, baseline)
		}
	}
}

func TestCascadeProperties(t *testing.T) {
	dir := t.TempDir()
	seeded.Check(t, func(t *rapid.T) {
		c := drawCascadeCase(t, dir)
		result, files, err := c.run(t)
		if refuse := c.mustBeRefused(); refuse && errors.Is(err, runner.ErrInput) {
			return
		} else if refuse || err != nil {
			t.Fatalf("a refusal is due: %v; the error is %v", refuse, err)
		}
		c.checkValid(t, result)
		c.checkCost(t, result, c.checkFrequencies(t, result, files))

		c.options.Runtime.Workers, c.options.Compare = 3, false
		if _, again, err := c.run(t); err != nil || !bytes.Equal(files, again) {
			t.Fatalf("three workers without Compare write other bytes, or fail: %v", err)
		}
	})
}
