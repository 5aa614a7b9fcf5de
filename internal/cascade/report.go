package cascade

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

func (r *run) report(ctx context.Context) error {
	return output.Report(ctx, r.env, r.Report, "Partition for cascades", r.Graph.Name(), func() ([]report.Section, error) {
		section, err := r.result.section(ctx, r.env, r.g.Graph, r.table, "On the cascades that the partition was made from, which favour it a little.")
		section.Figures = slices.Concat(section.Figures, trialFigures(r.result.Trial), []report.Figure{partition.LevelFigure("Cut and time by level", r.records, 0)})
		return []report.Section{section}, err
	})
}

// section shows the messages of the cascades in a table, which the caption describes.
// It measures the parts first, if the Quality has only K.
func (r *Result) section(ctx context.Context, env *jobs.Env, g *ingest.Graph, table *frequency.Table, caption string) (none report.Section, err error) {
	k, pooled := r.Quality.K, table.Pooled()
	scores, err := table.Score(ctx, env, []frequency.Weighing{pooled}, partition.HashParts(g, k))
	if err != nil {
		return none, err
	}
	costs := &ingest.Graph{Level: jobs.Level{Vertices: g.Vertices}, EdgeUnit: 1}
	if costs.Shape, costs.Blocks, err = table.Costs(ctx, env, pooled, 0); err != nil {
		return none, err
	}
	defer costs.Blocks.Release()
	if r.Quality.PartSizes == nil {
		if r.Quality, err = partition.Measure(ctx, env, costs, r.Parts, k); err != nil {
			return none, err
		}
	}
	between, err := partition.TrafficFigure(ctx, env, &costs.Level, r.Parts, k, r.Messages, "The messages that a cascade is expected to send between each two parts.")
	hashed := scores[0][0]
	messages := report.Figure{
		Title: "Expected messages", Caption: caption,
		Table: report.Comparison("Placement", "Messages per cascade", []string{"This partition", "By hash"}, []float64{r.Messages, hashed}),
	}
	return report.Section{
		Facts: append([]report.Fact{
			report.GraphFact(r.Graph.Vertices, r.Graph.Edges), partition.PartsFact(r.Quality),
			report.NewFact("Messages per cascade", report.Number(r.Messages), "of its "+report.Number(r.Transfers)+" re-shares"),
			partition.HashFact(r.Messages, hashed, "sends"),
		}, partition.MoveFacts(r.Moves, r.Graph)...),
		Warning: r.Quality.Overload(),
		Figures: append([]report.Figure{between, partition.SizeFigure(r.Quality), messages}, partition.LoadFigures(r.Quality)...),
	}, err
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
