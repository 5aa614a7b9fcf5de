package runner_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/runner"
)

// plantedCase is a graph with options that the partition planted in it satisfies.
type plantedCase struct {
	g       graphtest.Graph
	planted []int32
	weights []int64 // of the vertices
	pins    []int32
	options runner.PartitionOptions
}

// drawPlanted returns k blocks of vertices in random order, with few edges between them.
func drawPlanted(r *rapid.T, k int) (graphtest.Graph, []int32) {
	random := hash.Stream(rapid.Uint64().Draw(r, "graph seed"))
	size := rapid.IntRange(20, 250).Draw(r, "block size")
	g, members := graphtest.Graph{N: k * size}, make([][]int, k)
	planted := make([]int32, g.N)
	for v := range planted {
		planted[v] = int32(v % k)
	}
	hash.Shuffle(&random, planted)
	for v, block := range planted {
		members[block] = append(members[block], v)
	}
	heaviest, seen := rapid.SampledFrom([]int{1, 1, 9, 1000}).Draw(r, "heaviest edge"), map[[2]int]bool{}
	link := func(u, v int) {
		if pair := [2]int{min(u, v), max(u, v)}; u != v && !seen[pair] {
			seen[pair] = true
			g.Edges = append(g.Edges, graphtest.Edge{U: uint32(pair[0]), V: uint32(pair[1]), Weight: int64(1 + random.Below(heaviest))})
		}
	}
	hubs, core, loners := rapid.Bool().Draw(r, "hubs"), rapid.Bool().Draw(r, "dense core"), rapid.IntRange(0, 5).Draw(r, "loners")
	// A block may be a dense half and a sparse one, so that vertices and edges balance only if each part gets one of each.
	halves := rapid.SampledFrom([]bool{true, false}).Draw(r, "unlike halves")
	for block, own := range members {
		own = own[loners:]
		for i, v := range own {
			circle, degree := own, 3
			if halves && i < len(own)/2 {
				circle, degree = own[:len(own)/2], 12
			} else if halves {
				circle = own[len(own)/2:]
			}
			for range degree {
				link(v, circle[random.Below(len(circle))])
			}
			if hubs && random.Below(2) == 0 {
				link(v, circle[0])
			}
		}
		for i := 0; core && block == 0 && i < len(own)*len(own)/16; i++ {
			link(own[random.Below(len(own)/3)], own[random.Below(len(own)/3)])
		}
	}
	for range g.N * rapid.IntRange(0, 2).Draw(r, "mixing") / 8 { // at 0 the graph is in pieces
		link(random.Below(g.N), random.Below(g.N))
	}
	return g, planted
}

func columnFile[T any](t *testing.T, header string, values []T, skip func(T) bool) string {
	var text strings.Builder
	fmt.Fprintln(&text, "id,"+header)
	for v, value := range values {
		if skip == nil || !skip(value) {
			fmt.Fprintf(&text, "%d,%v\n", v+1, value)
		}
	}
	return tableFile(t, text.String())
}

// drawShaping draws all options but the imbalance. Pins follow the planted partition.
func (c *plantedCase) drawShaping(t *testing.T, r *rapid.T, k int) {
	o, random := &c.options, hash.Stream(rapid.Uint64().Draw(r, "options seed"))
	o.K, o.Seed = k, random.Uint64()
	o.Preset = rapid.SampledFrom([]string{"default", "default", "fast", "paper"}).Draw(r, "preset")
	o.Coarsen = rapid.SampledFrom([]string{"", "", "ewm", "cluster"}).Draw(r, "coarsen")
	o.LaneEdges = rapid.SampledFrom([]int64{0, 0, 1000}).Draw(r, "lane edges")
	o.Placement.Balance = rapid.SampledFrom([][]string{{"vertices"}, {"edges"}, {"weight"}, {"vertices", "edges"}, {"vertices", "edges"}, {"weight", "edges"}, {"vertices", "edges", "weight"}}).Draw(r, "balance")
	if slices.Contains(o.Placement.Balance, "weight") {
		most := rapid.SampledFrom([]int{3, 20, 5000}).Draw(r, "heaviest vertex")
		for range c.g.N {
			c.weights = append(c.weights, int64(random.Below(1+random.Below(most+1))))
		}
		c.weights[0]++
		o.Placement.VertexWeights = columnFile(t, "weight", c.weights, nil)
	}
	c.pins = slices.Repeat([]int32{graph.Free}, c.g.N)
	if count := rapid.SampledFrom([]int{0, 0, 1, c.g.N / 5}).Draw(r, "pins"); count > 0 {
		copy(c.pins, c.planted[:count])
		o.Placement.Pinned = columnFile(t, "part", c.pins, func(part int32) bool { return part == graph.Free })
	}
}

