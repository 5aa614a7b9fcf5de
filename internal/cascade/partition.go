package cascade

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

// partitionBy partitions by the frequencies, or by a baseline's costs, and fills quality unless that is nil.
func (r *run) partitionBy(ctx context.Context, baseline string, frequencies frequency.Weighing, quality *partition.Quality) ([]int32, error) {
	g, err := r.costGraph(ctx, baseline, frequencies)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	limits, err := partition.Placement{MinFill: r.MinFill}.Apply(ctx, r.env, g, r.Settings)
	if err != nil {
		return nil, err
	}
	var parts []int32
	if baseline == atRandom {
		parts, err = randomParts(&g.Vertices, &limits, r.Seed)
	} else {
		parts, err = r.minimiseCut(ctx, g, limits, quality != nil && r.Report != "")
	}
	if err == nil && baseline == "" {
		parts, err = r.beatRivals(ctx, g, limits, frequencies, parts)
	}
	if err != nil || quality == nil {
		return parts, err
	}
	r.env.Stage("measuring")
	*quality, err = partition.Measure(ctx, r.env, g, parts, r.K)
	quality.Cut, quality.CutRatio = float64(quality.CutEdges), float64(quality.CutEdges)/float64(max(1, g.Edges()))
	return parts, err
}

// costGraph returns the undirected graph whose cut is to be small. The caller releases its Blocks.
func (r *run) costGraph(ctx context.Context, baseline string, frequencies frequency.Weighing) (*ingest.Graph, error) {
	r.env.Stage("weighing the edges")
	g := &ingest.Graph{IDs: r.g.IDs, EdgeUnit: 1, VertexUnits: r.g.VertexUnits}
	vertices := r.g.Vertices
	if r.BalanceLoad {
		loads, unit, err := r.table.Loads(ctx, r.env, frequencies)
		if err != nil {
			return nil, err
		}
		vertices, g.VertexUnits = partition.WithConstraint(vertices, loads), append(slices.Clone(g.VertexUnits), unit)
		g.VertexNames = append(r.g.WeightNames(), "re-shares")
	}
	weighing, base := frequencies, 0.0
	switch {
	case baseline == byProbability:
		weighing = frequency.Weighing{Probability: 1}
	case baseline != "":
		weighing, base = frequency.Weighing{}, 1
	case r.Blend > 0:
		base = 1 / max(r.Blend, 1e-30)
	}
	shape, blocks, err := r.table.Costs(ctx, r.env, weighing, base)
	g.Level = jobs.Level{Shape: shape, Blocks: blocks, Vertices: vertices, Sizes: g.Sizes}
	return g, err
}

func (r *run) minimiseCut(ctx context.Context, g *ingest.Graph, limits graph.Limits, reported bool) ([]int32, error) {
	settings := r.Settings
	if settings.Preset == "paper" { // this paper's authors used METIS, which refines as the default does
		settings.Preset = "default"
	}
	options, err := settings.Multilevel(limits)
	if err != nil {
		return nil, err
	}
	options.MeasureLevels = reported
	found, err := r.deployed.Partition(ctx, r.env, &g.Level, options)
	if err != nil {
		return nil, err
	}
	if reported {
		r.records = found.Levels
	}
	return found.Parts, nil
}

func randomParts(vertices *graph.Vertices, limits *graph.Limits, seed uint64) ([]int32, error) {
	parts, random := make([]int32, vertices.N), hash.Stream(hash.Mix(seed, 0))
	for v := range parts {
		parts[v] = int32(v % limits.K)
	}
	hash.Shuffle(&random, parts)
	if refine.Rate(vertices, limits, parts, 0).Valid() {
		return parts, nil
	}
	if parts = refine.Repack(vertices, limits, parts); parts == nil {
		return nil, multilevel.ErrNoBalance
	}
	return parts, nil
}
