//go:build unix

// Command bench runs kerf beside gpmetis, KaMinPar and Mt-KaHyPar, where those are
// installed, and prints each one's cut, balance, time and peak memory. It
// recomputes the cuts from the part files, with no code of kerf's.
//
//	go run ./bench [-k 32] [-repeats 3] [-only REGEXP] [-plot FILE.svg] GRAPH...
//
// A GRAPH written as cliques:FILE has a clique on each line.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type settings struct {
	k, repeats       int
	kerf, only, plot string
	work             string
}

func main() {
	var s settings
	flag.IntVar(&s.k, "k", 32, "the number of parts")
	flag.IntVar(&s.repeats, "repeats", 3, "runs of each tool, with seeds from 1; the mean cut and the median time are shown")
	flag.StringVar(&s.kerf, "kerf", "", "the kerf binary (default: built from this checkout)")
	flag.StringVar(&s.only, "only", "", "run only the tools whose names match, and gpmetis")
	flag.StringVar(&s.plot, "plot", "", "draw cut against time, as ratios to gpmetis, in this SVG file")
	flag.Parse()
	if err := s.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (s *settings) run(graphs []string) (err error) {
	if len(graphs) == 0 || s.k < 2 || s.repeats < 1 {
		return errors.New("name one graph or more, after the flags; -k is 2 or more, and -repeats 1 or more")
	}
	only, err := regexp.Compile(s.only)
	if err != nil {
		return err
	}
	if s.work, err = os.MkdirTemp("", "kerf-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.work)) }()
	if s.kerf == "" {
		s.kerf = filepath.Join(s.work, "kerf")
		if err := quietly(exec.Command("go", "build", "-o", s.kerf, "github.com/kerf/kerf/cmd/kerf")); err != nil {
			return err
		}
	}
	tools := slices.DeleteFunc(installedTools(s.kerf), func(t tool) bool { return t.name != baseline && !only.MatchString(t.name) })
	fmt.Printf("| %-28s | %-18s | %10s | %7s | %8s | %6s |\n|---|---|--:|--:|--:|--:|\n", "Graph", "Tool", "Cut", "Balance", "Seconds", "MiB")
	var rows [][]figures
	for _, graph := range graphs {
		row, err := s.compare(graph, tools)
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	return s.summarize(tools, rows)
}

// compare gives every tool the same METIS file.
func (s *settings) compare(graph string, tools []tool) ([]figures, error) {
	input := filepath.Join(s.work, "input.graph")
	source := graph
	if cliques, ok := strings.CutPrefix(graph, cliquesPrefix); ok {
		source = filepath.Join(s.work, "cliques.txt")
		if err := expandCliques(cliques, source); err != nil {
			return nil, err
		}
	}
	if err := quietly(exec.Command(s.kerf, "convert", "--quiet", "-o", input, "--", source)); err != nil {
		return nil, err
	}
	var row []figures
	for _, t := range tools {
		f, err := t.measure(input, s.k, s.repeats)
		if err != nil {
			return nil, fmt.Errorf("%s on %s: %w", t.name, graph, err)
		}
		fmt.Printf("| %-28s | %-18s | %10.0f | %7.3f | %8.2f | %6.0f |\n", filepath.Base(graph), t.name, f.cut, f.balance, f.seconds, f.mebibytes)
		row = append(row, f)
	}
	return row, nil
}

func quietly(command *exec.Cmd) error {
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", filepath.Base(command.Path), err, strings.TrimSpace(string(output)))
	}
	return nil
}
