package partition

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// Evaluate is runner.Evaluate.
type Evaluate struct {
	Graph         ingest.Input
	Parts, Report string
	K             int
	Placement     Placement
	// Otherwise, if set, is given the graph when Parts is no partition. If it
	// reports that it has measured the file, Run returns no Evaluation.
	Otherwise func(context.Context, *jobs.Env, *ingest.Graph) (measured bool, err error)
}

// Evaluation measures a partition.
type Evaluation struct {
	Graph   ingest.Summary
	Quality Quality
}

// ValidateCount checks the -k of a command that reads a partition, where 0 lets the file tell.
func ValidateCount(k int) error {
	if k < 0 {
		return fault.Inputf("-k is %d: it must be 1 or more", k)
	}
	return nil
}

// Validate checks what can be checked before the graph is read.
func (c *Evaluate) Validate() error { return cmp.Or(ValidateCount(c.K), c.Placement.Validate(c.K)) }

// Paths lists what the command reads and writes.
func (c *Evaluate) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the parts", c.Parts), paths.Input("--vertex-weights", c.Placement.VertexWeights), paths.File("--report", c.Report)}
}

// Run measures the partition.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Evaluation, error) {
	g, err := c.Graph.Load(ctx, env, ingest.Options{BytesPerVertex: 8})
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	env.Stage("measuring the partition")
	var warnings []string // held back, since they are void if the file is no partition
	reading := *env
	reading.Warn = func(text string) { warnings = append(warnings, text) }
	parts, k, err := g.ReadParts(ctx, &reading, c.Parts, c.K)
	if errors.Is(err, fault.ErrInput) && c.Otherwise != nil {
		if measured, err := c.Otherwise(ctx, env, g); measured || err != nil {
			return nil, err
		}
	}
	for _, text := range warnings {
		env.Warn(text)
	}
	if err != nil {
		return nil, err
	}
	if err := c.Placement.Weigh(ctx, env, g); err != nil {
		return nil, err
	}
	quality, err := Measure(ctx, env, g, parts, k)
	if err != nil {
		return nil, err
	}
	c.Placement.rateBalance(&quality, g, parts)
	if empty := slices.Index(quality.PartSizes, 0); empty >= 0 {
		env.Warn(fmt.Sprintf("%s: part %d is empty, and counts in the balance: parts are numbered from 0 to %d", c.Parts, empty, k-1))
	}
	return &Evaluation{g.Summary(), quality}, output.Report(ctx, env, c.Report, "Partition", c.Parts+", of "+c.Graph.Name(), func() ([]report.Section, error) {
		section, _, err := ReportSection(ctx, env, g, parts, quality)
		return []report.Section{section}, err
	})
}
