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
		Name:      "generate",
		Usage:     "write a synthetic graph as an edge list",
		UsageText: "kerf generate social|rmat --vertices N [--edges M] -o FILE\nkerf generate grid --width W --height H -o FILE",
		Description: "A social graph has communities and power-law degrees; an R-MAT graph has only the degrees.\n\n" +
			"Example:\n   kerf generate social --vertices 1000000 -o social.txt.gz",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write the edges to `FILE`"),
			&cli.IntFlag{Name: "vertices", Usage: "make `N` vertices", DefaultText: "none"},
			&cli.Int64Flag{Name: "edges", Usage: "make about `M` edges", DefaultText: "10 for each vertex"},
			&cli.Float64Flag{Name: "mixing", Value: 0.15, Usage: "the `SHARE` of a social graph's edges that leave their community"},
			&cli.IntFlag{Name: "width", Usage: "a grid has `W` columns", DefaultText: "none"},
			&cli.IntFlag{Name: "height", Usage: "a grid has `H` rows", DefaultText: "none"},
			seedFlag(),
		}, runtimeFlags()),
		Action: runGenerate,
	}
}

func runGenerate(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "a model: social, rmat or grid"), requireFlags(c, "o")); err != nil {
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
