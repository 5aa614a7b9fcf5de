package main

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

const workloadCategory = "Cascades"

// workloadFlags are those of every command that samples cascades or reads them from a log.
func workloadFlags() []cli.Flag {
	const category = workloadCategory
	return []cli.Flag{
		&cli.BoolFlag{Name: "undirected", Category: category, Usage: "content passes both ways along every edge", DisableDefaultText: true},
		&cli.StringFlag{Name: "model", Category: category, Usage: "`NAME`: ic for Independent Cascade, or lt for Linear Threshold", DefaultText: "ic"},
		&cli.StringFlag{Name: "probability", Category: category, Usage: "`P` of each edge: column, in-degree, uniform or a number", DefaultText: "column, or without one in-degree"},
		&cli.StringFlag{Name: "sources", Category: category, Usage: "a cascade starts from `N` users, or a number in a range", DefaultText: "1-50"},
		&cli.Int64Flag{Name: "samples", Category: category, Usage: "sample `N` cascades", DefaultText: "as many as are of use"},
		&cli.StringFlag{Name: "log", Category: category, Usage: "take the cascades from a `TABLE` of user, item and time", TakesFile: true},
		&cli.StringFlag{Name: "window", Category: category, Usage: "a logged item passes along an edge within `TIME`, such as 12h", DefaultText: "30d"},
	}
}

func workloadFrom(c *cli.Context) (w runner.Workload, err error) {
	w = runner.Workload{
		Undirected:  c.Bool("undirected"),
		Model:       strings.ToLower(c.String("model")),
		Probability: c.String("probability"),
		Samples:     c.Int64("samples"),
		Log:         c.String("log"),
	}
	if c.IsSet("sources") {
		if w.MinSources, w.MaxSources, err = parseSources(c.String("sources")); err != nil {
			return w, err
		}
	}
	if c.IsSet("window") {
		if w.Window, err = parseWindow(c.String("window")); err != nil {
			return w, err
		}
	}
	return w, refuseZeros(c, "samples")
}

// refuseZeros checks flags whose 0 the library would take for "not set".
func refuseZeros(c *cli.Context, names ...string) error {
	for _, name := range names {
		if c.IsSet(name) && c.Float64(name) == 0 {
			return fault.Inputf("--%s is 0: it must be above 0", name)
		}
	}
	return nil
}

func parseSources(text string) (least, most int, err error) {
	first, last, isRange := strings.Cut(text, "-")
	if !isRange {
		last = first
	}
	if least, err = strconv.Atoi(strings.TrimSpace(first)); err == nil {
		most, err = strconv.Atoi(strings.TrimSpace(last))
	}
	if err != nil || least < 1 || most < least {
		return 0, 0, fault.Inputf("--sources is %q: write a number from 1 up, or a rising range such as 1-50", text)
	}
	return least, most, nil
}

var longWindow = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([dwy])$`)

// parseWindow reads what time.ParseDuration does, and days, weeks and years of 365 days.
func parseWindow(text string) (time.Duration, error) {
	window, err := time.ParseDuration(text)
	if match := longWindow.FindStringSubmatch(text); match != nil {
		count, _ := strconv.ParseFloat(match[1], 64) // the pattern admits only numbers
		days := count * map[string]float64{"d": 1, "w": 7, "y": 365}[match[2]]
		window, err = time.Duration(min(9e18, days*float64(24*time.Hour))), nil
	}
	if err != nil || window <= 0 {
		return 0, fault.Inputf("--window is %q: write a time above 0 with its unit, such as 90s, 45m, 12h, 30d, 2w or 1y", text)
	}
	return window, nil
}

func workloadLines(w runner.WorkloadSummary) []summaryLine {
	if w.Model == "log" {
		text := fmt.Sprintf("%s in %s of a log", counted(w.Cascades, "item", "items"), counted(w.LogRows, "row", "rows"))
		if w.UnknownRows > 0 {
			text += fmt.Sprintf("; %s of unknown users skipped", counted(w.UnknownRows, "row", "rows"))
		}
		return []summaryLine{linef("cascades", "%s", text)}
	}
	sources := counted(w.MaxSources, "source", "sources")
	if w.MinSources < w.MaxSources {
		sources = grouped(w.MinSources) + " to " + sources
	}
	name := map[string]string{"ic": "Independent Cascade", "lt": "Linear Threshold"}[w.Model]
	probability := map[string]string{"column": "its weight", "in-degree": "1 over the follower's in-degree", "uniform": "a random number"}[w.Probability]
	lines := []summaryLine{linef("model", "%s from %s; an edge's probability is %s", name, sources, cmp.Or(probability, w.Probability))}
	if w.Cascades > 0 {
		lines = append(lines, linef("cascades", "%s sampled", grouped(w.Cascades)))
	}
	return lines
}

// mean writes an estimated count, with four digits or as a whole number.
func mean(x float64) string {
	if x >= 1000 {
		return grouped(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

func interval(e runner.Estimate) string {
	if e.Margin >= 10 {
		return mean(e.Mean) + " ± " + grouped(int64(math.Round(e.Margin)))
	}
	return fmt.Sprintf("%s ± %.2g", mean(e.Mean), e.Margin)
}
