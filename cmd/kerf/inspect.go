package main

import (
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, inspectCommand) }

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "show how a graph's file is understood, and its first edges",
		UsageText: "kerf inspect GRAPH [options]",
		Description: "Only the start of the file is read. Try the flags here, and then give them to any other command.\n\n" +
			"Example:\n   kerf inspect calls.csv --columns caller,callee,minutes",
		Flags: append(inputFlags(),
			&cli.BoolFlag{Name: "directed", Usage: "read each edge as an arc, as cascade does, and assign and communities with this flag", DisableDefaultText: true},
			&cli.BoolFlag{Name: "json", Usage: "print it as JSON", DisableDefaultText: true},
			&cli.BoolFlag{Name: "quiet", Usage: "show no progress", DisableDefaultText: true}),
		Action: runInspect,
	}
}

func runInspect(c *cli.Context) error {
	if err := requireArgs(c, "GRAPH"); err != nil {
		return err
	}
	options := runner.InspectOptions{Directed: c.Bool("directed"), Runtime: runner.Runtime{Warn: commandline.Warner(c.App)}}
	result, err := runner.Inspect(c.Context, inputFrom(c, c.Args().First()), options)
	if err != nil {
		return err
	}
	lines := []summaryLine{linef("read as", "%s", result.ReadAs)}
	link := "--"
	if options.Directed {
		link = "->"
	}
	for _, e := range result.Edges {
		line := linef("edge", "%s %s %s", shownID(e.From), link, shownID(e.To))
		if e.Weight != nil {
			line.text += ", weight " + strconv.FormatFloat(*e.Weight, 'g', 15, 64)
		}
		lines = append(lines, line)
	}
	return printSummary(c, result, lines)
}

// shownID quotes an id whose ends or characters would not show.
func shownID(id string) string {
	if quoted := strconv.Quote(id); quoted[1:len(quoted)-1] != id || strings.ContainsAny(id, " ,") {
		return quoted
	}
	return id
}
