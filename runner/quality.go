package runner

import (
	"context"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// Quality measures a partition. Weights are in the units of the input.
type Quality struct {
	K int `json:"k"`
	// Cut is the weight of the edges between parts, and CutEdges their number.
	Cut      float64 `json:"cut"`
	CutEdges int64   `json:"cut_edges"`
	// CutRatio is Cut over the weight of all edges, or 0 if that is 0.
	CutRatio float64 `json:"cut_ratio"`
	// Balance is, for each vertex weight, the most that a part weighs over its share of the total.
	Balance []float64 `json:"balance"`
	// PartSizes counts the vertices of each part.
	PartSizes []int `json:"part_sizes"`
	// CommunicationVolume sums, over the vertices, the other parts that hold a neighbour.
	CommunicationVolume int64 `json:"communication_volume"`
}

func measureQuality(ctx context.Context, env *jobs.Env, g *ingest.Graph, parts []int32, k int) (Quality, error) {
	traffic, err := jobs.Measure(ctx, env, &g.Level, parts, k)
	if err != nil {
		return Quality{}, err
	}
	quality := Quality{
		K:                   k,
		Cut:                 ingest.Amount(traffic.Cut, g.EdgeUnit),
		CutEdges:            traffic.CutEdges,
		CutRatio:            float64(traffic.Cut) / float64(max(1, traffic.Total)),
		PartSizes:           make([]int, k),
		CommunicationVolume: traffic.Volume,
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
	return quality, nil
}
