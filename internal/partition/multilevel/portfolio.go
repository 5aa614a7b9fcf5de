package multilevel

import (
	"context"

	"github.com/kerf/kerf/jobs"
)

const (
	mostDescents = 3
	// An input of up to tinyWork gets all of them, for up to mostTinyParts.
	tinyWork, mostTinyParts = 1 << 19, 128
	// portfolioAnnealing is the sweeps of annealing in the recombination, unless the level is large.
	portfolioAnnealing = 60
)

// affordableDescents returns how often a level is to be partitioned from nothing. With
// few parts the cut swings between good and bad optima, so those get more.
func (d *driver) affordableDescents(level *jobs.Level, depth int, g guide) int {
	if g.inPortfolio || g.start != nil || g.anchors != nil || !d.isOneLane(level, depth) {
		return 1
	}
	// With several constraints the descent that is nearest to the limits would win, whatever it cuts.
	if depth == 0 && d.isTiny() && d.method.PortfolioWork > 0 && d.Limits.K <= mostTinyParts && d.Limits.Constraints == 1 {
		return mostDescents
	}
	k := float64(d.Limits.K)
	return int(min(mostDescents, d.method.PortfolioWork*work(d.input.Shape)/(work(level.Shape)*k*k)))
}

// isTiny reports whether the input can be partitioned several times in a blink, and yet has levels.
// Its clusters are a matter of luck, and with few of them in a part that can change the cut by a tenth.
func (d *driver) isTiny() bool {
	return work(d.input.Shape) <= tinyWork && d.input.Shape.N > d.method.Coarsest
}

// portfolio partitions a level several times, and recombines the results.
func (d *driver) portfolio(ctx context.Context, level *jobs.Level, depth int, g guide, descents int) ([]int32, error) {
	defer func(finished int) { d.descents = finished }(d.descents)
	g.inPortfolio = true
	var parents [][]int32
	for range descents {
		parts, err := d.solve(ctx, level, depth, g)
		if err != nil {
			return nil, err
		}
		parents = append(parents, parts)
		d.descents++ // only the first is recorded
	}
	winner, err := jobs.Best(ctx, d.env, level, new(d.limitsAt(level, depth)), parents)
	if err != nil {
		return nil, err
	}
	g.groups, g.start = overlay(g.groups, overlay(parents...)), parents[winner]
	if work(level.Shape) <= 2*largeWork {
		defer func(m Method) { d.method = m }(d.method)
		d.method.Coarse.Annealing = portfolioAnnealing
	}
	return d.solve(ctx, level, depth, g)
}
