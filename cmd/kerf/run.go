package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, runCommand) }

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "check a chain of commands and jobs, and then run it",
		UsageText: "kerf run CHAIN.yaml [options]",
		Description: `A step is a command, with args and flags, or a job, with graph or input, params and output.
The options below hold for all steps. docs/chains.md has the format.

Example:
   version: 1
   steps:
     - command: partition
       args: [friends.txt]
       flags: {k: 8, output: parts.tsv}
     - job: measure
       graph: friends.txt
       params: {k: 8, partitions: [!parts parts.tsv]}
       output: traffic.json`,
		Flags:  runtimeFlags(),
		Action: runChain,
	}
}

// chainRuntime is the context's key for the runner.Runtime of the chain that a command is a step of.
type chainRuntime struct{}

// stepSummary is a step's result with what its command printed.
type stepSummary struct {
	runner.StepResult
	Summary json.RawMessage `json:"summary,omitempty"`
}

func runChain(c *cli.Context) error {
	if err := requireArgs(c, "CHAIN.yaml"); err != nil {
		return err
	}
	var printed [][]byte // by each command, in turn
	steps, err := withRuntime(c, func(runtime runner.Runtime) ([]runner.StepResult, error) {
		command := func(ctx context.Context, words []string, stepRuntime runner.Runtime) error {
			text, err := runStep(context.WithValue(ctx, chainRuntime{}, stepRuntime), words, c.Bool("json"))
			if stepRuntime.DryRun == runtime.DryRun {
				printed = append(printed, text)
			}
			return err
		}
		return runner.RunChain(c.Context, c.Args().First(), runner.ChainOptions{Command: command, Runtime: runtime})
	})
	if err != nil && !errors.Is(err, runner.ErrDryRun) {
		return err
	}
	return printSteps(c, steps, printed)
}

// runStep runs a command in this process, and returns its summary.
func runStep(ctx context.Context, words []string, asJSON bool) ([]byte, error) {
	app := newApp()
	command := app.Command(words[0])
	if command == nil {
		return nil, fault.Inputf("there is no command %q: see kerf --help", words[0])
	}
	if !isStepCommand(command) {
		return nil, fault.Inputf("%s cannot be a step of a chain", command.Name)
	}
	for _, word := range words[1:slices.Index(words, "--")] {
		name, _, _ := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if slices.ContainsFunc(append(runtimeFlags(), cli.HelpFlag), func(f cli.Flag) bool { return slices.Contains(f.Names(), name) }) {
			return nil, fault.Inputf("%s holds for the whole chain: give it to kerf run", commandline.Dashed(name))
		}
	}
	var printed bytes.Buffer
	app.Writer, app.ErrWriter = &printed, &printed
	err := app.RunContext(ctx, slices.Concat([]string{"kerf", words[0], "--json=" + strconv.FormatBool(asJSON)}, words[1:]))
	return printed.Bytes(), err
}

// isStepCommand reports whether a command takes runtimeFlags, and is not a chain itself.
func isStepCommand(command *cli.Command) bool {
	return commandline.TakesValue(command, "engine") && command.Name != "run" && command.Name != "job"
}

func printSteps(c *cli.Context, steps []runner.StepResult, printed [][]byte) error {
	summaries := make([]stepSummary, len(steps))
	var text strings.Builder
	for i, step := range steps {
		summaries[i].StepResult = step
		if step.Job != "" {
			fmt.Fprintf(&text, "step %s: job %s\n", step.Name, step.Job)
			for _, line := range jobLines(c, &step) {
				fmt.Fprintf(&text, "  %-8s  %s\n", line.label, line.text)
			}
			continue
		}
		summaries[i].Summary, printed = printed[0], printed[1:]
		fmt.Fprintf(&text, "step %s: %s\n", step.Name, step.Command[0])
		for line := range bytes.Lines(summaries[i].Summary) {
			fmt.Fprintf(&text, "  %s", line)
		}
	}
	if slices.ContainsFunc(steps, writesToStdout) {
		c.App.Writer = c.App.ErrWriter
	}
	if c.Bool("json") {
		return printSummary(c, map[string]any{"steps": summaries}, nil)
	}
	_, err := fmt.Fprint(c.App.Writer, text.String())
	return err
}

func writesToStdout(step runner.StepResult) bool {
	return paths.IsStdout(step.Output) || slices.ContainsFunc(step.Command, func(word string) bool {
		name, value, _ := strings.Cut(strings.TrimLeft(word, "-"), "=")
		return slices.Contains(resultFlags, name) && paths.IsStdout(value)
	})
}
