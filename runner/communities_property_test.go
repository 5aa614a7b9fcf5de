package runner_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/runner"
)

// communityCase is a graph whose first vertices form blocks, and options for it.
type communityCase struct {
	n       int
	arcs    map[[2]int]float64
	input   runner.Input
	blocks  [][]int
	isClear bool // whether the blocks must be found
	known   [][]int
	options runner.CommunitiesOptions
}

func (c *communityCase) link(u, v int, weight float64) {
	if _, seen := c.arcs[[2]int{u, v}]; u == v || seen {
		return
	}
	c.arcs[[2]int{u, v}], c.n = weight, max(c.n, u+1, v+1)
	c.input.Edges = append(c.input.Edges, [2]string{strconv.Itoa(u), strconv.Itoa(v)})
	c.input.Weights = append(c.input.Weights, weight)
}

func drawCommunityGraph(t *rapid.T) *communityCase {
	c := &communityCase{arcs: map[[2]int]float64{}}
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "graph"), 0))
	heaviest := rapid.SampledFrom([]int{1, 1, 3, 1000}).Draw(t, "heaviest edge")
	link := func(u, v int) { c.link(u, v, float64(1+random.IntN(heaviest))) }
	sizes := rapid.SliceOfN(rapid.SampledFrom([]int{3, 20, 60, 200, 500}), 2, 5).Draw(t, "blocks")
	degree := rapid.SampledFrom([]int{2, 8, 12}).Draw(t, "degree")
	for _, size := range sizes {
		first, block := c.n, make([]int, size)
		for i := range block {
			block[i] = first + i
			link(first+i, first+(i+1)%size)
			for range degree/2 - 1 {
				link(first+i, first+random.IntN(size))
			}
		}
		c.blocks = append(c.blocks, block)
	}
	planted := c.n
	for range planted * rapid.IntRange(0, 2).Draw(t, "strays") / 4 {
		link(random.IntN(planted), random.IntN(planted))
	}
	for range rapid.IntRange(0, 2).Draw(t, "hubs") {
		for hub, i := c.n, 0; i < planted/5; i++ {
			link(random.IntN(planted), hub)
		}
	}
	if core := rapid.SampledFrom([]int{0, 0, 12}).Draw(t, "core"); core > 0 {
		first := c.n
		for i := range core * core {
			link(first+i/core, first+i%core)
		}
		link(first, 0)
	}
	for range rapid.SampledFrom([]int{0, 3, 300}).Draw(t, "pieces") {
		link(c.n, c.n+1)
	}
	// Rings have no communities, a few small blocks may pass for a union of cliques,
	// and a block that is most of a graph is no denser than the graph.
	c.isClear = degree > 2 && planted >= 300 && 2*slices.Max(sizes) <= planted
	return c
}

