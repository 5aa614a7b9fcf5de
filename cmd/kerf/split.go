package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, splitCommand) }

func splitCommand() *cli.Command {
	return &cli.Command{
		Name:        "split",
		Usage:       "write each server's vertices, edges and remote neighbours",
		UsageText:   "kerf split GRAPH PARTS -o DIR [options]",
		Description: "Example:\n   kerf split friends.txt.gz parts.tsv --to parquet -o servers",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write part-00000, part-00001, ... to `DIR`"),
			toFlag("tsv, csv, parquet or arrow", "tsv"),
			partsFlag(),
		}, inputFlags(), runtimeFlags()),
		Action: runSplit,
	}
}

func runSplit(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "GRAPH", "PARTS"), requireFlags(c, "o")); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.SplitResult, error) {
		options := runner.SplitOptions{Parts: c.Args().Get(1), K: c.Int("k"), Output: c.String("output"), To: c.String("to"), Runtime: runtime}
		return runner.Split(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	var most runner.PartSummary
	for _, part := range result.Parts {
		most = runner.PartSummary{Vertices: max(most.Vertices, part.Vertices), Edges: max(most.Edges, part.Edges), Remote: max(most.Remote, part.Remote)}
	}
	return printSummary(c, result, append(graphLines(result.Graph),
		linef("parts", "%s, with at most %s, %s and %s", grouped(len(result.Parts)), counted(most.Vertices, "vertex", "vertices"),
			counted(most.Edges, "edge", "edges"), counted(most.Remote, "remote neighbour", "remote neighbours")),
		linef("result", "%s", c.String("output"))))
}
