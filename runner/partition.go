package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/jobs"
	"github.com/kerf/kerf/internal/jobs/ingest"
)

// PartitionOptions are the options of Partition.
type PartitionOptions struct {
	PartitionSettings
	// Output, if set, is the file that gets each vertex's id and part.
	Output  string
	Runtime Runtime
}

// PartitionResult is a partition and its summary, which is its JSON form.
type PartitionResult struct {
	Graph GraphSummary `json:"graph"`
	Quality
	// Coarsening is the one that was used: "ewm" or "cluster".
	Coarsening string `json:"coarsening"`
	// Levels runs from the input to the coarsest graph.
	Levels  []LevelSummary `json:"levels"`
	Seconds float64        `json:"seconds"`

	// Parts has the part, from 0 to K-1, of each vertex.
	Parts []int32 `json:"-"`
	ids   ingest.IDs
}

// LevelSummary describes one level of the coarsening.
type LevelSummary struct {
	Vertices int   `json:"vertices"`
	Edges    int64 `json:"edges"`
}

// ID returns the id that the input gave to the vertex of Parts[v].
func (r *PartitionResult) ID(v int) string { return r.ids.Name(uint32(v)) }

// Part returns the part of the vertex with that id, if the graph has one.
func (r *PartitionResult) Part(id string) (part int, ok bool) {
	v, ok := r.ids.Lookup(id)
	if !ok {
		return 0, false
	}
	return int(r.Parts[v]), true
}

// Partition divides a graph's vertices into balanced parts with little weight
// of edges between them. No part is empty.
func Partition(ctx context.Context, in Input, options PartitionOptions) (*PartitionResult, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*PartitionResult, error) {
		if options.Output != "" {
			if err := checkOutput(env, options.Output, in.Path); err != nil {
				return nil, err
			}
		}
		g, err := load(ctx, env, in, reserving(jobs.VertexStateBytes))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		result, err := partitionGraph(ctx, env, g, options)
		if err == nil && options.Output != "" {
			env.Stage("writing")
			err = writeParts(ctx, env, options.Output, g, result.Parts)
		}
		if err != nil {
			return nil, err
		}
		result.Seconds = time.Since(began).Seconds()
		return result, nil
	})
}

func partitionGraph(ctx context.Context, env *jobs.Env, g *ingest.Graph, options PartitionOptions) (*PartitionResult, error) {
	limits, err := options.limitsFor(g)
	if err != nil {
		return nil, err
	}
	found, err := options.partitionLevel(ctx, env, &g.Level, limits)
	if err != nil {
		return nil, err
	}
	result := &PartitionResult{Graph: summarize(g), Coarsening: string(found.Coarsening), Parts: found.Parts, ids: g.IDs}
	for _, level := range found.Levels {
		result.Levels = append(result.Levels, LevelSummary{Vertices: level.N, Edges: level.Arcs / 2})
	}
	env.Stage("measuring")
	result.Quality, err = measureQuality(ctx, env, g, found.Parts, options.K)
	return result, err
}
