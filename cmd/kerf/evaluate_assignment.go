package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() { evaluateModes = append(evaluateModes, assignmentMode) }

func assignmentMode() evaluateMode {
	return evaluateMode{
		trigger: "classes",
		usage:   "GRAPH ASSIGNMENT --users FILE --classes FILE",
		flags:   assignModelFlags(),
		run:     evaluateAssignment,
	}
}

func evaluateAssignment(c *cli.Context) error {
	model, err := assignModelFrom(c)
	if err := cmp.Or(requireArgs(c, "GRAPH", "ASSIGNMENT"), err); err != nil {
		return err
	}
	if c.IsSet("k") {
		return fault.Inputf("-k has no effect with --classes: leave it out")
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.AssignResult, error) {
		options := runner.EvaluateAssignmentOptions{Assignment: c.Args().Get(1), UserFile: c.String("users"), Directed: c.Bool("directed"), AssignModel: model, Report: pageOf(c), Runtime: runtime}
		options.Decentralized = c.Bool("decentralized")
		return runner.EvaluateAssignment(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	valid := linef("valid", "yes")
	if !result.Valid {
		valid = linef("valid", "no: %s, %s", counted(result.BrokenCapacities, "capacity is broken", "capacities are broken"), counted(result.SplitGroups, "group is split", "groups are split"))
	}
	return printSummary(c, result, append(assignmentLines(result), valid))
}
