package refine

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// jet is the search of Gilbert, Madduri, Boman and Rajamanickam, "Jet:
// multilevel graph partitioning on graphics processing units". In each step:
//
//  1. Every vertex offers its best move, even at a small loss and whether or
//     not the part has room.
//  2. Each offer is rated again as if all better offers of its neighbours were
//     taken, and is taken if it then loses nothing. So groups move together.
//  3. The balancer moves the cheapest vertices out of parts that are too heavy.
//
// Breaking balance for a moment is what lets a social graph's dense core gather
// in one part. kerf adds prices: a move pays what the balancer last paid to
// make that much room in the part, or else evicted vertices would come straight back.
type jet struct {
	step    int
	offers  []offer // by vertex; valid where offered is
	offered []bool
	batches [][]uint32 // the vertices with offers, for each range that a worker takes
	taken   [][]uint32
}

type offer struct {
	gain float32 // after prices
	to   int32
}

func (s *state) jetRound(ctx context.Context, temperature float64) {
	j := &s.jet
	if j.offers == nil {
		ranges := (len(s.nodes) + s.grain() - 1) / s.grain()
		j.offers, j.offered = make([]offer, len(s.nodes)), make([]bool, len(s.nodes))
		j.batches, j.taken = make([][]uint32, ranges), make([][]uint32, ranges)
	}
	mark := s.bestScore
	for steps, idle := 0, 0; steps < s.Effort.MaxSteps && idle < s.Effort.Patience && ctx.Err() == nil; steps++ {
		j.step++
		s.makeOffers(temperature)
		if j.step == 1 && len(s.scale) == 1 && temperature < guessingTemperature {
			s.guessPrices(1 - temperature)
		}
		s.rateOffers()
		if idle > 0 {
			s.damp()
		}
		s.takeOffers()
		s.rebalance()
		s.keepIfBest()
		idle, temperature = idle+1, temperature*(1-s.Effort.Cooling)
		if enough := (Score{mark.Empty, mark.Excess, mark.Cut - int64(s.Effort.Tolerance*math.Abs(float64(mark.Cut)))}); s.bestScore.Beats(enough) {
			mark, idle = s.bestScore, 0
		}
	}
}

func (s *state) makeOffers(temperature float64) {
	j, grain := &s.jet, s.grain()
	seed := hash.Mix(s.Seed, uint64(j.step))
	keep := 1 - temperature
	parallel.For(s.Workers, len(s.nodes), grain, func(worker, lo, hi int) {
		w, batch := &s.spaces[worker], j.batches[lo/grain][:0]
		clear(j.offered[lo:hi])
		w.candidates = s.movable(w.candidates, lo, hi, keep)
		for i, v := range w.candidates {
			s.fetchAhead(w.candidates, i)
			node := &s.nodes[v]
			threshold := keep * float64(node.own) // what another part must be worth
			to, worth := s.bestPricedPart(w, v, threshold, uint32(hash.Mix(seed, uint64(v))))
			if node.pricedOut = to < 0 || worth < threshold; !node.pricedOut {
				j.offers[v], j.offered[v] = offer{float32(worth - float64(node.own)), to}, true
				batch = append(batch, v)
			}
		}
		j.batches[lo/grain] = batch
	})
}

// pricedOutPeriod is how often a vertex that was priced out looks at the prices again, in steps.
const pricedOutPeriod = 4

// movable lists the vertices of a range that may have an offer to make.
func (s *state) movable(buffer []uint32, lo, hi int, keep float64) []uint32 {
	buffer, count, step := lists.Resized(buffer, hi-lo), int64(0), s.jet.step
	for i := range s.nodes[lo:hi] {
		node, v := &s.nodes[lo+i], lo+i
		buffer[count] = uint32(v)
		count += tally.One(float64(node.rival) >= keep*float64(node.own)) & tally.One(node.rival != 0) & (tally.One(!node.pricedOut) | tally.One(uint(v>>4+step)%pricedOutPeriod == 0))
	}
	return slices.DeleteFunc(buffer[:count], func(v uint32) bool { return s.Vertices.IsFixed(v) || s.nodes[v].rests == uint16(step) })
}

// bestPricedPart returns the other part whose tie to v, less its rent, is highest, or -1.
// Ties below the threshold do not count. It also makes v's rival exact.
func (s *state) bestPricedPart(w *workspace, v uint32, threshold float64, salt uint32) (best int32, worth float64) {
	weight := s.Vertices.Weight(v)
	best, worth = -1, math.Inf(-1)
	var bestTie uint32
	for _, tie := range s.rivals(w, v, int64(threshold)) {
		next, rank := float64(tie.weight)-s.balancer.rent(weight, tie.part), (uint32(tie.part)^salt)*0x9e3779b1
		if next > worth || next == worth && rank > bestTie {
			best, worth, bestTie = tie.part, next, rank
		}
	}
	return best, worth
}

func (s *state) rateOffers() {
	j := &s.jet
	parallel.For(s.Workers, len(j.batches), 1, func(worker, index, _ int) {
		taken := j.taken[index][:0]
		for i, v := range j.batches[index] {
			s.fetchRowAhead(j.batches[index], i)
			if s.gainAfterNeighbors(&s.spaces[worker], v) >= 0 {
				taken = append(taken, v)
				s.nodes[v].rests = uint16(j.step + 1) // or it would swing back and forth
			}
		}
		j.taken[index] = taken
	})
}

// gainAfterNeighbors returns what v's offer gains once its neighbours' better offers are taken.
func (s *state) gainAfterNeighbors(w *workspace, v uint32) float32 {
	offers, offered, parts := s.jet.offers, s.jet.offered, s.parts
	mine, from := offers[v], parts[v]
	neighbors, weights := s.Graph.Edges(v)
	w.candidates = lists.Resized(w.candidates, len(neighbors))
	places, count := w.candidates, int64(0)
	for i, u := range neighbors {
		places[count] = uint32(i)
		count += tally.One(offered[u])
	}
	var change int64
	for _, i := range places[:count] {
		u := neighbors[i]
		theirs := offers[u]
		better := tally.One(theirs.gain > mine.gain) | tally.One(theirs.gain == mine.gain)&tally.One(u < v)
		weight := weights[i] * better
		change += weight&differs(theirs.to, from) - weight&differs(theirs.to, mine.to) - weight&differs(parts[u], from) + weight&differs(parts[u], mine.to)
	}
	return mine.gain + float32(change)
}

func (s *state) takeOffers() {
	j := &s.jet
	for _, taken := range j.taken {
		for _, v := range taken {
			if j.offered[v] && s.CanSpare(s.Vertices.Weight(v), s.parts[v]) {
				s.propose(v, j.offers[v].to)
			}
		}
	}
	s.settle()
}
