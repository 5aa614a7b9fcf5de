package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, alignCommand) }

func anchorsFlag() cli.Flag {
	return &cli.StringFlag{Name: "anchors", Usage: "a `TABLE` with one user a row, and that user's id in each graph", TakesFile: true}
}

func alignCommand() *cli.Command {
	return &cli.Command{
		Name:        "align",
		Usage:       "partition several networks so that a user's accounts share a server",
		UsageText:   "kerf align GRAPH GRAPH... --anchors FILE -k K -o DIR [options]",
		Description: "Example:\n   kerf align photos.txt chat.txt --anchors users.tsv -k 32 -o placed",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write 1.tsv, 2.tsv, ... to `DIR`, in the order of the graphs"),
			toFlag(partsFormats, "tsv"),
			reportFlag(),
			anchorsFlag(),
			&cli.Float64Flag{Name: "anchor-weight", Usage: "splitting an anchor costs as much as `W` cut edges", DefaultText: "anchors stay together"},
			&cli.StringFlag{Name: "datum-parts", Usage: "the first graph is deployed as in `FILE`, and does not move", TakesFile: true},
			&cli.StringFlag{Name: "balance", Usage: "balance, in every network, each of a `LIST`: vertices, edges or weight", DefaultText: "weight"},
		}, settingsFlags(), repartitionFlags("DIR"), inputFlags(), runtimeFlags()),
		Action: runAlign,
	}
}

func runAlign(c *cli.Context) error {
	if err := requireFlags(c, "anchors", "k", "o"); err != nil {
		return err
	}
	options := runner.AlignOptions{PartitionSettings: settingsFrom(c), Anchors: c.String("anchors"), DatumParts: c.String("datum-parts"), Output: c.String("output"), To: c.String("to"), Report: c.String("report")}
	options.AnchorWeight, options.Balance, options.Repartition = numberIfSet(c, "anchor-weight"), listFlag(c, "balance"), repartitionFrom(c)
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.AlignResult, error) {
		options.Runtime = runtime
		return runner.Align(c.Context, inputsFrom(c, c.Args().Slice()), options)
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, append(alignmentLines(result), linef("result", "%s, in %.2f s", options.Output, result.Seconds)))
}

func inputsFrom(c *cli.Context, paths []string) []runner.Input {
	return lists.Map(paths, func(path string) runner.Input { return inputFrom(c, path) })
}

func alignmentLines(result *runner.AlignResult) (lines []summaryLine) {
	for i, network := range result.Networks {
		lines = append(lines, linef(fmt.Sprint("network ", i+1), "%s", network.Path))
		for _, line := range slices.Concat(graphLines(network.Graph), qualityLines(network.Quality), moveLines(network.Moves, network.Graph)) {
			lines = append(lines, summaryLine{"  " + line.label, line.text})
		}
	}
	a := result.Anchors
	return append(lines,
		linef("anchors", "%s of %s together, %s split (users with several accounts)", grouped(a.Together), grouped(a.Count), grouped(a.Split)),
		linef("agreement", "%.3f (NMI, which is 1 if the networks group those users alike)", a.NMI))
}
