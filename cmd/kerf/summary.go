package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/internal/terminal"
)

// summaryLine is one labelled line of a summary.
type summaryLine struct{ label, text string }

func linef(label, format string, args ...any) summaryLine {
	return summaryLine{label, fmt.Sprintf(format, args...)}
}

// resultFlags are the flags, of any command, that name a result.
var resultFlags = []string{"output", "o", "report", "moves", "frequencies", "ids"}

// printSummary prints summary as JSON if --json asks for it, and else the lines.
// It prints to standard error if a result goes to standard output.
func printSummary(c *cli.Context, summary any, lines []summaryLine) error {
	out := c.App.Writer
	if slices.ContainsFunc(resultFlags, func(name string) bool { return paths.IsStdout(c.String(name)) }) {
		out = c.App.ErrWriter
	}
	if c.Bool("json") {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(summary)
	}
	width := 0
	for _, line := range lines {
		width = max(width, len(line.label))
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "%-*s  %s\n", width, line.label, line.text)
	}
	_, err := fmt.Fprint(out, terminal.Printable(text.String()))
	return err
}

func grouped[Count int | int64](count Count) string { return report.Grouped(int64(count)) }

// amount writes a weight or a cost in the user's units.
func amount(x float64) string {
	if whole := math.Round(x); math.Abs(x) < 1<<63 && (whole == x || math.Abs(x) >= 1e5) {
		return grouped(int64(whole))
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}
