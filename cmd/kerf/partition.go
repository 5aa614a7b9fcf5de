package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, partitionCommand) }

func partitionCommand() *cli.Command {
	objective := &cli.StringFlag{Name: "objective", Value: "cut", Usage: "minimise `WHAT`: cut (edges between parts) or volume (copies of vertices in other parts; --move-cost is then in copies)"}
	return &cli.Command{
		Name:        "partition",
		Usage:       "divide a graph into balanced parts with few edges between them",
		UsageText:   "kerf partition GRAPH -k K -o FILE [options]",
		Description: "Example:\n   kerf partition friends.txt.gz -k 32 -o parts.tsv",
		Flags:       slices.Concat([]cli.Flag{outputFlag("write each vertex's id and part to `FILE`"), toFlag(partsFormats, "by the name"), reportFlag(), objective}, settingsFlags(), placementFlags(), repartitionFlags("FILE"), inputFlags(), runtimeFlags()),
		Action:      runPartition,
	}
}

func runPartition(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "GRAPH"), requireFlags(c, "k", "o")); err != nil {
		return err
	}
	placement, err := placementFrom(c)
	if err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.PartitionResult, error) {
		options := runner.PartitionOptions{PartitionSettings: settingsFrom(c), Objective: c.String("objective"), Placement: placement, Repartition: repartitionFrom(c), Output: c.String("output"), To: c.String("to"), Report: c.String("report"), Runtime: runtime}
		return runner.Partition(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	lines := slices.Concat(graphLines(result.Graph), qualityLines(result.Quality), moveLines(result.Moves, result.Graph))
	return printSummary(c, result, append(lines, linef("result", "%s, in %.2f s", c.String("output"), result.Seconds)))
}
