package refine

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
)

const (
	// The heat falls from firstHeat to lastHeat, in units of about one cut edge.
	firstHeat, lastHeat = 0.6, 0.08
	// stiffness is what the price of room rises by, in those units, for each mean vertex of overload.
	stiffness = 0.2
	// mostAnnealArcs bounds the list entries that all sweeps read, and so the time.
	mostAnnealArcs = 1 << 28
	// leastSweeps are needed to find again what the heat has melted.
	leastSweeps = 50
	// quenchTemperature is that of the round of Jet which ends the annealing.
	quenchTemperature = 0.2
)

// annealer is simulated annealing on a copy of the partition. Random moves at a loss let a
// border drift as a whole, which on a mesh finds flatter borders than any search for gains.
// The limits are soft: a part's room has a price, which follows its load.
type annealer struct {
	*state
	labels   []int32
	spare    []int64 // as balance.room
	prices   []float64
	perMean  []float64 // for each constraint: one over the mean weight of a vertex
	onBorder []bool    // or was when last seen
	unit     float64
	random   hash.Stream
}

func (s *state) anneal(ctx context.Context) {
	a := &annealer{state: s, labels: slices.Clone(s.parts), spare: slices.Clone(s.room), prices: make([]float64, len(s.room)), random: hash.Stream(s.Seed)}
	sweeps := min(s.Effort.Annealing, mostAnnealArcs/max(1, a.survey()))
	if sweeps < min(leastSweeps, s.Effort.Annealing) || a.unit == 0 {
		return
	}
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		heat := firstHeat + (lastHeat-firstHeat)*float64(sweep)/float64(sweeps)
		for v, onBorder := range a.onBorder {
			if onBorder {
				a.try(uint32(v), heat)
			}
		}
		for i := range a.prices {
			a.prices[i] = a.price(i, a.spare[i], 0.2)
		}
	}
	for v, part := range a.labels {
		if part != s.parts[v] {
			s.propose(uint32(v), part)
		}
	}
	s.settle()
	s.rebalance()
	s.keepIfBest()
	s.jetRound(ctx, quenchTemperature)
}

// survey finds the border and the units, and returns the length of the border's lists.
func (a *annealer) survey() (arcs int) {
	a.onBorder = make([]bool, len(a.labels))
	var cut, cutArcs int64
	for v, own := range a.labels {
		neighbors, weights := a.Graph.Edges(uint32(v))
		for i, u := range neighbors {
			if a.labels[u] != own {
				a.onBorder[v], cut, cutArcs = true, cut+weights[i], cutArcs+1
			}
		}
		if a.onBorder[v] {
			arcs += len(neighbors)
		}
	}
	// The losses of moves spread with the root of the degree.
	n := float64(len(a.labels))
	a.unit = float64(cut) / float64(max(1, cutArcs)) * math.Sqrt(float64(a.Graph.Shape().Arcs)/n/4)
	a.perMean = lists.Map(a.scale, func(scale float64) float64 { return scale * n })
	return arcs
}

// price returns what room costs in one constraint of a part that has that much to spare.
func (a *annealer) price(at int, spare int64, response float64) float64 {
	return max(0, a.prices[at]-float64(response*stiffness*float64(spare)*a.perMean[at%len(a.perMean)]))
}

// try offers v the part of a random neighbour across the border.
func (a *annealer) try(v uint32, heat float64) {
	neighbors, weights := a.Graph.Edges(v)
	from := a.labels[v]
	to := from
	for i, at := 0, a.random.Below(len(neighbors)); i < len(neighbors) && to == from; i++ {
		if at++; at == len(neighbors) {
			at = 0
		}
		to = a.labels[neighbors[at]]
	}
	if to == from || a.Vertices.IsFixed(v) {
		a.onBorder[v] = false
		return
	}
	var loss int64
	for i, u := range neighbors {
		loss += weights[i]&differs(a.labels[u], to) - weights[i]&differs(a.labels[u], from)
	}
	if p := a.Penalties; p != nil {
		loss += p.Penalty[v]&differs(p.Preferred[v], to) - p.Penalty[v]&differs(p.Preferred[v], from)
	}
	cost, weight := float64(loss)/a.unit, a.Vertices.Weight(v)
	for c, w := range weight {
		there, here := int(to)*len(weight)+c, int(from)*len(weight)+c
		cost += float64(float64(w) * a.perMean[c] * (a.price(there, a.spare[there]-w/2, 1) - a.price(here, a.spare[here]+w/2, 1)))
	}
	if cost > 0 && cost > heat*halvings(a.random.Float()) {
		return
	}
	a.labels[v] = to
	for c, w := range weight {
		a.spare[int(to)*len(weight)+c] -= w
		a.spare[int(from)*len(weight)+c] += w
	}
	for _, u := range neighbors {
		a.onBorder[u] = true
	}
}

// halvings is about -log2(x), from a float's bits. Unlike math.Log it is the same on every processor.
func halvings(x float64) float64 { return 1023 - float64(math.Float64bits(x))/(1<<52) }
