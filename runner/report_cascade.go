package runner

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

func (o *CascadeOptions) checkReport(env *jobs.Env, in Input) error {
	return checkReport(env, o.Report, []string{in.Path, o.Workload.Log, o.InitialFrequencies, o.Repartition.Initial}, o.Output, o.Frequencies, o.Repartition.Moves)
}

func (r *cascadeRun) report(ctx context.Context, in Input) error {
	return writeReport(ctx, r.env, r.Report, "Partition for cascades", in.name(), func() ([]report.Section, error) {
		result, pooled := r.result, r.traffic.Pooled()
		scores, err := r.traffic.Score(ctx, r.env, []frequency.Weighing{pooled}, hashParts(r.g.Graph, r.K))
		if err != nil {
			return nil, err
		}
		level, err := r.traffic.Costs(ctx, r.env, pooled, 0)
		if err != nil {
			return nil, err
		}
		defer level.Blocks.Release()
		traffic, err := trafficFigure(ctx, r.env, level, result.Parts, r.K, result.Messages, "The messages that a cascade is expected to send between each two parts.")
		hashed := scores[0][0]
		messages := report.Figure{
			Title: "Expected messages", Caption: "On the cascades that the partition was made from, which favour it a little.",
			Table: report.Comparison("Placement", "Messages per cascade", []string{"This partition", "By hash"}, []float64{result.Messages, hashed}),
		}
		return []report.Section{{
			Facts: append([]report.Fact{
				graphFact(result.Graph), partsFact(result.Quality),
				fact("Messages per cascade", report.Number(result.Messages), "of "+report.Number(result.Transfers)+" transfers"),
				hashFact(result.Messages, hashed, "sends"),
			}, moveFacts(result.Moves, result.Graph)...),
			Figures: slices.Concat([]report.Figure{traffic, report.PartSizes(result.PartSizes), messages},
				trialFigures(result.Trial), []report.Figure{levelFigure("Cut and time by level", r.records, 0)}),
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
