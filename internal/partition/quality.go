package partition

import (
	"context"
	"fmt"
	"strings"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// Quality is runner.Quality.
type Quality struct {
	K                        int
	Cut                      float64
	CutEdges                 int64
	CutRatio                 float64
	Balance                  []float64
	PartSizes                []int
	CommunicationVolume      int64
	BalanceNames             []string
	PartEdges, PartCopies    []int64
	EdgeBalance, CopyBalance float64
}

// Measure measures a partition into k parts.
func Measure(ctx context.Context, env *jobs.Env, g *ingest.Graph, parts []int32, k int) (Quality, error) {
	counted, err := loadsJob.Collect(ctx, env.Engine(g.Edges()), &loadParams{k, parts, g.Sizes}, g.Blocks)
	if err != nil {
		return Quality{}, err
	}
	measures := counted[0].Measures
	quality := Quality{
		K:                   k,
		Cut:                 ingest.Amount(measures.Cut, g.EdgeUnit),
		CutEdges:            measures.CutEdges,
		CutRatio:            float64(measures.Cut) / float64(max(1, measures.Total)),
		PartSizes:           make([]int, k),
		CommunicationVolume: measures.Volume,
		BalanceNames:        g.WeightNames(),
		PartEdges:           counted[0].Edges,
		PartCopies:          counted[0].Copies,
	}
	for _, part := range parts {
		quality.PartSizes[part]++
	}
	loads := g.Vertices.Loads(parts, k)
	for c, total := range g.Vertices.Totals() {
		balance := 1.0
		for at := c; at < len(loads) && total > 0; at += g.Vertices.Constraints {
			balance = max(balance, float64(loads[at])*float64(k)/float64(total))
		}
		quality.Balance = append(quality.Balance, balance)
	}
	quality.RateLoads(Placement{})
	return quality, nil
}

// LabelledBalance writes each balance with what it is of, as in "1.030 in vertices, 1.012 in edges".
func (q *Quality) LabelledBalance() string {
	texts := make([]string, len(q.Balance))
	for c, balance := range q.Balance {
		texts[c] = fmt.Sprintf("%.3f in %s", balance, q.BalanceNames[c])
	}
	return strings.Join(texts, ", ")
}