func (c *communityCase) drawOptions(t *rapid.T, folder string) {
	c.options = runner.CommunitiesOptions{
		Preset:    rapid.SampledFrom([]string{"default", "default", "fast", "paper"}).Draw(t, "preset"),
		Loss:      rapid.SampledFrom([]*float64{nil, nil, new(0.5), new(4.0)}).Draw(t, "loss"),
		Density:   rapid.SampledFrom([]*float64{nil, nil, new(0.0), new(0.3)}).Draw(t, "density"),
		Directed:  rapid.Bool().Draw(t, "directed"),
		LaneEdges: rapid.SampledFrom([]int64{0, 500}).Draw(t, "lane edges"),
		Seed:      rapid.Uint64().Draw(t, "seed"),
		Runtime:   runner.Runtime{Workers: 1},
	}
	o := &c.options
	c.isClear = c.isClear && o.Preset != "paper" && (o.Density == nil || *o.Density == 0) && (o.Loss == nil || *o.Loss >= 1)
	var text strings.Builder
	for _, block := range c.blocks[:rapid.IntRange(0, 2).Draw(t, "known")] {
		members := slices.Clone(block[:2])
		if rapid.IntRange(0, 3).Draw(t, "stranger") == 3 {
			members, c.isClear = append(members, c.n-1), false
		}
		for _, v := range members {
			text.WriteString(strconv.Itoa(v) + "\t")
		}
		text.WriteString("\n")
		c.known, o.Known = append(c.known, members), filepath.Join(folder, "known.tsv")
	}
	if err := os.WriteFile(filepath.Join(folder, "known.tsv"), []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
}

// communityLabels checks that a result is a cover, and returns each vertex's communities.
func communityLabels(t *rapid.T, result *runner.CommunitiesResult, n int) [][]int {
	labels := make([][]int, n)
	for label, members := range result.Cover {
		if len(members) == 0 || label > 0 && slices.Equal(members, result.Cover[label-1]) {
			t.Fatalf("community %d is empty or repeated", label)
		}
		for _, member := range members {
			v, err := strconv.Atoi(result.ID(member))
			if err != nil || slices.Contains(labels[v], label) {
				t.Fatalf("community %d has the member %q twice, or wrongly", label, result.ID(member))
			}
			labels[v] = append(labels[v], label)
		}
	}
	if v := slices.IndexFunc(labels, func(own []int) bool { return len(own) == 0 }); v >= 0 {
		t.Fatalf("vertex %d is in no community", v)
	}
	return labels
}

// checkEquilibrium tries every leave, and every join and switch to an empty or
// a neighbour's community, with utilities worked out from the arcs.
func (c *communityCase) checkEquilibrium(t *rapid.T, rules runner.GameRules, labels [][]int, count int) {
	type degrees struct{ out, in, size float64 }
	edges, of, sums := make([]map[int]float64, c.n), make([]degrees, c.n), make([]degrees, count+1)
	for v := range edges {
		edges[v] = map[int]float64{}
	}
	var total, pairs float64
	for arc, weight := range c.arcs {
		u, v, forward := arc[0], arc[1], weight
		if !c.options.Directed {
			forward /= 2
		}
		if edges[u][v] == 0 {
			pairs++
		}
		edges[u][v] += weight
		edges[v][u] += weight
		of[u].out, of[v].in = of[u].out+forward, of[v].in+forward
		of[v].out, of[u].in = of[v].out+weight-forward, of[u].in+weight-forward
		total += weight
	}
	for v, own := range labels {
		for _, label := range own {
			sums[label] = degrees{sums[label].out + of[v].out, sums[label].in + of[v].in, sums[label].size + 1}
		}
	}
	utility := func(v int, own []int) (utility float64) {
		for u, weight := range edges[v] {
			if slices.ContainsFunc(labels[u], func(label int) bool { return slices.Contains(own, label) }) {
				utility += weight
			}
		}
		for i, label := range own {
			sum := sums[label]
			if !slices.Contains(labels[v], label) {
				sum = degrees{sum.out + of[v].out, sum.in + of[v].in, sum.size + 1}
			}
			if rules.Density > 0 {
				utility -= rules.Density * total / pairs * sum.size
			} else {
				utility -= (of[v].out*sum.in + of[v].in*sum.out) / total
			}
			if i > 0 {
				utility -= rules.Loss*total/pairs + rules.Spread*(of[v].out+of[v].in)/(float64(i)+0.5)
			}
		}
		return utility
	}
	pinned := slices.Concat(c.known...)
	for v, own := range labels {
		if len(own) > 8 { // a hub has too many moves to try them all
			continue
		}
		kept, targets := [][]int{own}, []int{count}
		for i := 0; i < len(own) && !slices.Contains(pinned, v); i++ {
			kept = append(kept, slices.Delete(slices.Clone(own), i, i+1))
		}
		for u := range edges[v] {
			targets = append(targets, labels[u][:min(8, len(labels[u]))]...)
		}
		slices.Sort(targets)
		strategies := slices.Clone(kept)
		for _, label := range slices.Compact(targets) {
			for i := 0; i < len(kept) && !slices.Contains(own, label); i++ {
				strategies = append(strategies, append(slices.Clone(kept[i]), label))
			}
		}
		now := utility(v, own)
		for _, strategy := range strategies {
			if gain := utility(v, strategy) - now; len(strategy) > 0 && gain > 1e-9*total {
				t.Fatalf("under %+v, vertex %d gains %v by going from %v to %v", rules, v, gain, own, strategy)
			}
		}
	}
}

// communityMatch returns the most members that any community shares with a set, and the best F1 of any.
func communityMatch(set []int, labels [][]int, cover [][]uint32) (most int, f1 float64) {
	shared := make([]int, len(cover))
	for _, v := range set {
		for _, label := range labels[v] {
			shared[label]++
			most, f1 = max(most, shared[label]), max(f1, 2*float64(shared[label])/float64(len(set)+len(cover[label])))
		}
	}
	return most, f1
}

func TestCommunitiesHoldTheirPromisesUnderAnyOptions(t *testing.T) {
	folder := t.TempDir()
	seeded.Check(t, func(r *rapid.T) {
		c := drawCommunityGraph(r)
		c.drawOptions(r, folder)
		find := func(options runner.CommunitiesOptions) *runner.CommunitiesResult {
			result, err := runner.Communities(t.Context(), c.input, options)
			if err != nil {
				r.Fatal(err)
			}
			return result
		}
		result := find(c.options)
		labels := communityLabels(r, result, c.n)
		c.checkEquilibrium(r, result.Rules, labels, len(result.Cover))
		for _, members := range c.known {
			if most, _ := communityMatch(members, labels, result.Cover); most < len(members) {
				r.Fatalf("no community has all of %v", members)
			}
		}
		var found, planted float64
		for _, block := range c.blocks {
			_, f1 := communityMatch(block, labels, result.Cover)
			found, planted = found+f1*float64(len(block)), planted+float64(len(block))
		}
		if c.isClear && found < 0.8*planted {
			r.Fatalf("the blocks are found with an F1 of %.2f, under %+v", found/planted, result.Rules)
		}

		other := c.options
		if other.Preset == "default" && rapid.Bool().Draw(r, "strong") {
			other.Preset = "strong"
			if strong := find(other); strong.SavedBits < result.SavedBits {
				r.Fatalf("strong saves %v bits, and default %v", strong.SavedBits, result.SavedBits)
			}
			return
		}
		other.Runtime.Workers = rapid.IntRange(2, 7).Draw(r, "workers")
		if !reflect.DeepEqual(find(other).Cover, result.Cover) {
			r.Fatalf("%d workers change the result", other.Runtime.Workers)
		}
	})
}