// loads returns each constraint's weight in each part.
func (c *plantedCase) loads(parts []int32) (all [][]int64) {
	for _, name := range c.options.Placement.Balance {
		loads := make([]int64, c.options.K)
		for v := 0; v < len(parts) && name != "edges"; v++ {
			if name == "weight" {
				loads[parts[v]] += c.weights[v]
			} else {
				loads[parts[v]]++
			}
		}
		for i := 0; i < len(c.g.Edges) && name == "edges"; i++ {
			loads[parts[c.g.Edges[i].U]]++
			loads[parts[c.g.Edges[i].V]]++
		}
		all = append(all, loads)
	}
	return all
}

// eachLoad calls visit with every load of a partition, and the part's share of that constraint's total.
func (c *plantedCase) eachLoad(parts []int32, visit func(load, share float64)) {
	shares := c.options.Placement.Shares
	if shares == nil {
		shares = slices.Repeat([]float64{1}, c.options.K)
	}
	for _, loads := range c.loads(parts) {
		var total, sum float64
		for part, load := range loads {
			total, sum = total+float64(load), sum+shares[part]
		}
		for part, load := range loads {
			visit(float64(load), total*shares[part]/sum)
		}
	}
}

func (c *plantedCase) isValid(parts []int32) bool {
	valid := true
	c.eachLoad(parts, func(load, share float64) {
		valid = valid && load <= math.Floor((1+c.options.Imbalance)*math.Ceil(share)+1e-9) && load >= math.Floor(c.options.Placement.MinFill*share+1e-9)
	})
	for part := range int32(c.options.K) {
		valid = valid && slices.Contains(parts, part)
	}
	for v, pin := range c.pins {
		valid = valid && (pin == graph.Free || pin == parts[v])
	}
	return valid
}

func drawPlantedCase(t *testing.T, r *rapid.T) *plantedCase {
	c, k := new(plantedCase), rapid.IntRange(2, 12).Draw(r, "k")
	c.g, c.planted = drawPlanted(r, k)
	c.drawShaping(t, r, k)
	if rapid.IntRange(0, 3).Draw(r, "unequal shares") == 0 { // the last part gets two blocks
		c.options.K, c.options.Placement.Shares = max(2, k-1), slices.Repeat([]float64{1}, max(2, k-1))
		c.options.Placement.Shares[c.options.K-1] += float64(k - c.options.K)
		for v := range c.planted {
			c.planted[v], c.pins[v] = min(c.planted[v], int32(c.options.K-1)), min(c.pins[v], int32(c.options.K-1))
		}
		if c.options.Placement.Pinned != "" {
			c.options.Placement.Pinned = columnFile(t, "part", c.pins, func(part int32) bool { return part == graph.Free })
		}
	}
	fullest, lightest := 1.0, 1.0
	c.eachLoad(c.planted, func(load, share float64) { fullest, lightest = max(fullest, load/share), min(lightest, load/share) })
	c.options.Imbalance = math.Ceil((fullest-1)*1000)/1000 + rapid.SampledFrom([]float64{0, 0.03125}).Draw(r, "slack")
	if rapid.IntRange(0, 3).Draw(r, "minimum") == 0 {
		c.options.Placement.MinFill = math.Floor(lightest*100) / 100
	}
	return c
}

// partitionOutcome is a run's result, its recomputed cut and volume, the jobs that it took, and whether it warned.
type partitionOutcome struct {
	parts  []int32
	cut    float64
	volume int64
	jobs   int
	warned bool
}

