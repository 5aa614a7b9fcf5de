package runner

import (
	"bufio"
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// mostLettersShown is where a report cuts an id short.
const mostLettersShown = 40

// name is what a page calls the graph.
func (in Input) name() string {
	if in.Path == "-" {
		return "standard input"
	}
	return cmp.Or(in.Path, "a graph in memory")
}

// checkReport refuses, before the work, a path for a report that is not free
// beside a command's inputs and its other results. Any of them may be empty.
func checkReport(env *jobs.Env, path string, inputs []string, results ...string) error {
	if path == "" {
		return nil
	}
	if info, err := env.FS.Stat(path); err == nil && info.IsDir() || strings.HasSuffix(path, "/") {
		return fault.Inputf("the report %s is a folder: name a file, such as %s", path, hdfsio.Join(path, "report.html"))
	}
	for _, result := range named(results) {
		if samePlace(path, result) || strings.HasPrefix(fullPath(result)+"/", fullPath(path)+"/") {
			return fault.Inputf("the report %s would take the place of the result %s: give it another name", path, result)
		}
	}
	return checkOutput(env, path, named(inputs)...)
}

// fullPath spells the path of a file, which need not exist yet, in one way.
func fullPath(path string) string {
	if hdfsio.IsHDFS(path) {
		return hdfsio.Join(path)
	}
	full, err := filepath.Abs(followLinks(path))
	if err != nil {
		return path
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(full)); err == nil {
		full = filepath.Join(dir, filepath.Base(full))
	}
	return filepath.ToSlash(full)
}

// writeReport composes and writes a page, unless path is empty. Commands call
// it last, so that a failure here loses no result.
func writeReport(ctx context.Context, env *jobs.Env, path, title, subject string, compose func() ([]report.Section, error)) error {
	if path == "" {
		return nil
	}
	env.Stage("reporting")
	sections, err := compose()
	if err != nil {
		return err
	}
	page := report.Page{Title: title, Subject: subject, Sections: sections}
	return writeOutput(ctx, env, path, func(w *bufio.Writer) error { return page.Write(w) })
}

func fact(label, value, note string) report.Fact {
	return report.Fact{Label: label, Value: value, Note: note}
}

func graphFact(g GraphSummary) report.Fact {
	return fact("Vertices", report.Number(g.Vertices), report.Number(g.Edges)+" edges")
}

func numberCell[N int | int64 | float64](n N) report.Cell { return report.Cell{Text: report.Number(n)} }

func countBar(count, most int) report.Cell {
	return report.Bar(report.Number(count), float64(count), float64(most), report.Accent)
}
