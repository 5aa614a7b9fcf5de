package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

// inputFlags are those of every command that reads a graph.
func inputFlags() []cli.Flag {
	const category = "Reading the graph"
	guessed := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Category: category, Usage: usage, DefaultText: "guessed"}
	}
	return []cli.Flag{
		guessed("format", "the graph's `FORMAT`: edges, adjacency, metis or mtx"),
		guessed("encoding", "the text's `CHARSET`, such as utf-16le or windows-1250"),
		guessed("separator", "`SEP` between columns: blank, tab, comma, semicolon, \\001 or one character"),
		guessed("header", "whether the first row names the columns: `yes|no`"),
		guessed("columns", "`FROM,TO[,WEIGHT]`, by name or by position from 1"),
		guessed("decimal", "the decimal `MARK` of weights: point or comma"),
		&cli.IntFlag{Name: "skip-lines", Category: category, Usage: "ignore the first `N` lines of an edge list"},
		&cli.BoolFlag{Name: "unweighted", Category: category, Usage: "ignore the weights of edges", DisableDefaultText: true},
	}
}

func inputFrom(c *cli.Context, path string) runner.Input {
	in := runner.Input{
		Path:       path,
		Format:     c.String("format"),
		Encoding:   c.String("encoding"),
		Separator:  c.String("separator"),
		Header:     c.String("header"),
		SkipLines:  c.Int("skip-lines"),
		Decimal:    c.String("decimal"),
		Unweighted: c.Bool("unweighted"),
	}
	if c.IsSet("columns") {
		in.Columns = strings.Split(c.String("columns"), ",")
	}
	return in
}

func graphLines(g runner.GraphSummary) []summaryLine {
	lines := []summaryLine{linef("graph", "%s, %s", counted(g.Vertices, "vertex", "vertices"), counted(g.Edges, "edge", "edges"))}
	if g.ReadAs != "" {
		lines = append(lines, linef("read as", "%s", g.ReadAs))
	}
	var cleaned []string
	if g.LoopsDropped > 0 {
		cleaned = append(cleaned, counted(g.LoopsDropped, "self-loop", "self-loops")+" dropped")
	}
	if g.RepeatsMerged > 0 {
		cleaned = append(cleaned, counted(g.RepeatsMerged, "repeated edge", "repeated edges")+" merged")
	}
	if cleaned != nil {
		lines = append(lines, linef("cleaned", "%s", strings.Join(cleaned, ", ")))
	}
	return lines
}

func counted[Count int | int64](count Count, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return grouped(count) + " " + many
}
