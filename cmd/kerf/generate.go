package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, generateCommand) }

func generateCommand() *cli.Command {
	return &cli.Command{
		Name:  "generate",
		Usage: "write a synthetic graph as an edge list",
		UsageText: "kerf generate social|rmat --vertices N [--edges M] -o FILE\nkerf generate grid --width W --height H -o FILE\n" +
			"kerf generate lfr --vertices N [--edges M] [--overlap SHARE] -o FILE --truth FILE",
		Description: "A social graph has communities and power-law degrees; an R-MAT graph has only the degrees.\n" +
			"An LFR graph has planted communities, which may overlap, for testing kerf communities.\n\n" +
			"Example:\n   kerf generate social --vertices 1000000 -o social.txt.gz",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write the edges to `FILE`"),
			&cli.IntFlag{Name: "vertices", Usage: "make `N` vertices", DefaultText: "none"},
			&cli.Int64Flag{Name: "edges", Usage: "make about `M` edges", DefaultText: "10 for each vertex"},
			&cli.Float64Flag{Name: "mixing", Value: 0.15, Usage: "the `SHARE` of a social or LFR graph's edges that leave their community"},
			&cli.IntFlag{Name: "width", Usage: "a grid has `W` columns", DefaultText: "none"},
			&cli.IntFlag{Name: "height", Usage: "a grid has `H` rows", DefaultText: "none"},
			seedFlag(),
		}, lfrFlags(), runtimeFlags()),
		Action: runGenerate,
	}
}

func runGenerate(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "a model: lfr, social, rmat or grid"), requireFlags(c, "o")); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.GenerateResult, error) {
		return runner.Generate(c.Context, runner.GenerateOptions{
			Model:    c.Args().First(),
			Vertices: c.Int("vertices"),
			Edges:    c.Int64("edges"),
			Mixing:   c.Float64("mixing"),
			Width:    c.Int("width"),
			Height:   c.Int("height"),
			LFR:      lfrFrom(c),
			Seed:     c.Uint64("seed"),
			Output:   c.String("output"),
			Runtime:  runtime,
		})
	})
	if err != nil {
		return err
	}
	lines := graphLines(runner.GraphSummary{Vertices: result.Vertices, Edges: result.Edges})
	return printSummary(c, result, append(lines, linef("result", "%s", c.String("output"))))
}

func lfrFlags() []cli.Flag {
	const category = "LFR graphs"
	count := func(name, usage, otherwise string) cli.Flag {
		return &cli.IntFlag{Name: name, Category: category, Usage: usage, DefaultText: otherwise}
	}
	return []cli.Flag{
		&cli.StringFlag{Name: "truth", Category: category, Usage: "write the true communities to `FILE`", TakesFile: true},
		&cli.Float64Flag{Name: "overlap", Category: category, Usage: "the `SHARE` of the vertices that are in several communities"},
		count("memberships", "each of those is in `N` communities", "2"),
		count("max-degree", "no vertex has more than `N` edges", "2.5 times the mean"),
		count("min-size", "a community has at least `N` members", "the mean degree"),
		count("max-size", "a community has at most `N` members", "5 times --min-size"),
	}
}

func lfrFrom(c *cli.Context) runner.LFROptions {
	return runner.LFROptions{
		Overlap:     c.Float64("overlap"),
		Memberships: c.Int("memberships"),
		MaxDegree:   c.Int("max-degree"),
		MinSize:     c.Int("min-size"),
		MaxSize:     c.Int("max-size"),
		Truth:       c.String("truth"),
	}
}
