package multilevel

import (
	"context"

	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/jobs"
)

// suitsPortfolio reports whether a level is the first that is cheap to partition several
// times. With few parts the cut swings between good and bad optima, so those get more.
func (d *driver) suitsPortfolio(level *jobs.Level, g guide) bool {
	if g.inPortfolio || g.start != nil || g.anchors != nil || level.Shape.Arcs > lane.Arcs(d.LaneEdges) {
		return false
	}
	return work(level.Shape)*float64(d.Limits.K)*float64(d.Limits.K) <= d.method.PortfolioWork*work(d.input.Shape)
}

// portfolio partitions a level twice, and recombines the two.
func (d *driver) portfolio(ctx context.Context, level *jobs.Level, depth int, g guide) ([]int32, error) {
	g.inPortfolio = true
	best, err := d.solve(ctx, level, depth, g)
	if err != nil {
		return nil, err
	}
	d.descents++ // only the first descent is recorded
	defer func() { d.descents-- }()
	other, err := d.solve(ctx, level, depth, g)
	if err != nil {
		return nil, err
	}
	parents := [][]int32{best, other}
	limits := d.limitsAt(level, depth)
	winner, err := jobs.Best(ctx, d.env, level, &limits, parents)
	if err != nil {
		return nil, err
	}
	g.groups, g.start = overlay(g.groups, overlay(parents...)), parents[winner]
	return d.solve(ctx, level, depth, g)
}
