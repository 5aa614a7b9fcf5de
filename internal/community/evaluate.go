package community

import (
	"context"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

// CoverSummary is runner.CoverSummary.
type CoverSummary struct {
	Communities     int
	SmallestSize    int
	MedianSize      int
	LargestSize     int
	Members         int
	Overlapping     int
	MostMemberships int
}

// summarizeCover takes a canonical cover and its inverse.
func summarizeCover(cover, labels *sets.List) CoverSummary {
	s := CoverSummary{Communities: cover.Len()}
	if count := cover.Len(); count > 0 {
		s.LargestSize, s.MedianSize, s.SmallestSize = len(cover.At(0)), len(cover.At(count/2)), len(cover.At(count-1))
	}
	for v := range labels.Len() {
		memberships := len(labels.At(v))
		s.Members += min(1, memberships)
		if memberships > 1 {
			s.Overlapping++
		}
		s.MostMemberships = max(s.MostMemberships, memberships)
	}
	return s
}

// Evaluate is runner.EvaluateCommunities.
type Evaluate struct {
	Graph        ingest.Input
	Found, Truth string
}

// Evaluation compares communities with the true ones.
type Evaluation struct {
	metrics.Agreement
	Graph        ingest.Summary
	Found, Truth CoverSummary
}

// Validate accepts all options.
func (c *Evaluate) Validate() error { return nil }

// Paths lists what the command reads.
func (c *Evaluate) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the communities", c.Found), paths.Input("--truth", c.Truth)}
}

// Run compares the communities.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Evaluation, error) {
	const bytesPerVertex, bytesPerMembership = 48, 16
	g, err := c.Graph.Load(ctx, env, ingest.Options{BytesPerVertex: bytesPerVertex})
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	env.Stage("comparing the communities")
	held := bytesPerVertex * int64(g.Shape.N)
	found, err := g.ReadCover(ctx, env, c.Found, held, bytesPerMembership)
	if err != nil {
		return nil, err
	}
	truth, err := g.ReadCover(ctx, env, c.Truth, held+bytesPerMembership*int64(len(found.Items)), bytesPerMembership)
	if err != nil {
		return nil, err
	}
	n := g.Shape.N
	foundLabels, truthLabels := found.Invert(n), truth.Invert(n)
	return &Evaluation{metrics.CompareCovers(&found, &truth, n), g.Summary(), summarizeCover(&found, &foundLabels), summarizeCover(&truth, &truthLabels)}, nil
}
