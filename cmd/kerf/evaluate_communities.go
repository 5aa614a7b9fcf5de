package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() { evaluateModes = append(evaluateModes, communitiesMode) }

func communitiesMode() evaluateMode {
	return evaluateMode{
		trigger: "truth",
		usage:   "kerf evaluate GRAPH COMMUNITIES --truth FILE [options]",
		flags:   []cli.Flag{&cli.StringFlag{Name: "truth", Usage: "compare communities with the true ones in `FILE`, by overlapping NMI and F1", TakesFile: true}},
		run:     evaluateCommunities,
	}
}

func evaluateCommunities(c *cli.Context) error {
	if err := cmp.Or(requireArgs(c, "GRAPH", "COMMUNITIES"), requireFlags(c, "truth")); err != nil {
		return err
	}
	if c.IsSet("k") {
		return fault.Inputf("-k has no effect with --truth: leave it out")
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.EvaluateCommunitiesResult, error) {
		options := runner.EvaluateCommunitiesOptions{Found: c.Args().Get(1), Truth: c.String("truth"), Runtime: runtime}
		return runner.EvaluateCommunities(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, append(graphLines(result.Graph),
		coverLine("found", result.Found),
		coverLine("truth", result.Truth),
		linef("NMI", "%.4f", result.NMI),
		linef("F1", "%.4f (%.4f over the true communities, %.4f over those found)", result.F1, result.TruthF1, result.FoundF1)))
}