func (c plantedCase) try(t *testing.T, r *rapid.T) (o partitionOutcome, err error) {
	c.options.Runtime.Warn = func(string) { o.warned = true }
	c.options.Runtime.Progress = func(p runner.Progress) { o.jobs += min(1, len(p.Counters)) }
	result, err := runner.Partition(t.Context(), runner.Input{Path: c.g.WriteMETIS(t)}, c.options)
	if err != nil {
		return o, err
	}
	o.parts, o.cut = result.Parts, float64(graphtest.Cut(c.g, result.Parts))
	if !c.isValid(o.parts) || o.cut != result.Cut {
		r.Fatalf("loads %v and a cut of %v, reported as %v, with %+v", c.loads(o.parts), o.cut, result.Cut, c.options)
	}
	o.volume = graphtest.Volume(c.g, o.parts, nil)
	if strays := result.StrayPieces; o.volume != result.CommunicationVolume || strays != nil && *strays != graphtest.Pieces(c.g, o.parts)-c.options.K {
		r.Fatalf("the volume of %d or the stray pieces are reported wrongly, with %+v", o.volume, c.options)
	}
	return o, nil
}

func (c plantedCase) run(t *testing.T, r *rapid.T) partitionOutcome {
	o, err := c.try(t, r)
	if err != nil {
		r.Fatalf("%v, though a partition has the loads %v, with %+v", err, c.loads(c.planted), c.options)
	}
	return o
}

func (c *plantedCase) hashedCut() float64 {
	hashed := make([]uint64, c.g.N)
	for v := range hashed {
		hashed[v] = hash.Mix(1, uint64(v)) % uint64(c.options.K)
	}
	return float64(graphtest.Cut(c.g, hashed))
}

func TestAnyOptionsFindPlantedParts(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		c := drawPlantedCase(t, r)
		c.options.Placement.Connected = rapid.IntRange(0, 5).Draw(r, "connected") == 0
		planted, hashed, share := float64(graphtest.Cut(c.g, c.planted)), c.hashedCut(), 0.3
		if c.options.Preset == "paper" { // which does not refine
			share = 0.8
		}
		if got := c.run(t, r); got.cut > planted+share*(hashed-planted) {
			r.Fatalf("the cut is %v, where the planted one is %v and hashing's %v, with %+v", got.cut, planted, hashed, c.options)
		}
	})
}

func TestTheVolumeObjectiveBeatsTheCutAtIt(t *testing.T) {
	var byCut, byVolume int64
	seeded.Check(t, func(r *rapid.T) {
		c := drawPlantedCase(t, r)
		c.options.Placement.Connected = rapid.IntRange(0, 5).Draw(r, "connected") == 0
		cut := c.run(t, r)
		c.options.Objective = "volume"
		volume := c.run(t, r)
		if volume.volume > cut.volume || c.options.Placement.Connected && graphtest.Pieces(c.g, volume.parts) > graphtest.Pieces(c.g, cut.parts) {
			r.Fatalf("the volume goes from %d to %d, or pieces are added, with %+v", cut.volume, volume.volume, c.options)
		}
		byCut, byVolume = byCut+cut.volume, byVolume+volume.volume
	})
	if byVolume > byCut*97/100 {
		t.Errorf("the volumes sum to %d, and those of the cut to %d", byVolume, byCut)
	}
}

func TestATighterLimitCostsGradually(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		c := drawPlantedCase(t, r)
		c.options.Placement.MinFill, c.options.Placement.Pinned, c.pins = 0, "", nil
		c.options.Imbalance = rapid.SampledFrom([]float64{0.01, 0.04, 0.1}).Draw(r, "imbalance")
		if c.options.Preset == "paper" { // which does not refine, and so varies widely
			c.options.Preset = "default"
		}
		loose, err := c.try(t, r)
		c.options.Imbalance /= 2
		tight, tightErr := c.try(t, r)
		if err != nil || tightErr != nil {
			if c.weights == nil && c.g.N >= 50*c.options.K && !strings.Contains(errors.Join(err, tightErr).Error(), "but no part may weigh") {
				r.Fatalf("parts of 50 vertices with degrees of all sizes can be balanced: %v, with %+v", tightErr, c.options)
			}
			return
		}
		if tight.cut > loose.cut+0.3*c.hashedCut() && (!tight.warned || c.weights == nil) || tight.jobs > 2*loose.jobs+10 {
			r.Fatalf("the cut goes from %v to %v of hashing's %v, and the jobs from %d to %d, with %+v", loose.cut, tight.cut, c.hashedCut(), loose.jobs, tight.jobs, c.options)
		}
	})
}

