package main

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
)

// summaryLine is one labelled line of a summary.
type summaryLine struct{ label, text string }

func linef(label, format string, args ...any) summaryLine {
	return summaryLine{label, fmt.Sprintf(format, args...)}
}

// printSummary prints summary as JSON if --json asks for it, and else the lines.
// It gives way to a result that goes to standard output.
func printSummary(c *cli.Context, summary any, lines []summaryLine) error {
	out := c.App.Writer
	if isStdout(c.String("output")) || isStdout(c.String("report")) {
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
	_, err := fmt.Fprint(out, text.String())
	return err
}

func isStdout(path string) bool { return path == "-" || path == "/dev/stdout" }

// grouped writes a count with commas between its thousands.
func grouped[Count int | int64](count Count) string {
	digits := strconv.FormatInt(int64(count), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// amount writes a weight or a cost in the user's units.
func amount(x float64) string {
	if whole := int64(x); float64(whole) == x {
		return grouped(whole)
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}
