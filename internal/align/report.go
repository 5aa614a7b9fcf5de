package align

import (
	"context"
	"fmt"
	"strings"

	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

func (r *Result) report(ctx context.Context, env *jobs.Env, path string, n *networks) error {
	var names []string
	for _, in := range n.inputs {
		names = append(names, in.Name())
	}
	return output.Report(ctx, env, path, "Aligned partitions", strings.Join(names, ", "), func() ([]report.Section, error) {
		var sections []report.Section
		var hashed [][]int32
		for i, network := range r.Networks {
			section, parts, err := partition.ReportSection(ctx, env, n.graphs[i], network.Parts, network.Quality)
			if err != nil {
				return nil, err
			}
			section.Heading = fmt.Sprintf("Network %d: %s", i+1, names[i])
			sections, hashed = append(sections, section), append(hashed, parts)
		}
		levels := report.Section{Heading: "Levels"}
		for _, run := range n.runs {
			title := "Cut and time by level, of the networks joined"
			if run.Network != allNetworks {
				title = fmt.Sprint("Cut and time by level, of network ", run.Network+1)
			}
			levels.Figures = append(levels.Figures, partition.LevelFigure(title, run.Levels, 0))
		}
		if levels.Figures != nil {
			sections = append(sections, levels)
		}
		return append([]report.Section{r.anchorSection(n.anchors, hashed)}, sections...), nil
	})
}

func (r *Result) anchorSection(anchors anchorList, hashed [][]int32) report.Section {
	a := r.Anchors
	split := report.Comparison("Placement", "Split anchors", []string{"These partitions", "By hash"}, []float64{float64(a.Split), float64(a.Count - anchors.Together(hashed))})
	return report.Section{
		Facts: []report.Fact{
			report.NewFact("Anchors", report.Number(a.Count), "users with several accounts"),
			report.NewFact("Together", report.Percent(a.Together, a.Count), report.Number(a.Together)+" on one server"),
			report.NewFact("Split", report.Number(a.Split), "on several servers"),
			report.NewFact("Agreement", fmt.Sprintf("%.3f", a.NMI), "1 if the networks group them alike"),
		},
		Figures: []report.Figure{
			{Title: "Anchors that are split", Caption: "Hashing places each account by its id in its own network.", Table: split},
			{Title: "Anchors by network", Caption: "The anchors that have an account in each network.", Table: r.anchorTable(anchors)},
		},
	}
}

func (r *Result) anchorTable(anchors anchorList) *report.Table {
	var parts [][]int32
	for _, network := range r.Networks {
		parts = append(parts, network.Parts)
	}
	table := &report.Table{Head: []string{"Network", "Anchors", "Of its vertices", "Split"}}
	for i, network := range r.Networks {
		count, together := 0, 0
		for user, accounts := range anchors {
			if accounts[i] != absent {
				count, together = count+1, together+anchors[user:user+1].Together(parts)
			}
		}
		table.Add(fmt.Sprint(i+1), report.NumberCell(count), report.Cell{Text: report.Percent(count, network.Graph.Vertices)}, report.NumberCell(count-together))
	}
	return table
}
