package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"
)

func init() { commands = append(commands, reportCommand) }

func reportFlag() cli.Flag {
	return &cli.StringFlag{Name: "report", Usage: "also show the result on an HTML page in `FILE`", TakesFile: true}
}

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "show any partition on an HTML page",
		UsageText: "kerf report GRAPH PARTS -o FILE [options]",
		Description: "The page has the parts' sizes, the traffic between them and a comparison with hashing.\n\n" +
			"Example:\n   kerf report friends.txt.gz parts.tsv -o report.html",
		Flags:  slices.Concat([]cli.Flag{outputFlag("write the page to `FILE`"), partsFlag()}, balanceFlags(), inputFlags(), runtimeFlags()),
		Action: runReport,
	}
}

func runReport(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "GRAPH", "PARTS"), requireFlags(c, "o")); err != nil {
		return err
	}
	return measurePartition(c, c.String("output"))
}