// Nothing here is planted to fit the limits: degrees follow a power law, and communities differ in size.
func TestTightLimitsOnASocialGraphAreMetAtLittleCost(t *testing.T) {
	if testing.Short() {
		t.Skip("swaps at length")
	}
	seeded.Check(t, func(r *rapid.T) {
		k := rapid.SampledFrom([]int{16, 7, 24}).Draw(r, "k")
		c := plantedCase{g: graphtest.Graph{N: k * rapid.IntRange(80, 150).Draw(r, "part size")}}
		for u, v := range synthetic.Social(c.g.N, int64(6*c.g.N), 0.1, rapid.Uint64().Draw(r, "graph seed")) {
			c.g.Edges = append(c.g.Edges, graphtest.Edge{U: uint32(min(u, v)), V: uint32(max(u, v)), Weight: 1})
		}
		c.options.K, c.options.Imbalance, c.options.Placement.Balance = k, 0.1, []string{"vertices", "edges"}
		c.options.Preset = rapid.SampledFrom([]string{"fast", "default"}).Draw(r, "preset")
		c.planted = make([]int32, c.g.N)
		loose := c.run(t, r)
		c.options.Imbalance = rapid.SampledFrom([]float64{0.005, 0.01, 0}).Draw(r, "imbalance")
		c.options.Placement.MinFill = rapid.SampledFrom([]float64{0, 0, 0.95}).Draw(r, "min fill")
		if tight := c.run(t, r); tight.cut > loose.cut+0.3*(c.hashedCut()-loose.cut) {
			r.Fatalf("the cut goes from %v to %v of hashing's %v, with %+v", loose.cut, tight.cut, c.hashedCut(), c.options)
		}
	})
}

func TestAWarmStartNeverEndsWorse(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		c := drawPlantedCase(t, r)
		c.options.Repartition = runner.Repartition{Initial: columnFile(t, "part", c.planted, nil), MoveCost: rapid.SampledFrom([]float64{0, 1, 1000}).Draw(r, "move cost")}
		c.options.Objective = rapid.SampledFrom([]string{"cut", "volume"}).Draw(r, "objective")
		got, total, moved := c.run(t, r), 0.0, 0.0
		for _, e := range c.g.Edges {
			total += float64(e.Weight)
		}
		for v, part := range got.parts {
			if part != c.planted[v] {
				moved++
			}
		}
		if c.options.Objective == "volume" {
			if start := graphtest.Volume(c.g, c.planted, nil); float64(got.volume)+moved*c.options.Repartition.MoveCost > float64(start) {
				r.Fatalf("the volume goes from %d to %d with %v moves, with %+v", start, got.volume, moved, c.options)
			}
			return
		}
		// The price of a move is rounded by up to 1%.
		cost := got.cut + 0.98*moved*min(total, c.options.Repartition.MoveCost*total/float64(len(c.g.Edges)))
		if start := float64(graphtest.Cut(c.g, c.planted)); cost > start {
			r.Fatalf("the cut goes from %v to %v with %v moves, with %+v", start, got.cut, moved, c.options)
		}
	})
}

func TestStrongIsNotWorseThanDefault(t *testing.T) {
	if testing.Short() {
		t.Skip("partitions with the strong preset")
	}
	seeded.Check(t, func(r *rapid.T) {
		c := plantedCase{g: graphtest.Draw(r, 30, 120)}
		c.planted = make([]int32, c.g.N)
		c.drawShaping(t, r, rapid.IntRange(2, 6).Draw(r, "k"))
		c.options.Imbalance, c.options.Preset = 0.05, "default"
		usual, err := c.try(t, r)
		c.options.Preset = "strong"
		if strong, strongErr := c.try(t, r); err == nil && (strongErr != nil || strong.cut > usual.cut) {
			r.Fatalf("strong cuts %v (error %v) and default %v, with %+v", strong.cut, strongErr, usual.cut, c.options)
		}
	})
}

