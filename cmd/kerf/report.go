package main

import (
	"github.com/urfave/cli/v2"
)

func init() { commands = append(commands, reportCommand) }

func reportFlag() cli.Flag {
	return &cli.StringFlag{Name: "report", Usage: "also show the result on an HTML page in `FILE`", TakesFile: true}
}

func reportCommand() *cli.Command {
	return withModes(&cli.Command{
		Name:      "report",
		Usage:     "show any partition, or another command's result, on an HTML page",
		UsageText: "kerf report GRAPH PARTS -o FILE [options]",
		Description: "It takes what kerf evaluate takes, and draws the page that the command's own --report would.\n\n" +
			"Example:\n   kerf report friends.txt.gz parts.tsv -o report.html",
		Flags:  []cli.Flag{outputFlag("write the page to `FILE`")},
		Action: runReport,
	}, "-o FILE [options]")
}

func runReport(c *cli.Context) error {
	if err := requireFlags(c, "o"); err != nil {
		return err
	}
	return runEvaluate(c)
}
