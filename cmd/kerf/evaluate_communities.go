package main

import (
	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() { evaluateModes = append(evaluateModes, communitiesMode) }

func communitiesMode() evaluateMode {
	return evaluateMode{
		trigger: "truth",
		alias:   "communities",
		usage:   "GRAPH COMMUNITIES [--truth FILE]",
		flags: []cli.Flag{
			&cli.StringFlag{Name: "truth", Usage: "compare communities with the true ones in `FILE`, by overlapping NMI and F1", TakesFile: true},
			&cli.BoolFlag{Name: "communities", Usage: "the file holds communities, even if it is a pipe or looks like a partition", DisableDefaultText: true},
		},
		run: evaluateCommunities,
	}
}

func evaluateCommunities(c *cli.Context) error {
	if err := requireArgs(c, "GRAPH", "COMMUNITIES"); err != nil {
		return err
	}
	if c.IsSet("truth") && c.String("truth") == "" {
		return requireFlags(c, "truth")
	}
	if c.IsSet("k") {
		return fault.Inputf("-k has no effect with --%s: leave it out", commandline.FirstSet(c, communitiesMode().flags))
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.EvaluateCommunitiesResult, error) {
		options := runner.EvaluateCommunitiesOptions{Found: c.Args().Get(1), Truth: c.String("truth"), Report: pageOf(c), Runtime: runtime}
		return runner.EvaluateCommunities(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	return printCommunities(c, result)
}

func printCommunities(c *cli.Context, r *runner.EvaluateCommunitiesResult) error {
	lines := append(graphLines(r.Graph), coverLines(r.Found, r.Graph, r.Coverage, r.Modularity)...)
	if !c.IsSet("truth") { // scores of 0 would read as a poor match
		return printSummary(c, map[string]any{"graph": r.Graph, "found": r.Found, "coverage": r.Coverage, "modularity": r.Modularity}, lines)
	}
	return printSummary(c, r, append(lines,
		coverLine("truth", r.Truth),
		linef("NMI", "%.4f (shared information; both scores are 1 for a perfect match)", r.NMI),
		linef("F1", "%.4f (%.4f over the true communities, %.4f over those found)", r.F1, r.TruthF1, r.FoundF1)))
}
