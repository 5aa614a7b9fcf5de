package runner

import (
	"context"
	"fmt"
	"hash/fnv"
	"slices"
	"strconv"
	"time"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

func (o *PartitionOptions) checkReport(env *jobs.Env, in Input) error {
	return checkReport(env, o.Report, []string{in.Path, o.Placement.VertexWeights, o.Placement.Pinned, o.Repartition.Initial}, o.Output, o.Repartition.Moves)
}

func (r *PartitionResult) report(ctx context.Context, env *jobs.Env, path string, in Input, g *ingest.Graph) error {
	return writeReport(ctx, env, path, "Partition", in.name(), func() ([]report.Section, error) {
		section, _, err := partitionSection(ctx, env, g, r.Parts, r.Quality)
		section.Facts = append(section.Facts, moveFacts(r.Moves, r.Graph)...)
		section.Figures = append(section.Figures, levelFigure("Cut and time by level", r.records, g.EdgeUnit))
		return []report.Section{section}, err
	})
}

func (o *EvaluateOptions) report(ctx context.Context, env *jobs.Env, in Input, g *ingest.Graph, parts []int32, quality Quality) error {
	return writeReport(ctx, env, o.Report, "Partition", o.Parts+", of "+in.name(), func() ([]report.Section, error) {
		section, _, err := partitionSection(ctx, env, g, parts, quality)
		return []report.Section{section}, err
	})
}

// partitionSection shows a partition beside that by hash, which it also returns.
func partitionSection(ctx context.Context, env *jobs.Env, g *ingest.Graph, parts []int32, quality Quality) (report.Section, []int32, error) {
	hashed := hashParts(g, quality.K)
	baseline, err := measureQuality(ctx, env, g, hashed, quality.K)
	if err != nil {
		return report.Section{}, nil, err
	}
	traffic, err := trafficFigure(ctx, env, &g.Level, parts, quality.K, quality.Cut, "The weight of the edges between each two parts.")
	return report.Section{
		Facts: []report.Fact{
			graphFact(summarize(g)), partsFact(quality),
			fact("Cut", report.Number(quality.Cut), report.Percent(quality.CutRatio, 1)+" of the edge weight"),
			hashFact(quality.Cut, baseline.Cut, "cuts"),
		},
		Figures: []report.Figure{traffic, report.PartSizes(quality.PartSizes), hashFigure(quality, baseline)},
	}, hashed, err
}

// hashParts places each vertex by a hash of its id, as a store does that knows nothing of the edges.
func hashParts(g *ingest.Graph, k int) []int32 {
	parts, digest := make([]int32, g.Shape.N), fnv.New64a()
	var id []byte
	for v := range parts {
		id = g.IDs.Append(id[:0], uint32(v))
		digest.Reset()
		digest.Write(id)
		parts[v] = int32(hash.Mix(0, digest.Sum64()) % uint64(k))
	}
	return parts
}

func partsFact(quality Quality) report.Fact {
	return fact("Parts", report.Number(quality.K), fmt.Sprintf("balance %.3f", slices.Max(quality.Balance)))
}

func hashFact(own, hashed float64, verb string) report.Fact {
	const label = "Against hashing"
	switch note := fmt.Sprintf("hashing %s %s", verb, report.Number(hashed)); {
	case own == hashed:
		return fact(label, "the same", "")
	case hashed == 0:
		return fact(label, "more", note)
	case own > hashed:
		return fact(label, report.Percent(own-hashed, hashed)+" more", note)
	default:
		return fact(label, report.Percent(hashed-own, hashed)+" less", note)
	}
}

func moveFacts(moves *MoveSummary, g GraphSummary) []report.Fact {
	if moves == nil {
		return nil
	}
	return []report.Fact{fact("Moved", report.Number(moves.Moved), report.Percent(moves.Moved, g.Vertices)+" of the vertices")}
}

func hashFigure(own, hashed Quality) report.Figure {
	table := &report.Table{Head: []string{"", "This partition", "By hash"}}
	compare := func(name string, own, hashed float64) {
		most := max(own, hashed)
		table.Add(name, report.Bar(report.Number(own), own, most, report.Accent), report.Bar(report.Number(hashed), hashed, most, report.Muted))
	}
	compare("Cut", own.Cut, hashed.Cut)
	if own.Cut != float64(own.CutEdges) {
		compare("Cut edges", float64(own.CutEdges), float64(hashed.CutEdges))
	}
	compare("Communication volume", float64(own.CommunicationVolume), float64(hashed.CommunicationVolume))
	compare("Largest part", float64(slices.Max(own.PartSizes)), float64(slices.Max(hashed.PartSizes)))
	return report.Figure{Title: "Beside hash partitioning", Caption: "Each vertex placed by a hash of its id. Lower is better.", Table: table}
}

// trafficFigure draws how the cut of level, which comes to total, is spread over the pairs of parts.
func trafficFigure(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32, k int, total float64, caption string) (report.Figure, error) {
	group := (k + report.MostHeatRows - 1) / report.MostHeatRows
	matrix, err := jobs.CutMatrix(ctx, env, level, parts, k, group)
	if err != nil {
		return report.Figure{}, err
	}
	var cut int64
	for i, row := range matrix {
		for _, weight := range row[i:] {
			cut += weight
		}
	}
	amounts, unit := make([][]float64, len(matrix)), report.Ratio(total, float64(cut))
	for i, row := range matrix {
		for _, weight := range row {
			amounts[i] = append(amounts[i], float64(weight)*unit)
		}
	}
	if group > 1 {
		caption += fmt.Sprintf(" A row or a column sums %d parts.", group)
	}
	if total == 0 {
		caption = "Nothing passes between parts."
	}
	return report.Figure{Title: "Traffic between parts", Caption: caption, Tall: true, Drawing: report.Heat(amounts, k, group, "parts")}, nil
}

// levelFigure lists the levels in the order of refinement. If the weights are
// not the user's, unit is 0, and cuts are shown against that of the first row.
func levelFigure(title string, levels []multilevel.LevelRecord, unit float64) report.Figure {
	figure := report.Figure{Title: title, Wide: true, Caption: "Nothing was coarsened or refined."}
	var most int64
	var longest time.Duration
	for _, level := range levels {
		most, longest = max(most, level.Cut), max(longest, level.Coarsening+level.Refining)
	}
	if len(levels) == 0 || len(levels) == 1 && most == 0 {
		return figure
	}
	figure.Caption = "The first cycle, from the coarsest graph back to the input. Later cycles may change the cut."
	figure.Table = &report.Table{Head: []string{"Level", "Vertices", "Edges", "Cut after refining", "Coarsening", "Refining", "Time in all"}}
	if unit == 0 {
		figure.Caption += " Cuts are given against the coarsest level's."
	}
	for depth, level := range slices.Backward(levels) {
		cut := report.Percent(level.Cut, levels[len(levels)-1].Cut)
		if unit != 0 {
			cut = report.Number(ingest.Amount(level.Cut, unit))
		}
		both := level.Coarsening + level.Refining
		figure.Table.Add(strconv.Itoa(depth), numberCell(level.N), numberCell(level.Arcs/2), report.Bar(cut, float64(level.Cut), float64(most), report.Accent),
			report.Cell{Text: inSeconds(level.Coarsening)}, report.Cell{Text: inSeconds(level.Refining)}, report.Bar(inSeconds(both), both.Seconds(), longest.Seconds(), report.Muted))
	}
	return figure
}

func inSeconds(d time.Duration) string { return fmt.Sprintf("%.3f s", d.Seconds()) }