func TestARefusalIsTrue(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		c, k := plantedCase{g: graphtest.Draw(r, 5, 9)}, rapid.IntRange(2, 3).Draw(r, "k")
		c.planted = rapid.SliceOfN(rapid.Int32Range(0, int32(k-1)), c.g.N, c.g.N).Draw(r, "pins")
		c.drawShaping(t, r, k)
		c.options.Imbalance = rapid.SampledFrom([]float64{0, 0.125, 0.5}).Draw(r, "imbalance")
		c.options.Placement.MinFill = rapid.SampledFrom([]float64{0, 0, 0.75}).Draw(r, "min fill")
		_, err := c.try(t, r)
		parts := make([]int32, c.g.N)
		for code := 0; err != nil && code < int(math.Pow(float64(k), float64(c.g.N))); code++ {
			for v, rest := 0, code; v < len(parts); v, rest = v+1, rest/k {
				parts[v] = int32(rest % k)
			}
			if c.isValid(parts) || !errors.Is(err, runner.ErrInput) {
				r.Fatalf("%v, but %v is valid, with %+v", err, parts, c.options)
			}
		}
	})
}

func TestAnyOptionsAlignPlantedNetworks(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		k := rapid.IntRange(2, 6).Draw(r, "k")
		options := runner.AlignOptions{Balance: rapid.SampledFrom([][]string{{"vertices"}, {"vertices", "edges"}}).Draw(r, "balance")}
		options.K, options.Preset = k, rapid.SampledFrom([]string{"default", "fast"}).Draw(r, "preset")
		if rapid.Bool().Draw(r, "soft anchors") {
			options.AnchorWeight = new(3.0)
		}
		var a alignment
		cases := make([]plantedCase, rapid.IntRange(2, 3).Draw(r, "networks"))
		for i := range cases {
			c := &cases[i]
			c.g, c.planted = drawPlanted(r, k)
			c.options.K, c.options.Placement.Balance, a.graphs = k, options.Balance, append(a.graphs, c.g)
			c.eachLoad(c.planted, func(load, share float64) {
				options.Imbalance = max(options.Imbalance, math.Ceil(load/share*1000-990)/1000)
			})
		}
		for v, taken := 0, map[[2]int]bool{}; v < 5*k; v++ { // users whose accounts are in blocks of one number
			accounts := []int{v}
			for i, c := range cases[1:] {
				u := 0
				for u < c.g.N && (c.planted[u] != cases[0].planted[v] || taken[[2]int{i, u}]) {
					u++
				}
				accounts, taken[[2]int{i, u}] = append(accounts, u), true
			}
			a.users = append(a.users, accounts)
		}
		options.Output = t.TempDir()
		first := a.run(t, options)
		for i, network := range first.Networks {
			c := &cases[i]
			c.options.Imbalance = options.Imbalance
			if planted := float64(graphtest.Cut(c.g, c.planted)); !c.isValid(network.Parts) || network.Cut > planted+0.5*(c.hashedCut()-planted) && options.AnchorWeight == nil && sameScale(a.graphs) {
				r.Fatalf("network %d has the loads %v and a cut of %v, where the planted one is %v, with %+v", i, c.loads(network.Parts), network.Cut, planted, options)
			}
		}
		options.Repartition = runner.Repartition{Initial: options.Output, MoveCost: 1e9}
		for i, network := range a.run(t, options).Networks {
			if network.Moves.Moved > 0 || !slices.Equal(network.Parts, first.Networks[i].Parts) {
				r.Fatalf("%d accounts of network %d move from a valid start at any cost, with %+v", network.Moves.Moved, i, options)
			}
		}
	})
}

// sameScale reports whether no network's edges outweigh another's, so that all their cuts count.
func sameScale(graphs []graphtest.Graph) bool {
	return !slices.ContainsFunc(graphs, func(g graphtest.Graph) bool { return g.Block().Weights != nil })
}
