package partition

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/partition/connect"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// Placement is runner.Placement.
type Placement struct {
	VertexWeights string
	Balance       []string
	Shares        []float64
	MinFill       float64
	Pinned        string
	Connected     bool
}

// Validate checks what can be checked before the graph is read.
func (p Placement) Validate(k int) error {
	if p.Shares != nil && len(p.Shares) != k {
		return fault.Inputf("--shares has %d numbers, but -k is %d: give one for each part", len(p.Shares), k)
	}
	for _, share := range p.Shares {
		if !(share > 0) || math.IsInf(share, 0) {
			return fault.Inputf("--shares has %v: each share must be a number above 0", share)
		}
		if share < 1e-100 || share > 1e100 {
			return fault.Inputf("--shares has %v: only their ratios count, so scale them to lie from 1e-100 to 1e100", share)
		}
	}
	if !(0 <= p.MinFill && p.MinFill <= 1) {
		return fault.Inputf("--min-fill is %v: it must be from 0 to 1, such as 0.9 for 90%% of a part's share", p.MinFill)
	}
	return p.validateBalance()
}

// Apply gives g's vertices their weights and pins, and returns the limits of the parts.
func (p Placement) Apply(ctx context.Context, env *jobs.Env, g *ingest.Graph, settings Settings) (graph.Limits, error) {
	if err := p.Weigh(ctx, env, g); err != nil {
		return graph.Limits{}, err
	}
	limits, err := settings.Limits(g, p.Shares)
	if err != nil {
		return limits, err
	}
	if p.MinFill > 0 {
		totals := g.Vertices.Totals()
		for i, target := range limits.Target {
			least := int64(p.MinFill*float64(totals[i%len(totals)])*p.share(i/len(totals), limits.K) + 1e-9)
			limits.Min = append(limits.Min, min(least, target))
		}
	}
	return limits, p.pin(ctx, env, g, &limits)
}

// share returns the fraction of each total that a part is to have.
func (p Placement) share(part, k int) float64 {
	if p.Shares == nil {
		return 1 / float64(k)
	}
	var sum float64
	for _, share := range p.Shares {
		sum += share
	}
	return p.Shares[part] / sum
}

func (p Placement) pin(ctx context.Context, env *jobs.Env, g *ingest.Graph, limits *graph.Limits) error {
	if p.Pinned == "" {
		return nil
	}
	pins, unknown, err := g.ReadSomeParts(ctx, env, p.Pinned, limits.K)
	if err != nil {
		return err
	}
	unknown.Warn(env, p.Pinned)
	loads, taken, free := make([]int64, len(limits.Max)), make([]bool, limits.K), 0
	for v, part := range pins {
		if part == graph.Free {
			free++
			continue
		}
		taken[part] = true
		for c, weight := range g.Vertices.Weight(uint32(v)) {
			at := int(part)*limits.Constraints + c
			if loads[at] += weight; loads[at] > limits.Max[at] {
				return fault.Inputf("%s pins more to part %d than the %v that it may weigh: pin fewer, or raise --imbalance", p.Pinned, part, ingest.Amount(limits.Max[at], g.VertexUnits[c]))
			}
		}
	}
	if bare := len(slices.DeleteFunc(taken, func(is bool) bool { return is })); bare > free {
		return fault.Inputf("%s leaves %d vertices for the %d parts that it pins nothing to, and no part may be empty: pin fewer, or lower -k", p.Pinned, free, bare)
	}
	g.Vertices.Fixed = pins
	return nil
}

// rateBalance measures each part against its own share, if those are unequal.
func (p Placement) rateBalance(quality *Quality, g *ingest.Graph, parts []int32) {
	if p.Shares == nil {
		return
	}
	quality.RateLoads(p)
	totals := g.Vertices.Totals()
	quality.Balance = slices.Repeat([]float64{1}, len(totals))
	for i, load := range g.Vertices.Loads(parts, quality.K) {
		c := i % len(totals)
		quality.Balance[c] = max(quality.Balance[c], float64(load)/float64(max(1, totals[c]))/p.share(i/len(totals), quality.K))
	}
}

// Needs returns the memory that partitioning into k parts takes, as options for loading the graph.
func (p Placement) Needs(k int, deployed bool) ingest.Options {
	const weightBytes, pinBytes, deploymentBytes = 20, 8, 48 // each with its coarser forms
	needs := ingest.Options{BytesPerVertex: memory.PartitionBytesPerVertex, OtherBytes: multilevel.CoarsestBytes(k), Purpose: fmt.Sprintf("in %d parts", k)}
	if p.VertexWeights != "" || len(p.Balance) > 0 {
		needs.BytesPerVertex += weightBytes * int64(len(p.balanced()))
	}
	if p.Pinned != "" {
		needs.BytesPerVertex += pinBytes
	}
	if deployed {
		needs.BytesPerVertex += deploymentBytes
	}
	if p.Connected {
		needs.BytesPerVertex += connect.BytesPerVertex
		needs.Purpose = fmt.Sprintf("in %d connected parts", k)
	}
	return needs
}
