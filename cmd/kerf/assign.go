package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, assignCommand) }

func assignCommand() *cli.Command {
	return &cli.Command{
		Name:      "assign",
		Usage:     "give each user an event or class that is near, and that friends get too",
		UsageText: "kerf assign GRAPH --users FILE --classes FILE -o FILE [options]",
		Description: "Both tables have the columns id,lat,lon or id,x,y, and may have topics. Users may have a group\n" +
			"that stays together, and classes a min and a max.\n\n" +
			"Example:\n   kerf assign friends.txt --users users.csv --classes events.csv -o invitations.tsv",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write each user's id and class to `FILE`"),
			toFlag("tsv, csv, parquet or arrow", "by the name"),
			reportFlag(),
			&cli.StringFlag{Name: "method", Usage: "`NAME`: best for the lowest cost, local for a quicker search, game so that no user would rather move", DefaultText: "by --preset, or best"},
			&cli.StringFlag{Name: "initial", Usage: "start from the earlier result in `FILE`", TakesFile: true},
			presetFlag(), seedFlag(),
		}, assignModelFlags(), inputFlags(), runtimeFlags()),
		Action: runAssign,
	}
}

func runAssign(c *cli.Context) error {
	model, err := assignModelFrom(c)
	if err := cmp.Or(requireArgs(c, "GRAPH"), requireFlags(c, "o"), err); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.AssignResult, error) {
		return runner.Assign(c.Context, inputFrom(c, c.Args().First()), runner.AssignOptions{
			UserFile:      c.String("users"),
			Directed:      c.Bool("directed"),
			AssignQuery:   runner.AssignQuery{AssignModel: model, Preset: c.String("preset"), Method: c.String("method"), StartFile: c.String("initial"), Seed: c.Uint64("seed")},
			Decentralized: c.Bool("decentralized"),
			Output:        c.String("output"),
			To:            c.String("to"),
			Report:        c.String("report"),
			Runtime:       runtime,
		})
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, append(assignmentLines(result),
		linef("method", "%s, in %s", result.Method, counted(result.Rounds, "round", "rounds")),
		linef("result", "%s, in %.2f s", c.String("output"), result.Seconds)))
}
