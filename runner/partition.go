package runner

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/jobs"
)

// PartitionOptions are the options of Partition.
type PartitionOptions struct {
	PartitionSettings
	Placement   Placement
	Repartition Repartition
	// Output, if set, is the file that gets each vertex's id and part.
	Output string
	// To is the format of Output: "tsv", "csv", "parquet", "arrow" or "metis". By default its name tells.
	To string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// PartitionResult is a partition and its summary, which is its JSON form.
type PartitionResult struct {
	Graph GraphSummary `json:"graph"`
	Quality
	// Coarsening is the one that was used: "ewm" or "cluster".
	Coarsening string `json:"coarsening"`
	// Levels runs from the input to the coarsest graph.
	Levels []LevelSummary `json:"levels"`
	// Moves compares the result with Repartition.Initial, if that was given.
	Moves *MoveSummary `json:"moves,omitempty"`
	// StrayPieces counts, if Placement.Connected was asked for, the connected
	// pieces beyond one for each part.
	StrayPieces *int    `json:"stray_pieces,omitempty"`
	Seconds     float64 `json:"seconds"`

	Labels  `json:"-"`
	records []multilevel.LevelRecord
}

// LevelSummary describes one level of the coarsening.
type LevelSummary struct {
	Vertices int   `json:"vertices"`
	Edges    int64 `json:"edges"`
}

// Partition divides a graph's vertices into balanced parts with little weight
// of edges between them. No part is empty.
func Partition(ctx context.Context, in Input, options PartitionOptions) (*PartitionResult, error) {
	if err := cmp.Or(options.validate(), options.Placement.validate(options.K), options.Repartition.validate(options.Output), validateFormat(options.To, partsFormats)); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*PartitionResult, error) {
		if err := cmp.Or(options.checkFiles(env, in), options.checkReport(env, in)); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in, reserving(jobs.VertexStateBytes))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		result, err := partitionGraph(ctx, env, g, options)
		if err == nil {
			err = result.report(ctx, env, options.Report, in, g)
		}
		if err != nil {
			return nil, err
		}
		result.Seconds = time.Since(began).Seconds()
		return result, nil
	})
}

func (o *PartitionOptions) checkFiles(env *jobs.Env, in Input) error {
	inputs := []string{in.Path}
	for _, table := range []string{o.Placement.VertexWeights, o.Placement.Pinned} {
		if table != "" {
			if err := ingest.CheckExists(env.FS, table); err != nil {
				return err
			}
			inputs = append(inputs, table)
		}
	}
	if err := o.Repartition.checkFiles(env, inputs...); err != nil || o.Output == "" {
		return err
	}
	return checkOutput(env, o.Output, inputs...)
}

func partitionGraph(ctx context.Context, env *jobs.Env, g *ingest.Graph, options PartitionOptions) (*PartitionResult, error) {
	limits, err := options.Placement.apply(ctx, env, g, options.PartitionSettings)
	if err != nil {
		return nil, err
	}
	deployed, err := options.Repartition.read(ctx, env, g)
	if err != nil {
		return nil, err
	}
	chain, err := options.multilevel(limits)
	if err != nil {
		return nil, err
	}
	chain.Connected, chain.MeasureLevels = options.Placement.Connected, options.Report != ""
	found, err := deployed.partition(ctx, env, &g.Level, chain)
	if err != nil {
		return nil, err
	}
	result := &PartitionResult{Graph: summarize(g), Coarsening: string(found.Coarsening), Moves: deployed.summary(found.Parts), Labels: Labels{found.Parts, g.IDs}, records: found.Levels}
	for _, level := range found.Levels {
		result.Levels = append(result.Levels, LevelSummary{Vertices: level.N, Edges: level.Arcs / 2})
	}
	if chain.Connected {
		result.StrayPieces = &found.Strays.Count
		warnOfStrays(env, found.Strays)
	}
	env.Stage("measuring")
	if result.Quality, err = measureQuality(ctx, env, g, found.Parts, options.K); err != nil {
		return nil, err
	}
	options.Placement.rateBalance(&result.Quality, g, found.Parts)
	env.Stage("writing")
	if err := deployed.writeMoves(ctx, env, found.Parts); err != nil || options.Output == "" {
		return result, err
	}
	return result, writePartsAs(ctx, env, options.Output, options.To, g, found.Parts)
}

func warnOfStrays(env *jobs.Env, strays refine.Strays) {
	if strays.Apart > 0 {
		env.Warn(fmt.Sprintf("the parts are not all connected, since the graph is not: %d pieces have no edge to the rest of it", strays.Apart))
	}
	if stuck := strays.Count - strays.Apart; stuck > 0 {
		env.Warn(fmt.Sprintf("the parts are not all connected: %d pieces are pinned, or border only on parts that have no room for them, as around a hub; a higher --imbalance makes room", stuck))
	}
}
