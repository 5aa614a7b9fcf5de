package solver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/parallel"
)

// annealer lets nodes, and clusters of friends, choose classes with a noise that
// dies away. Capacities are prices to it, not walls.
type annealer struct {
	prices
	out         int32
	meanLoad    float64
	random      hash.Stream
	temperature float32
	ties        tieSums
	levels      []*level
	sweeps      int
}

// improve anneals a board that keeps its limits, and keeps the outcome if it is better.
func (b *board) improve(ctx context.Context, random *hash.Stream) (rounds int) {
	const mostSettling = 20 // after these rounds, swaps only creep
	if newMarket(b, false).settle(ctx, mostSettling); ctx.Err() != nil {
		return 0
	}
	settled, cost := slices.Clone(b.class), b.potential()
	annealed, rounds := anneal(ctx, b, random.Uint64())
	b.moveAll(annealed)
	b.release()
	if b.seatAll(ctx, random, false) && b.feasible() {
		if rounds += newMarket(b, false).settle(ctx, mostSettling); b.potential() < cost {
			return rounds
		}
	}
	b.moveAll(settled)
	return rounds
}

// anneal returns classes that are within a few users of their limits. Which
// class the densest crowd takes is decided early and by chance, so if the
// instance is small a few quick runs compete for the slow one.
func anneal(ctx context.Context, b *board, seed uint64) (classes []int32, cycles int) {
	const effort, fewestCycles, mostCycles = 15e6, 12, 100
	finest := finestLevel(b)
	cycles = min(mostCycles, effort/(len(finest.links)+b.n*(16+b.k/8)))
	rivals := make([]*annealer, 1)
	if cycles >= fewestCycles {
		rivals = make([]*annealer, 4)
	}
	for i := range rivals {
		rivals[i] = newAnnealer(b, finest, hash.Mix(seed, uint64(i)))
	}
	winner, start := rivals[0], 0.0
	if len(rivals) > 1 {
		parallel.For(b.Workers, len(rivals), 1, func(_, i, _ int) { rivals[i].run(ctx, 0, cycles/3) })
		winner, start = slices.MinFunc(rivals, func(x, y *annealer) int { return cmp.Compare(x.energy(), y.energy()) }), 0.3
	}
	cycles = max(cycles, fewestCycles)
	winner.run(ctx, start, cycles)
	return winner.levels[0].class, cycles
}

func newAnnealer(b *board, finest *level, seed uint64) *annealer {
	own := *finest
	own.class = slices.Clone(finest.class)
	return &annealer{
		prices: newPrices(b), out: b.out, meanLoad: float64(b.users) / float64(b.k), random: hash.Stream(seed),
		ties: newTieSums(max(b.n, b.k)), levels: []*level{&own, {}, {}, {}, {}, {}},
	}
}

// run goes from some point of the schedule, which runs from 0 to 1, to its end.
func (a *annealer) run(ctx context.Context, start float64, cycles int) {
	const (
		hot, cold   = 1.0, 0.1   // temperatures, in mean edges
		soft, stiff = 0.25, 30.0 // the price, in mean edges, of being over by a mean class
	)
	for cycle := 0; cycle < cycles && ctx.Err() == nil; cycle++ {
		progress := start + (1-start)*float64(cycle)/float64(cycles-1)
		a.temperature = float32(hot + (cold-hot)*progress)
		a.setSlope(soft * math.Pow(stiff/soft, progress*progress*progress) / a.meanLoad)
		a.cycle(0, 2*math.Pow(clusterGrowth, a.random.Float()))
	}
}

// clusterGrowth is how much larger the clusters of each level may be than those of the last.
const clusterGrowth = 8

// cycle sweeps a level after its clusters, and theirs, have had their turn.
func (a *annealer) cycle(depth int, limit float64) {
	const sweeps, tollStep = 3, 0.7
	l := a.levels[depth]
	if l.base != nil && depth+1 < len(a.levels) && limit < max(4, a.meanLoad)*clusterGrowth {
		coarse := a.levels[depth+1]
		l.contract(l.findClusters(int32(min(limit, max(4, a.meanLoad))), &a.ties, &a.random), &a.ties, coarse)
		a.cycle(depth+1, limit*clusterGrowth)
		for v, c := range l.cluster {
			l.class[v] = coarse.class[c]
		}
	}
	for range sweeps {
		a.sweep(l)
		a.learn(tollStep)
	}
}

// energy is the objective, and about what it will cost to keep the limits.
func (a *annealer) energy() (sum float64) {
	l := a.levels[0]
	for v, p := range l.class {
		sum += float64(l.cost(uint32(v), p))
		for _, link := range l.linksOf(uint32(v)) {
			if q := l.class[link.node]; q != p && q != a.out && p != a.out {
				sum += float64(link.tie) / 2
			}
		}
	}
	for p, load := range a.load {
		sum += math.Abs(a.toll[p]) * float64(max(0, load-a.max[p], a.min[p]-load))
	}
	return sum
}
