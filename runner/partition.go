package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition"
)

// PartitionOptions are the options of Partition.
type PartitionOptions struct {
	PartitionSettings
	// Objective is what is minimised: "cut", or "volume" for Quality.CommunicationVolume. Empty means "cut".
	Objective   string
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

	Labels `json:"-"`
}

// LevelSummary describes one level of the coarsening.
type LevelSummary struct {
	Vertices int   `json:"vertices"`
	Edges    int64 `json:"edges"`
	// MostTaskEdges is the most of them that one task, or the driver, read in one job or step.
	MostTaskEdges int64 `json:"most_task_edges"`
}

// Partition divides a graph's vertices into balanced parts with little weight
// of edges between them, or with little communication volume. No part is empty.
func Partition(ctx context.Context, in Input, options PartitionOptions) (*PartitionResult, error) {
	began := time.Now()
	found, err := drive(ctx, options.Runtime, &partition.Command{
		Graph: ingest.Input(in), Settings: partition.Settings(options.PartitionSettings), Objective: options.Objective,
		Placement: partition.Placement(options.Placement), Repartition: partition.Repartition(options.Repartition),
		Output: options.Output, To: options.To, Report: options.Report,
	})
	if err != nil {
		return nil, err
	}
	result := &PartitionResult{
		Graph: GraphSummary(found.Graph), Quality: Quality(found.Quality), Coarsening: string(found.Coarsening),
		Moves: (*MoveSummary)(found.Moves), Seconds: time.Since(began).Seconds(), Labels: Labels{found.Parts, found.IDs},
	}
	for _, level := range found.Levels {
		result.Levels = append(result.Levels, LevelSummary{Vertices: level.N, Edges: level.Arcs / 2, MostTaskEdges: (level.MostTaskArcs + 1) / 2})
	}
	if options.Placement.Connected {
		result.StrayPieces = &found.Strays.Count
	}
	return result, nil
}
