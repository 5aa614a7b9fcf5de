package main

import (
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/runner"
)

func qualityLines(quality runner.Quality) []summaryLine {
	q := (*partition.Quality)(&quality)
	return slices.Concat(partLines(q), []summaryLine{
		linef("cut", "%s (%.2f%% of the edge weight)", amount(q.Cut), 100*q.CutRatio),
		linef("volume", "%s (copies of vertices that other parts need)", grouped(q.CommunicationVolume)),
		linef("balance", "%s (fullest part over its share)", q.LabelledBalance()),
	}, loadLines(q))
}

// partLines lists what each part holds, or of many parts the fullest.
func partLines(q *partition.Quality) []summaryLine {
	const mostListed, fullestListed = 32, 5
	lines := []summaryLine{linef("parts", "%s, of %s to %s vertices", grouped(q.K), grouped(slices.Min(q.PartSizes)), grouped(slices.Max(q.PartSizes)))}
	listed := q.Fullest(mostListed)
	if q.K > mostListed {
		listed = listed[:fullestListed]
		lines[0].text += "; these have the most edges, and --json lists all"
	}
	rows := [][4]string{{"part", "vertices", "edges", "remote copies"}}
	for _, part := range listed {
		rows = append(rows, [4]string{fmt.Sprint(part), grouped(q.PartSizes[part]), grouped(q.PartEdges[part]), grouped(q.PartCopies[part])})
	}
	var widths [4]int
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	for _, row := range rows {
		lines = append(lines, linef("", "%*s  %*s  %*s  %*s", widths[0], row[0], widths[1], row[1], widths[2], row[2], widths[3], row[3]))
	}
	return lines
}

func loadLines(q *partition.Quality) []summaryLine {
	lines := []summaryLine{linef("load", "edges in a part: %s; remote copies: %s", span(q.PartEdges), span(q.PartCopies))}
	if overload := q.Overload(); overload != "" {
		lines = append(lines, summaryLine{"uneven", overload})
	}
	return lines
}

func span(counts []int64) string {
	least, most := slices.Min(counts), slices.Max(counts)
	if least == most {
		return grouped(most)
	}
	return grouped(least) + " to " + grouped(most)
}
