// Package align is the command align. It partitions several networks so that a
// user who has accounts in more than one, an anchor, is in the same part of each.
package align

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command is runner.Align.
type Command struct {
	partition.Settings
	Graphs              []ingest.Input
	Anchors, DatumParts string
	AnchorWeight        *float64
	Balance             []string
	Repartition         partition.Repartition // its paths are folders
	Output, To, Report  string
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	list := append(inputPaths(c.Graphs, c.Anchors), paths.Input("--datum-parts", c.DatumParts), paths.Folder("-o", c.Output, nil))
	for i := 0; i < len(c.Graphs) && c.Output != ""; i++ {
		file := paths.File("-o", networkFile(c.Output, i, c.To))
		if c.Repartition.Initial != "" {
			file = file.Replacing("--initial")
		} else if i == 0 { // it would stay the same
			file = file.Replacing("--datum-parts")
		}
		list = append(list, file)
	}
	list = append(list, paths.Folder("--moves", c.Repartition.Moves, nil))
	for i := 0; i < len(c.Graphs) && c.Repartition.Initial != ""; i++ {
		for _, to := range output.PartsFormats {
			list = append(list, paths.LaterInput("--initial", networkFile(c.Repartition.Initial, i, to)))
		}
		list = append(list, paths.File("--moves", c.movesFile(i)))
	}
	return append(list, paths.File("--report", c.Report))
}

// jointWeightBytes is for each weight of a vertex of the joined graph, with its coarser forms.
const jointWeightBytes = 12

// Run partitions the networks and writes the results.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	c.WarnIfLoose(env)
	initial, err := filesIn(env, c.Repartition.Initial, len(c.Graphs))
	if err != nil {
		return nil, err
	}
	needs := partition.Placement{Balance: c.Balance}.Needs(c.K, initial != nil)
	needs.BytesPerVertex += jointWeightBytes * int64(len(c.Graphs)*max(1, len(c.Balance)))
	needs.LaneEdges = c.LaneEdges
	networks, err := loadNetworks(ctx, env, c.Graphs, c.Anchors, needs)
	defer networks.release()
	if err != nil {
		return nil, err
	}
	if err := c.place(ctx, env, networks, initial); err != nil {
		return nil, err
	}
	parts, err := c.solve(ctx, env.Holding(networks.bytes()), networks)
	if err != nil {
		return nil, err
	}
	result, err := networks.measure(ctx, env, parts, c.K)
	for i := 0; i < len(networks.deployed) && err == nil; i++ {
		result.Networks[i].Moves = networks.deployed[i].Summary(parts[i])
		err = networks.deployed[i].WriteMoves(ctx, env, parts[i])
	}
	if err == nil && c.Output != "" {
		err = networks.write(ctx, env, c.Output, c.To, parts)
	}
	if err != nil {
		return nil, err
	}
	if split := result.Anchors.Split; split > 0 && c.anchorWeight() == unbreakable {
		env.Warn(fmt.Sprintf("%d of the %d anchors are split to keep every network balanced: a higher --imbalance would split fewer", split, result.Anchors.Count))
	}
	return result, result.report(ctx, env, c.Report, networks)
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	if err := validateNetworks(c.Graphs, c.Anchors); err != nil {
		return err
	}
	switch {
	case c.AnchorWeight == nil:
	case !(*c.AnchorWeight >= 0):
		return fault.Inputf("--anchor-weight is %v: it must be 0 or more", *c.AnchorWeight)
	case c.Preset == "paper":
		return fault.Inputf("--preset paper does not refine, so it cannot weigh anchors against edges: leave out one of it and --anchor-weight")
	}
	if c.Coarsen == "cluster" && c.inSequence() {
		return fault.Inputf("--preset paper and --datum-parts coarsen by modified EWM: leave out --coarsen")
	}
	if c.Repartition.Initial != "" && c.inSequence() {
		return fault.Inputf("--preset paper and --datum-parts place the later networks anew: leave out that or --initial")
	}
	for _, name := range c.Balance {
		if name != "vertices" && name != "edges" && name != "weight" {
			return fault.Inputf("--balance has %q: use vertices, edges or weight", name)
		}
	}
	return cmp.Or(c.Settings.Validate(), partition.Placement{Balance: c.Balance}.Validate(c.K), c.Repartition.Validate(), output.CheckFormat(c.To, output.PartsFormats))
}

func (c *Command) inSequence() bool { return c.Preset == "paper" || c.DatumParts != "" }

func (c *Command) anchorWeight() float64 {
	switch {
	case c.Preset == "paper":
		return 0
	case c.AnchorWeight != nil:
		return *c.AnchorWeight
	}
	return unbreakable
}

func (c *Command) movesFile(network int) string {
	if c.Repartition.Moves == "" {
		return ""
	}
	return networkFile(c.Repartition.Moves, network, "")
}

// place gives the networks the weights to balance, and their deployed partitions if there are any.
func (c *Command) place(ctx context.Context, env *jobs.Env, n *networks, initial []string) error {
	for _, g := range n.graphs {
		if err := (partition.Placement{Balance: c.Balance}).Weigh(ctx, env, g); err != nil {
			return err
		}
	}
	for i, file := range initial {
		deployed, err := partition.Repartition{Initial: file, Moves: c.movesFile(i)}.Read(ctx, env, n.graphs[i])
		if err != nil {
			return err
		}
		n.deployed = append(n.deployed, deployed)
	}
	return nil
}

func (c *Command) solve(ctx context.Context, env *jobs.Env, n *networks) ([][]int32, error) {
	options, err := c.Multilevel(graph.Limits{})
	if err != nil {
		return nil, err
	}
	options.MeasureLevels = c.Report != ""
	p := problem{Env: env, Anchors: n.anchors, AnchorWeight: c.anchorWeight(), MoveCost: c.Repartition.MoveCost, Options: options}
	defer func() { n.runs = p.Runs }()
	for i, g := range n.graphs {
		network := member{Level: &g.Level, EdgeUnit: g.EdgeUnit}
		if i > 0 || c.DatumParts == "" { // a deployed network need not be balanced
			if network.Limits, err = c.Limits(g, nil); err != nil {
				return nil, fmt.Errorf("%s: %w", n.inputs[i].Path, err)
			}
		}
		if n.deployed != nil {
			network.Preferred = n.deployed[i].Preferred(c.K)
		}
		p.Networks = append(p.Networks, network)
	}
	if !c.inSequence() {
		return p.Together(ctx)
	}
	var datum []int32
	if c.DatumParts != "" {
		if datum, err = c.readDatum(ctx, env, n); err != nil {
			return nil, err
		}
	}
	return p.InSequence(ctx, datum)
}

// readDatum reads the first network's fixed partition. It keeps the parts' numbers, which name servers.
func (c *Command) readDatum(ctx context.Context, env *jobs.Env, n *networks) ([]int32, error) {
	datum, unknown, err := n.graphs[0].ReadSomeParts(ctx, env, c.DatumParts, c.K)
	if err != nil {
		return nil, err
	}
	if v := slices.Index(datum, -1); v >= 0 {
		return nil, fault.Inputf("%s gives no part to vertex %q of %s: --datum-parts is the whole partition of the first graph", c.DatumParts, n.graphs[0].IDs.Name(uint32(v)), n.inputs[0].Path)
	}
	unknown.Warn(env, c.DatumParts)
	return datum, nil
}
