package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

func init() { commands = append(commands, communitiesCommand) }

func communitiesCommand() *cli.Command {
	return &cli.Command{
		Name:      "communities",
		Usage:     "find communities that may overlap",
		UsageText: "kerf communities GRAPH -o FILE [options]\nkerf communities GRAPH --explain ID [options]",
		Description: "Vertices join, leave and switch communities until none gains by it. No option is needed.\n\n" +
			"Example:\n   kerf communities friends.txt.gz -o communities.tsv",
		Flags: slices.Concat([]cli.Flag{
			outputFlag("write the ids of each community on a line of `FILE`"),
			toFlag("tsv, csv, parquet or arrow", "by the name"),
			reportFlag(),
			&cli.BoolFlag{Name: "by-vertex", Usage: "write an id and a community on each line instead", DisableDefaultText: true},
			&cli.StringSliceFlag{Name: "explain", Usage: "show the neighbours of vertex `ID`, grouped by its communities", KeepSpace: true},
			&cli.StringFlag{Name: "known", Usage: "start from the memberships in `FILE`, and keep them", TakesFile: true},
			&cli.BoolFlag{Name: "directed", Usage: "each edge is an arc from its first vertex to its second", DisableDefaultText: true},
			presetFlag(), seedFlag(),
			&cli.Float64Flag{Name: "loss", Usage: "each community beyond its first costs a vertex `EDGES`", DefaultText: "fitted; 2 for the paper"},
			&cli.Float64Flag{Name: "density", Usage: "a member must know about this `SHARE` of its community; at 0, more than by chance", DefaultText: "0 or 0.2, from the graph"},
			&cli.Int64Flag{Name: "lane-edges", Usage: "one task plays `N` edges; fewer spread wider", DefaultText: "134217728"},
		}, inputFlags(), runtimeFlags()),
		Action: runCommunities,
	}
}

func runCommunities(c *cli.Context) error {
	var needed []string
	if !c.IsSet("explain") || c.IsSet("o") || c.IsSet("to") || c.Bool("by-vertex") {
		needed = []string{"o"}
	}
	if err := cmp.Or(requireArgs(c, "GRAPH"), requireFlags(c, needed...)); err != nil {
		return err
	}
	result, err := withRuntime(c, func(runtime runner.Runtime) (*runner.CommunitiesResult, error) {
		return runner.Communities(c.Context, inputFrom(c, c.Args().First()), runner.CommunitiesOptions{
			Preset:    c.String("preset"),
			Loss:      numberIfSet(c, "loss"),
			Density:   numberIfSet(c, "density"),
			Directed:  c.Bool("directed"),
			Known:     c.String("known"),
			Explain:   c.StringSlice("explain"),
			Seed:      c.Uint64("seed"),
			LaneEdges: c.Int64("lane-edges"),
			Output:    c.String("output"),
			To:        c.String("to"),
			ByVertex:  c.Bool("by-vertex"),
			Report:    c.String("report"),
			Runtime:   runtime,
		})
	})
	if err != nil {
		return err
	}
	lines := slices.Concat(graphLines(result.Graph), coverLines(result.CoverSummary, result.Graph, result.Coverage, result.Modularity), ruleLines(result.Rules))
	if c.IsSet("o") {
		lines = append(lines, linef("result", "%s, in %.2f s", c.String("output"), result.Seconds))
	}
	for _, vertex := range result.Explained {
		lines = append(lines, explainedLines(vertex)...)
	}
	return printSummary(c, result, lines)
}

func numberIfSet(c *cli.Context, name string) *float64 {
	if c.IsSet(name) {
		return new(c.Float64(name))
	}
	return nil
}

func coverLine(label string, cover runner.CoverSummary) summaryLine {
	return linef(label, "%s, of %s to %s vertices (median %s)", grouped(cover.Communities), grouped(cover.SmallestSize), grouped(cover.LargestSize), grouped(cover.MedianSize))
}

func coverLines(cover runner.CoverSummary, g runner.GraphSummary, coverage, modularity float64) []summaryLine {
	lines := []summaryLine{
		coverLine("communities", cover),
		linef("overlap", "%s in several communities, and none in more than %s", counted(cover.Overlapping, "vertex", "vertices"), grouped(cover.MostMemberships)),
	}
	if cover.Members < g.Vertices {
		lines = append(lines, linef("left out", "%s in no community", counted(g.Vertices-cover.Members, "vertex", "vertices")))
	}
	return append(lines,
		linef("coverage", "%.2f%% of the edge weight is within communities", 100*coverage),
		linef("modularity", "%.3f (that share, less what random edges would give; higher is better)", modularity))
}

func ruleLines(rules runner.GameRules) []summaryLine {
	member := "a member has more edges to its community than chance would give"
	if rules.Density > 0 {
		member = fmt.Sprintf("a member has edges to about %.3g%% of its community, or more", 100*rules.Density)
	}
	further := fmt.Sprintf("a further community must give it a surplus of over %v edges (--loss)", rules.Loss)
	if rules.Spread > 0 {
		further += ", and more if it has many"
	}
	return []summaryLine{linef("rules", "%s (--density %v)", member, rules.Density), {"", further}}
}

func explainedLines(vertex runner.ExplainedVertex) []summaryLine {
	lines := []summaryLine{linef("vertex", "%s, in %s", listIDs(vertex.ID), counted(len(vertex.Groups), "community", "communities"))}
	for _, group := range vertex.Groups {
		lines = append(lines, summaryLine{fmt.Sprint("  in ", group.Community), cmp.Or(listIDs(group.Neighbors...), "(no neighbours)")})
	}
	if len(vertex.Others) > 0 {
		lines = append(lines, summaryLine{"  in none", listIDs(vertex.Others...)})
	}
	return lines
}

// listIDs quotes the ids that could be taken for two, or that a terminal would act on.
func listIDs(ids ...string) string {
	shown := slices.Clone(ids)
	for i, id := range ids {
		if quoted := strconv.Quote(id); len(quoted) != len(id)+2 || strings.Contains(id, ",") {
			shown[i] = quoted
		}
	}
	return strings.Join(shown, ", ")
}
