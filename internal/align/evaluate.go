package align

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Evaluate is runner.EvaluateAlignment.
type Evaluate struct {
	Graphs  []ingest.Input
	Anchors string
	Parts   []string
	K       int
	Report  string
}

// Validate checks what can be checked before the graph is read.
func (c *Evaluate) Validate() error {
	if err := validateNetworks(c.Graphs, c.Anchors); err != nil {
		return err
	}
	if len(c.Parts) != 1 && len(c.Parts) != len(c.Graphs) {
		return fault.Inputf("there are %d partitions for %d graphs: name one for each, or the folder that align wrote", len(c.Parts), len(c.Graphs))
	}
	return partition.ValidateCount(c.K)
}

// Paths lists what the command reads and writes.
func (c *Evaluate) Paths() []paths.Path {
	parts := lists.Map(c.Parts, func(name string) paths.Path { return paths.Input("the parts", name) })
	return append(slices.Concat(inputPaths(c.Graphs, c.Anchors), parts), paths.File("the report", c.Report))
}

// Run measures the partitions.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	files := c.Parts
	if len(files) == 1 {
		var err error
		if files, err = filesIn(env, files[0], len(c.Graphs)); err != nil {
			return nil, err
		}
	}
	networks, err := loadNetworks(ctx, env, c.Graphs, c.Anchors, ingest.Options{BytesPerVertex: 8})
	defer networks.release()
	if err != nil {
		return nil, err
	}
	parts, k := make([][]int32, len(c.Graphs)), 0
	for i, g := range networks.graphs {
		var needed int
		if parts[i], needed, err = g.ReadParts(ctx, env, files[i], c.K); err != nil {
			return nil, err
		}
		k = max(k, needed)
	}
	result, err := networks.measure(ctx, env, parts, k)
	if err != nil {
		return nil, err
	}
	return result, result.report(ctx, env, c.Report, networks)
}
