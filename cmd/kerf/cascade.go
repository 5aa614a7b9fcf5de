package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, cascadeCommand) }

func cascadeCommand() *cli.Command {
	const cascades, costs = workloadCategory, "Costs and balance"
	return &cli.Command{
		Name:      "cascade",
		Usage:     "partition so that re-shares send few messages between parts",
		UsageText: "kerf cascade GRAPH -k K -o FILE [options]",
		Description: "A row \"from to p\" says that content passes that way with probability p.\n\n" +
			"Examples:\n   kerf cascade follows.txt -k 32 -o parts.tsv --compare\n" +
			"   kerf cascade friends.txt --undirected --log shares.csv -k 32 -o parts.tsv",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write each vertex's id and part to `FILE`"),
			toFlag(partsFormats, "by the name"),
			reportFlag(),
			&cli.StringFlag{Name: "frequencies", Usage: "write each edge and the share of cascades that use it to `FILE`", TakesFile: true},
			&cli.BoolFlag{Name: "compare", Usage: "measure the result and the baselines on unseen cascades", DisableDefaultText: true},
			&cli.Float64Flag{Name: "theta", Category: cascades, Usage: "sample until every frequency is proved to be within `T`", DefaultText: "none"},
			&cli.Float64Flag{Name: "delta", Category: cascades, Usage: "the probability `D` that --theta is missed", DefaultText: "0.05"},
			&cli.Float64Flag{Name: "hold-out", Category: cascades, Value: runner.DefaultHoldOut, Usage: "choose the smoothing by, and report on, this `SHARE` of a log's items"},
			&cli.Float64Flag{Name: "blend", Category: costs, Usage: "an edge costs 1 + `ALPHA` * its frequency", DefaultText: "its frequency alone"},
			&cli.BoolFlag{Name: "balance-load", Category: costs, Usage: "balance the re-shares that parts receive, as well as their users", DisableDefaultText: true},
			&cli.Float64Flag{Name: "min-fill", Category: costs, Usage: "no part weighs less than `F` times its share"},
			&cli.StringFlag{Name: "baseline", Category: costs, Usage: "ignore cascades, and partition by `NAME`: probability, cut or random"},
			&cli.StringFlag{Name: "initial-frequencies", Category: "Repartitioning", Usage: "update the earlier --frequencies in `FILE`, and sample nothing", TakesFile: true},
		}, settingsFlags(), workloadFlags(), repartitionFlags("FILE"), inputFlags(), runtimeFlags()),
		Action: runCascade,
	}
}

func runCascade(c *cli.Context) error {
	workload, err := workloadFrom(c)
	if err := cmp.Or(requireArgs(c, "GRAPH"), requireFlags(c, "k", "o"), err, refuseZeros(c, "theta", "delta", "blend")); err != nil {
		return err
	}
	if c.IsSet("hold-out") && workload.Log == "" {
		return fault.Inputf("--hold-out is only for a log: give --log, or leave it out")
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.CascadeResult, error) {
		return runner.Cascade(c.Context, inputFrom(c, c.Args().First()), runner.CascadeOptions{
			PartitionSettings:  settingsFrom(c),
			Workload:           workload,
			Theta:              c.Float64("theta"),
			Delta:              c.Float64("delta"),
			HoldOut:            c.Float64("hold-out"),
			Blend:              c.Float64("blend"),
			BalanceLoad:        c.Bool("balance-load"),
			MinFill:            c.Float64("min-fill"),
			Baseline:           c.String("baseline"),
			Compare:            c.Bool("compare"),
			Repartition:        repartitionFrom(c),
			InitialFrequencies: c.String("initial-frequencies"),
			Output:             c.String("output"),
			To:                 c.String("to"),
			Frequencies:        c.String("frequencies"),
			Report:             c.String("report"),
			Runtime:            runtime,
		})
	})
	if err != nil {
		return err
	}
	lines := slices.Concat(graphLines(result.Graph), workloadLines(result.Workload), frequencyLines(result),
		qualityLines(result.Quality), messageLines(result), moveLines(result.Moves, result.Graph))
	return printSummary(c, result, append(lines, linef("result", "%s, in %.2f s", c.String("output"), result.Seconds)))
}

func frequencyLines(r *runner.CascadeResult) []summaryLine {
	switch {
	case r.FrequencyError != nil:
		return []summaryLine{linef("accuracy", "the estimates of how often each edge is used are off by about %.1f%%", 100**r.FrequencyError)}
	case r.NewEdges != nil:
		return []summaryLine{linef("updated", "the earlier frequencies, with %s", counted(*r.NewEdges, "new edge", "new edges"))}
	case r.Smoothing > 0:
		return []summaryLine{linef("smoothing", "%.0f%% of the edges' use is guessed from how busy users are, and the rest is from the log", 100*r.Smoothing)}
	}
	return nil
}

func messageLines(r *runner.CascadeResult) []summaryLine {
	lines := []summaryLine{linef("messages", "%s between parts in the average cascade, out of its %s re-shares", mean(r.Messages), mean(r.Transfers))}
	if r.Trial == nil {
		return lines
	}
	on := counted(r.Trial.Cascades, "fresh sample", "fresh samples")
	if r.Workload.Model == "log" {
		on = counted(r.Trial.Cascades, "held-out item", "held-out items") + ", partitioned without them"
	}
	lines = append(lines, linef("unseen", "%s messages, measured on %s", interval(r.Trial.Messages), on))
	for _, baseline := range r.Trial.Baselines {
		text := fmt.Sprintf("%s with --baseline %s", interval(baseline.Messages), baseline.Name)
		if baseline.Messages.Mean > 0 {
			text += fmt.Sprintf("; the result saves %.0f%%", 100*(1-r.Trial.Messages.Mean/baseline.Messages.Mean))
		}
		lines = append(lines, linef("", "%s", text))
	}
	return lines
}
