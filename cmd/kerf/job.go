package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/chain"
	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, jobCommand) }

func jobCommand() *cli.Command {
	return &cli.Command{
		Name:      "job",
		Usage:     "run one MapReduce job on a graph or a stored data set",
		UsageText: "kerf job [NAME [INPUT -o OUTPUT [--param NAME=VALUE]... [options]]]",
		Description: `Alone, it lists the jobs; with only a NAME, that job's parameters and their defaults.
They are kerf's own parts, and may change from version to version. docs/chains.md has more.

Example:
   kerf job measure friends.txt -p k=8 -p 'partitions=[!parts parts.tsv]' -o -`,
		Flags: append([]cli.Flag{
			outputFlag("write the records to `PATH`: a folder for a data set, a .json file, or -"),
			&cli.StringSliceFlag{Name: "param", Aliases: []string{"p"}, Usage: "set a parameter: `NAME=VALUE`, with the value in YAML"},
			&cli.StringFlag{Name: "graph", Usage: "the `GRAPH` that !graph and !parts refer to", DefaultText: "INPUT", TakesFile: true},
		}, runtimeFlags()...),
		Action: runJob,
	}
}

func runJob(c *cli.Context) error {
	switch {
	case c.NArg() == 0:
		return listJobs(c)
	case c.NArg() == 1 && !c.IsSet("output"):
		return describeJob(c, c.Args().First())
	}
	if err := cmp.Or(requireArgs(c, "NAME", "INPUT"), requireFlags(c, "o")); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.StepResult, error) {
		return runner.RunJob(c.Context, c.Args().First(), runner.JobOptions{
			Input: c.Args().Get(1), Graph: c.String("graph"), Params: c.StringSlice("param"), Output: c.String("output"), Runtime: runtime,
		})
	})
	if err != nil && !errors.Is(err, runner.ErrDryRun) {
		return err
	}
	return printSummary(c, result, append([]summaryLine{linef("job", "%s", result.Job)}, jobLines(c, result)...))
}

func jobLines(c *cli.Context, step *runner.StepResult) (lines []summaryLine) {
	if !c.Bool("dry-run") {
		lines = append(lines, linef("records", "%s", grouped(step.Records)), linef("counters", "%s", commandline.CountersText(step.Counters)))
	}
	if step.Output != "" {
		lines = append(lines, linef("output", "%s", step.Output))
	}
	return lines
}

func listJobs(c *cli.Context) error {
	var infos []chain.JobInfo
	var lines []summaryLine
	for _, name := range engine.Names() {
		info, err := chain.Describe(name)
		if err != nil {
			return err
		}
		infos, lines = append(infos, info), append(lines, linef(name, "%s", info.Description))
	}
	return printSummary(c, map[string]any{"jobs": infos}, lines)
}

func describeJob(c *cli.Context, name string) error {
	info, err := chain.Describe(name)
	if err != nil {
		return err
	}
	lines := []summaryLine{linef("job", "%s: %s", name, info.Description), linef("input", "records of %s", info.Input), linef("output", "records of %s", info.Output)}
	width := 0
	for _, param := range info.Params {
		width = max(width, len(param.Type))
	}
	for i, param := range info.Params {
		text := fmt.Sprintf("%-*s  %s", width, param.Type, strings.TrimSpace(param.Usage+" "+defaultText(param, info.Params[:i])))
		lines = append(lines, summaryLine{"-p " + param.Name, strings.TrimSpace(text)})
	}
	return printSummary(c, info, lines)
}

// defaultText says what a parameter is if a step leaves it out, unless the line of its struct does.
func defaultText(param chain.Param, earlier []chain.Param) string {
	unless := ""
	if param.Unless != "" {
		unless = ", unless " + param.Unless + " is set"
	}
	switch {
	case param.Default != "":
		return "(default: " + param.Default + unless + ")"
	case param.Required:
		return "(required" + unless + ")"
	case slices.ContainsFunc(earlier, func(outer chain.Param) bool { return strings.HasPrefix(param.Name, outer.Name+".") }):
		return ""
	case strings.ContainsAny(param.Type, "[*"):
		return "(default: none)"
	case param.Type == "bool":
		return "(default: false)"
	}
	return "(default: 0)"
}
