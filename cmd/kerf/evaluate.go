package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, evaluateCommand) }

// evaluateMode measures another command's result.
type evaluateMode struct {
	trigger string     // the flag that selects the mode
	alias   string     // another that does, if any
	usage   string     // its arguments, for the usage text
	flags   []cli.Flag // all that it adds, the trigger too
	run     cli.ActionFunc
}

// evaluateModes makes each mode anew. Each mode's file adds its own, in init.
var evaluateModes []func() evaluateMode

func evaluateCommand() *cli.Command {
	return withModes(&cli.Command{
		Name:      "evaluate",
		Usage:     "measure any partition, or another command's result",
		UsageText: "kerf evaluate GRAPH PARTS [options]",
		Description: "PARTS is a table of ids and parts, or a METIS part file. Without -k, it tells the number of parts.\n" +
			"A file of communities is recognised.\n\n" +
			"Example:\n   kerf evaluate friends.txt.gz parts.tsv",
		Action: runEvaluate,
	}, "[options]")
}

// withModes adds the flags and the usage lines of evaluate to a command. Each line gets that ending.
func withModes(command *cli.Command, ending string) *cli.Command {
	command.Flags = slices.Concat(command.Flags, []cli.Flag{partsFlag()}, balanceFlags(), inputFlags(), runtimeFlags())
	names := lists.Map(command.Flags, flagName) // once, since every start of the program waits for this
	for _, newMode := range evaluateModes {
		mode := newMode()
		command.UsageText += "\nkerf " + command.Name + " " + mode.usage + " " + ending
		for _, flag := range mode.flags {
			if name := flagName(flag); !slices.Contains(names, name) {
				command.Flags, names = append(command.Flags, flag), append(names, name)
			}
		}
	}
	return command
}

func flagName(flag cli.Flag) string { return flag.Names()[0] }

func isOn(c *cli.Context, flag string) bool { return c.IsSet(flag) && c.Value(flag) != false }

// runEvaluate runs the mode whose trigger is set, and refuses the flags of the others.
func runEvaluate(c *cli.Context) error {
	chosen := evaluateMode{run: evaluatePartition}
	for _, newMode := range evaluateModes {
		mode := newMode()
		if !isOn(c, mode.trigger) {
			mode.trigger = mode.alias
		}
		if isOn(c, mode.trigger) {
			if chosen.trigger != "" {
				return fault.Inputf("--%s and --%s measure different things: give one of them", chosen.trigger, mode.trigger)
			}
			chosen = mode
		}
	}
	for _, newMode := range evaluateModes {
		mode := newMode()
		for _, flag := range mode.flags {
			if name := flagName(flag); c.IsSet(name) && name != "k" && !slices.Contains(lists.Map(chosen.flags, flagName), name) {
				return fault.Inputf("--%s has no effect without --%s: add that, or leave it out", name, mode.trigger)
			}
		}
	}
	if name := commandline.FirstSet(c, balanceFlags()); name != "" && chosen.trigger != "" {
		return fault.Inputf("--%s has no effect with --%s: leave one of them out", name, chosen.trigger)
	}
	return chosen.run(c)
}

// pageOf returns the file that kerf report writes. It is empty in kerf evaluate.
func pageOf(c *cli.Context) string { return c.String("output") }

func evaluatePartition(c *cli.Context) error {
	if err := requireArgs(c, "GRAPH", "PARTS"); err != nil {
		return err
	}
	if c.IsSet("k") && c.Int("k") == 0 {
		return fault.Inputf("-k is 0: it must be 1 or more")
	}
	placement, err := placementFrom(c)
	if err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.EvaluateResult, error) {
		options := runner.EvaluateOptions{Parts: c.Args().Get(1), K: c.Int("k"), Report: pageOf(c), Runtime: runtime}
		options.OrCommunities = commandline.FirstSet(c, append(balanceFlags(), partsFlag())) == ""
		options.VertexWeights, options.Balance, options.Shares = placement.VertexWeights, placement.Balance, placement.Shares
		return runner.Evaluate(c.Context, inputFrom(c, c.Args().First()), options)
	})
	if err != nil {
		return err
	}
	if result.Communities != nil {
		return printCommunities(c, result.Communities)
	}
	return printSummary(c, result, append(graphLines(result.Graph), qualityLines(result.Quality)...))
}
