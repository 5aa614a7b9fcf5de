package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() {
	evaluateModes = append(evaluateModes, func() evaluateMode {
		return evaluateMode{
			trigger: "anchors",
			usage:   "GRAPH GRAPH... DIR --anchors FILE",
			flags:   []cli.Flag{anchorsFlag()},
			run:     evaluateAlignment,
		}
	})
}

func evaluateAlignment(c *cli.Context) error {
	args := c.Args().Slice()
	if len(args) < 3 {
		return fault.Inputf("with --anchors, %s takes two graphs or more, and then the folder that align wrote or a partition of each", c.Command.Name)
	}
	graphs := len(args) - 1
	if info, err := os.Stat(args[graphs]); err == nil && !info.IsDir() && len(args)%2 == 0 {
		graphs = len(args) / 2
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.AlignResult, error) {
		options := runner.EvaluateAlignmentOptions{Anchors: c.String("anchors"), Parts: args[graphs:], K: c.Int("k"), Report: pageOf(c), Runtime: runtime}
		return runner.EvaluateAlignment(c.Context, inputsFrom(c, args[:graphs]), options)
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, alignmentLines(result))
}
