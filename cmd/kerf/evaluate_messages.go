package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { evaluateModes = append(evaluateModes, messagesMode) }

func messagesMode() evaluateMode {
	return evaluateMode{
		trigger: "messages",
		usage:   "GRAPH PARTS --messages [--log FILE]",
		flags: append(workloadFlags(), seedFlag(),
			&cli.BoolFlag{Name: "messages", Category: workloadCategory, Usage: "estimate the messages that a cascade sends between parts", DisableDefaultText: true}),
		run: evaluateMessages,
	}
}

func evaluateMessages(c *cli.Context) error {
	workload, err := workloadFrom(c)
	if err := cmp.Or(requireArgs(c, "GRAPH", "PARTS"), err, refuseZeros(c, "k")); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.MessagesResult, error) {
		options := runner.MessagesOptions{Parts: c.Args().Get(1), K: c.Int("k"), Workload: workload, Seed: c.Uint64("seed"), Report: pageOf(c), Runtime: runtime}
		return runner.EvaluateMessages(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	return printSummary(c, result, slices.Concat(graphLines(result.Graph), workloadLines(result.Workload), []summaryLine{
		linef("transfers", "%s re-shares in the average cascade (95%% confidence)", interval(result.Transfers)),
		linef("messages", "%s of those go between the %s", interval(result.Messages), counted(result.K, "part", "parts")),
		linef("random", "%s would if users were placed at random", mean(result.RandomMessages)),
	}))
}
