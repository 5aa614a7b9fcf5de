package community

import (
	"context"
	"fmt"

	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/metrics"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/report"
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
	Graph                ingest.Input
	Found, Truth, Report string
}

// Evaluation measures communities, and compares them with the true ones if there are any.
type Evaluation struct {
	metrics.Agreement
	Graph                ingest.Summary
	Found, Truth         CoverSummary
	Coverage, Modularity float64
}

// The memory that an evaluation takes for each vertex and each membership.
const evaluatedVertexBytes, evaluatedMembershipBytes = 48, 16

// Validate accepts all options.
func (c *Evaluate) Validate() error { return nil }

// Paths lists what the command reads and writes.
func (c *Evaluate) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the communities", c.Found), paths.Input("--truth", c.Truth), paths.File("the report", c.Report)}
}

// Run measures the communities.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Evaluation, error) {
	g, err := c.Graph.Load(ctx, env, ingest.Options{BytesPerVertex: evaluatedVertexBytes})
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	return c.measure(ctx, env, g)
}

// Recognise is Run on a graph that is loaded, for a file that may hold something else. It then returns nil.
func (c *Evaluate) Recognise(ctx context.Context, env *jobs.Env, g *ingest.Graph) (*Evaluation, error) {
	if !g.IsCover(ctx, env, c.Found) {
		return nil, nil
	}
	return c.measure(ctx, env, g)
}

func (c *Evaluate) measure(ctx context.Context, env *jobs.Env, g *ingest.Graph) (*Evaluation, error) {
	env.Stage("measuring the communities")
	n := g.Shape.N
	held := evaluatedVertexBytes * int64(n)
	found, err := g.ReadCover(ctx, env, c.Found, held, evaluatedMembershipBytes)
	if err != nil {
		return nil, err
	}
	profile := &game.Profile{Labels: found.Invert(n), Count: found.Len()}
	e := &Evaluation{Graph: g.Summary(), Found: summarizeCover(&found, &profile.Labels)}
	var facts []report.Fact
	if c.Truth != "" {
		truth, err := g.ReadCover(ctx, env, c.Truth, held+evaluatedMembershipBytes*int64(len(found.Items)), evaluatedMembershipBytes)
		if err != nil {
			return nil, err
		}
		labels := truth.Invert(n)
		e.Agreement, e.Truth = metrics.CompareCovers(&found, &truth, n), summarizeCover(&truth, &labels)
		facts = append(facts, report.NewFact("Match with the truth", fmt.Sprintf("%.3f", e.NMI), "NMI, which is 1 if they are the same"))
	}
	if e.Coverage, e.Modularity, err = rate(ctx, env, &g.Level, profile); err != nil {
		return nil, err
	}
	shown := &Result{Equilibrium: &Equilibrium{Coverage: e.Coverage, Modularity: e.Modularity}, CoverSummary: e.Found, Graph: e.Graph, IDs: g.IDs, Lists: slicesOf(&found)}
	return e, shown.report(ctx, env, c.Report, c.Graph, facts...)
}

func rate(ctx context.Context, env *jobs.Env, level *jobs.Level, profile *game.Profile) (coverage, modularity float64, err error) {
	strengths, _, err := sumStrengths(ctx, env, level)
	if err != nil {
		return 0, 0, err
	}
	players := &game.Players{Strengths: strengths}
	for _, strength := range strengths {
		players.Total += strength
	}
	census, err := takeCensus(ctx, env, level, game.CensusParams{Players: players, Profile: profile}, 0)
	if err != nil {
		return 0, 0, err
	}
	return census.Coverage(players), profile.Modularity(players, census), nil
}
