package cascade

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

func (r *run) report(ctx context.Context) error {
	return output.Report(ctx, r.env, r.Report, "Partition for cascades", r.Graph.Name(), func() ([]report.Section, error) {
		result, pooled := r.result, r.table.Pooled()
		scores, err := r.table.Score(ctx, r.env, []frequency.Weighing{pooled}, partition.HashParts(r.g.Graph, r.K))
		if err != nil {
			return nil, err
		}
		shape, blocks, err := r.table.Costs(ctx, r.env, pooled, 0)
		if err != nil {
			return nil, err
		}
		defer blocks.Release()
		between, err := partition.TrafficFigure(ctx, r.env, &jobs.Level{Shape: shape, Blocks: blocks}, result.Parts, r.K, result.Messages, "The messages that a cascade is expected to send between each two parts.")
		hashed := scores[0][0]
		messages := report.Figure{
			Title: "Expected messages", Caption: "On the cascades that the partition was made from, which favour it a little.",
			Table: report.Comparison("Placement", "Messages per cascade", []string{"This partition", "By hash"}, []float64{result.Messages, hashed}),
		}
		return []report.Section{{
			Facts: append([]report.Fact{
				report.GraphFact(result.Graph.Vertices, result.Graph.Edges), partition.PartsFact(result.Quality),
				report.NewFact("Messages per cascade", report.Number(result.Messages), "of "+report.Number(result.Transfers)+" transfers"),
				partition.HashFact(result.Messages, hashed, "sends"),
			}, partition.MoveFacts(result.Moves, result.Graph)...),
			Figures: slices.Concat([]report.Figure{between, report.PartSizes(result.Quality.PartSizes), messages},
				trialFigures(result.Trial), []report.Figure{partition.LevelFigure("Cut and time by level", r.records, 0)}),
		}}, err
	})
}

func trialFigures(trial *Trial) []report.Figure {
	if trial == nil {
		return nil
	}
	labels := map[string]string{byProbability: "By the edges' probabilities", byCut: "By the plain cut", atRandom: "At random"}
	names, means, margins := []string{"This partition"}, []float64{trial.Messages.Mean}, []float64{trial.Messages.Margin}
	for _, baseline := range trial.Baselines {
		names, means, margins = append(names, labels[baseline.Name]), append(means, baseline.Messages.Mean), append(margins, baseline.Messages.Margin)
	}
	table := report.Comparison("Placement", "Messages per cascade", names, means)
	table.Head = append(table.Head, "95% interval")
	for i, margin := range margins {
		table.Rows[i] = append(table.Rows[i], report.Cell{Text: "± " + report.Number(margin)})
	}
	caption := fmt.Sprintf("Measured on %s cascades that played no part in the partitions.", report.Number(trial.Cascades))
	return []report.Figure{{Title: "Messages of unseen cascades", Caption: caption, Wide: true, Table: table}}
}
