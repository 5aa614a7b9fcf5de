package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, evaluateCommand) }

func evaluateCommand() *cli.Command {
	return &cli.Command{
		Name:      "evaluate",
		Usage:     "measure the cut, balance and communication volume of any partition",
		UsageText: "kerf evaluate GRAPH PARTS [options]",
		Description: "PARTS is a table of ids and parts, or a METIS part file. Without -k, it tells the number of parts.\n\n" +
			"Example:\n   kerf evaluate friends.txt.gz parts.tsv",
		Flags:  slices.Concat([]cli.Flag{partsFlag()}, inputFlags(), runtimeFlags()),
		Action: runEvaluate,
	}
}

func runEvaluate(c *cli.Context) error {
	if err := requireArgs(c, "GRAPH", "PARTS"); err != nil {
		return err
	}
	if c.IsSet("k") && c.Int("k") == 0 {
		return fault.Inputf("-k is 0: it must be 1 or more")
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.EvaluateResult, error) {
		options := runner.EvaluateOptions{Parts: c.Args().Get(1), K: c.Int("k"), Runtime: runtime}
		return runner.Evaluate(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, append(graphLines(result.Graph), qualityLines(result.Quality)...))
}
