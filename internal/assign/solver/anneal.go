package solver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
)

// annealer is simulated annealing on nodes and on clusters of friends. It may
// exceed a capacity, at a price.
type annealer struct {
	prices
	out         int32
	meanLoad    float64
	random      hash.Stream
	temperature float32
	ties        tieSums
	finest      *level
	coarse      *[coarseLevels]level
	mostCells   int64 // a coarse level with more nodes times columns does not keep its costs
	row         []float32
	sweeps      int
}

// anneal runs from some point of the schedule, and returns classes that are within
// a few users of their limits. Which class the densest cluster takes is decided early
// and at random, so if the instance is small the best of a few short runs is continued.
func anneal(ctx context.Context, t *costTable, start float64, seed uint64) (classes []int32, cycles int) {
	const effort, fewestCycles, mostCycles = 15e6, 12, 100
	open := slices.DeleteFunc(lists.Identity[int32](t.k), func(p int32) bool { return t.max[p] == 0 })
	finest := finestLevel(t, open)
	cycles = min(mostCycles, effort/(len(finest.links)+t.n*(16+finest.k/8)))
	runs := make([]*annealer, 1)
	if cycles >= fewestCycles && start == 0 {
		runs = make([]*annealer, 4)
	}
	for i := range runs {
		runs[i] = newAnnealer(t, open, finest, hash.Mix(seed, uint64(i)))
	}
	// Runs that follow each other share their coarse levels, so memory decides how many go at once.
	each := coarseBytes(int64(t.n), int64(len(finest.links))) + 4*coarseLevels*int64(len(finest.base))
	workers := int(max(1, min(int64(t.Workers), int64(len(runs)), t.TableBytes/each)))
	coarse := make([][coarseLevels]level, workers)
	run := func(a *annealer, worker int, start float64, cycles int) {
		a.coarse, a.mostCells = &coarse[worker], t.TableBytes/int64(4*coarseLevels*workers)
		a.run(ctx, start, cycles)
	}
	winner := runs[0]
	if len(runs) > 1 {
		parallel.For(workers, len(runs), 1, func(worker, i, _ int) { run(runs[i], worker, 0, cycles/3) })
		winner, start = slices.MinFunc(runs, func(x, y *annealer) int { return cmp.Compare(x.energy(), y.energy()) }), 0.3
	}
	cycles = max(cycles, fewestCycles)
	run(winner, 0, start, cycles)
	return lists.Map(winner.finest.class, func(p int32) int32 { return open[p] }), cycles
}

func newAnnealer(t *costTable, open []int32, finest *level, seed uint64) *annealer {
	own := *finest
	own.class = slices.Clone(finest.class)
	return &annealer{
		prices: newPrices(t, open), out: int32(slices.Index(open, t.out)), meanLoad: float64(t.users) / float64(len(open)), random: hash.Stream(seed),
		ties: newTieSums(max(t.n, t.k)), finest: &own, row: make([]float32, len(open)),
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
		a.cycle(a.finest, a.coarse[:], 2*math.Pow(clusterGrowth, a.random.Float()))
	}
}

// clusterGrowth is how much larger the clusters of each level may be than those of the last.
const clusterGrowth = 8

const coarseLevels = 5

// cycle is a V-cycle: it anneals the coarser levels, projects their classes, and sweeps this one.
func (a *annealer) cycle(l *level, coarser []level, limit float64) {
	const sweeps, multiplierStep = 3, 0.7
	if a.finest.base != nil && len(coarser) > 0 && limit < max(4, a.meanLoad)*clusterGrowth {
		coarse := &coarser[0]
		l.contract(l.findClusters(int32(min(limit, max(4, a.meanLoad))), &a.ties, &a.random), &a.ties, coarse)
		coarse.keepCosts(a.mostCells)
		a.cycle(coarse, coarser[1:], limit*clusterGrowth)
		for v, c := range l.cluster {
			l.class[v] = coarse.class[c]
		}
	}
	for range sweeps {
		a.sweep(l)
		a.learn(multiplierStep)
	}
}

// energy returns the objective plus an estimate of the cost of restoring the limits.
func (a *annealer) energy() (sum float64) {
	l := a.finest
	for v, p := range l.class {
		sum += float64(l.cost(uint32(v), p))
		for _, link := range l.linksOf(uint32(v)) {
			if q := l.class[link.node]; q != p && q != a.out && p != a.out {
				sum += float64(link.tie) / 2
			}
		}
	}
	for p, load := range a.load {
		sum += math.Abs(a.multiplier[p]) * float64(max(0, load-a.max[p], a.min[p]-load))
	}
	return sum
}

const noiseBits = 10

// gumbel has the quantiles of the Gumbel distribution. The cheapest choice under this noise is a heat-bath draw.
var gumbel = func() (quantiles [1 << noiseBits]float32) {
	for i := range quantiles {
		quantiles[i] = float32(-math.Log(-math.Log((float64(i) + 0.5) / (1 << noiseBits))))
	}
	return quantiles
}()

func (a *annealer) sweep(l *level) {
	a.sweeps++
	every := (l.k + 15) / 16 // a look at all columns costs more than one at all friends, so nodes take turns
	for v := range uint32(l.n()) {
		count := a.ties.add(0, l.linksOf(v), l.class)
		if (int(v)+a.sweeps)%every == 0 {
			if p := a.cheapest(l, v); a.ties.sums[p] == 0 {
				a.ties.seen[count] = p
				count++
			}
		}
		if own := l.class[v]; count == 1 && a.ties.seen[0] == own {
			a.ties.sums[own] = 0
		} else if to := a.choose(l, v, a.ties.seen[:count]); to != own {
			l.class[v] = to
			a.shift(l.size[v], own, to)
		}
	}
}

// cheapest returns the column that v would take at the current prices if it had no friends.
func (a *annealer) cheapest(l *level, v uint32) (best int32) {
	size, lowest := float32(l.size[v]), float32(math.MaxFloat32)
	price := a.price
	for p, cost := range l.row(v, a.row)[:len(price)] {
		if cost += size * price[p]; cost < lowest {
			best, lowest = int32(p), cost
		}
	}
	return best
}

// choose draws v's own column or one of the others, and zeroes their ties.
func (a *annealer) choose(l *level, v uint32, others []int32) int32 {
	own, size, sums := l.class[v], l.size[v], a.ties.sums
	if a.out != None { // a node that is left out cuts no edge
		sums[a.out] = 0
		var assigned float32
		for _, p := range others {
			assigned += sums[p]
		}
		sums[a.out] = assigned
	}
	bits := a.random.Uint64()
	draw := func() float32 {
		bits = bits*6364136223846793005 + 1442695040888963407
		return a.temperature * gumbel[bits>>(64-noiseBits)]
	}
	best, lowest := own, l.cost(v, own)-sums[own]+a.charge(own, -size)-draw()
	for _, p := range others {
		cost := l.cost(v, p) - sums[p] - draw()
		// The price of the first user is a lower bound, since prices rise with the load.
		sums[p] = 0
		if cost+float32(size)*a.price[p] < lowest && p != own {
			if cost += a.charge(p, size); cost < lowest {
				best, lowest = p, cost
			}
		}
	}
	if a.out != None {
		sums[a.out] = 0
	}
	return best
}
