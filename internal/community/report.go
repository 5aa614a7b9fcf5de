package community

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

const (
	mostOverlapsShown    = 32 // the bits of a mask
	mostCommunitiesShown = 12
	mostMembersShown     = 6
)

func (r *Result) report(ctx context.Context, env *jobs.Env, path string, in ingest.Input, more ...report.Fact) error {
	return output.Report(ctx, env, path, "Communities", in.Name(), func() ([]report.Section, error) {
		sizes, memberships := make([]int, len(r.Lists)), make([]int32, r.Graph.Vertices)
		for i, members := range r.Lists {
			sizes[i] = len(members)
			for _, v := range members {
				memberships[v]++
			}
		}
		return []report.Section{{
			Facts: append([]report.Fact{
				report.GraphFact(r.Graph.Vertices, r.Graph.Edges),
				report.NewFact("Communities", report.Number(r.Communities), "of median size "+report.Number(r.MedianSize)),
				report.NewFact("In several", report.Number(r.Overlapping), report.Percent(r.Overlapping, r.Graph.Vertices)+" of the vertices"),
				report.NewFact("Coverage", report.Percent(r.Coverage, 1), "of the edge weight is within communities"),
				report.NewFact("Modularity", fmt.Sprintf("%.3f", r.Modularity), "coverage less what random edges would give"),
			}, more...),
			Figures: []report.Figure{
				r.overlapFigure(),
				{Title: "Community sizes", Caption: "How many communities have each number of members.", Drawing: report.Histogram(sizes)},
				membershipFigure(memberships), r.largestFigure(memberships),
			},
		}}, nil
	})
}

func (r *Result) overlapFigure() report.Figure {
	largest := r.Lists[:min(len(r.Lists), mostOverlapsShown)]
	shared, earlier := make([][]float64, len(largest)), make([]uint32, r.Graph.Vertices)
	for i, members := range largest {
		shared[i] = make([]float64, len(largest))
		for _, v := range members {
			for mask := earlier[v]; mask != 0; mask &= mask - 1 {
				j := bits.TrailingZeros32(mask)
				shared[i][j]++
				shared[j][i]++
			}
			earlier[v] |= 1 << i
		}
	}
	caption := fmt.Sprintf("The members that each two of the %d largest communities share.", len(largest))
	if r.Overlapping == 0 {
		caption = "No two communities share a member."
	}
	return report.Figure{Title: "Overlaps", Caption: caption, Tall: true, Drawing: report.Heat(shared, len(largest), 1, "communities")}
}

func membershipFigure(memberships []int32) report.Figure {
	names := []string{"none", "1", "2", "3", "4 or more"}
	counts := make([]int, len(names))
	for _, count := range memberships {
		counts[min(int(count), len(counts)-1)]++
	}
	table := &report.Table{Head: []string{"Communities", "Vertices"}}
	for i, count := range counts {
		if i > 0 || count > 0 {
			table.Add(names[i], report.CountBar(count, slices.Max(counts)))
		}
	}
	return report.Figure{Title: "Memberships", Caption: "How many communities a vertex is in.", Table: table}
}

func (r *Result) largestFigure(memberships []int32) report.Figure {
	table := &report.Table{Head: []string{"Community", "Members", "Also in others", "First members"}}
	for i, members := range r.Lists[:min(len(r.Lists), mostCommunitiesShown)] {
		var ids []string
		shared := 0
		for _, v := range members {
			if memberships[v] > 1 {
				shared++
			}
			if len(ids) < mostMembersShown {
				ids = append(ids, report.Clip(r.IDs.Name(v)))
			}
		}
		if len(members) > len(ids) {
			ids = append(ids, "…")
		}
		table.Add(strconv.Itoa(i), report.CountBar(len(members), r.LargestSize), report.NumberCell(shared), report.Cell{Text: strings.Join(ids, ", "), Prose: true})
	}
	return report.Figure{Title: "The largest communities", Caption: "Numbered from 0 by size, as kerf writes them.", Wide: true, Table: table}
}
