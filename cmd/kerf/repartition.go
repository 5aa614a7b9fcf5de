package main

import (
	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

// repartitionFlags takes what the paths are: FILE, or DIR with a file for each graph.
func repartitionFlags(place string) []cli.Flag {
	const category = "Repartitioning"
	return []cli.Flag{
		&cli.StringFlag{Name: "initial", Category: category, Usage: "start from the deployed partition in `" + place + "`", TakesFile: true},
		&cli.Float64Flag{Name: "move-cost", Category: category, Value: runner.DefaultMoveCost, Usage: "moving a vertex costs as much as `C` cut edges"},
		&cli.StringFlag{Name: "moves", Category: category, Usage: "write each moved vertex's id, old part and new part to `" + place + "`", TakesFile: true},
	}
}

func repartitionFrom(c *cli.Context) runner.Repartition {
	return runner.Repartition{Initial: c.String("initial"), MoveCost: c.Float64("move-cost"), Moves: c.String("moves")}
}

func moveLines(moves *runner.MoveSummary, g runner.GraphSummary) []summaryLine {
	if moves == nil {
		return nil
	}
	share := 100 * float64(moves.Moved) / float64(g.Vertices)
	return []summaryLine{linef("moves", "%s (%.2f%%); %s new, %s gone", counted(moves.Moved, "vertex", "vertices"), share, grouped(moves.Added), grouped(moves.Removed))}
}
