package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, convertCommand) }

func convertCommand() *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "write a graph as an Arrow store, a METIS file or an edge list",
		UsageText: "kerf convert GRAPH -o PATH [options]",
		Description: "A name that ends in .graph or .metis gets a METIS file; in .txt, .tsv, .csv or .edges, an edge list;\n" +
			"and any other, a store: a folder that every command takes as GRAPH.\n\n" +
			"Example:\n   kerf convert friends.txt.gz -o friends.kerf",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write the graph to `PATH`"),
			toFlag("store, metis or edges", "by the name"),
			&cli.StringFlag{Name: "compression", Usage: "a store's `CODEC`: none, lz4 or zstd", DefaultText: "none"},
			&cli.StringFlag{Name: "ids", Usage: "write the id of each METIS vertex to `FILE`", TakesFile: true},
		}, inputFlags(), runtimeFlags()),
		Action: runConvert,
	}
}

func runConvert(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "GRAPH"), requireFlags(c, "o")); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.ConvertResult, error) {
		return runner.Convert(c.Context, inputFrom(c, c.Args().First()), runner.ConvertOptions{
			Output:      c.String("output"),
			To:          c.String("to"),
			Compression: hdfsio.Compression(c.String("compression")),
			IDs:         c.String("ids"),
			Runtime:     runtime,
		})
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, append(graphLines(result.Graph), linef("result", "%s (%s)", c.String("output"), result.Format)))
}
