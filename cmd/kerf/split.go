package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/partition"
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
	q := &partition.Quality{K: len(result.Parts)}
	for _, part := range result.Parts {
		q.PartSizes, q.PartEdges, q.PartCopies = append(q.PartSizes, int(part.Vertices)), append(q.PartEdges, part.Edges), append(q.PartCopies, part.Remote)
	}
	q.RateLoads(partition.Placement{})
	return printSummary(c, result, append(slices.Concat(graphLines(result.Graph), partLines(q), loadLines(q)), linef("result", "%s", c.String("output"))))
}
