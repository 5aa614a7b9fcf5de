package refine

import (
	"context"
	"math"
	"math/bits"

	"github.com/kerf/kerf/internal/hash"
)

const (
	// swapCandidates is how many vertices of different weights stand for a part.
	swapCandidates = 128
	// swapPartners is how many other parts one search for a swap looks at.
	swapPartners = 12
	// The search ends after swapPatience passes that leave the excess as it was, or swapPairs pairs.
	swapPatience = 24
	swapPairs    = 1 << 29

	noVertex = math.MaxUint32
)

// swapper meets limits that are too tight for single moves, by exchanging vertices
// between two parts. Each swap lowers a weighted sum of the parts' excess. A limit
// that stays broken weighs more in the next pass, until it pays to pass its excess
// on to a third part. That makes chains of swaps, as in Morris's breakout method.
type swapper struct {
	*state
	urgency    []float64  // for each part and constraint: the weight of a unit of excess
	candidates [][]uint32 // for each part; some may have left it since
	partner    int32      // where the search for a partner goes on
	pairs      int        // looked at so far
}

type swap struct {
	out, in uint32 // either may be noVertex
	partner int32
	rate    float64 // the loss in cut for each unit of excess that goes
}

func (s *state) swapUntilValid(ctx context.Context) {
	w := &swapper{state: s, urgency: make([]float64, len(s.room)), candidates: make([][]uint32, s.k)}
	for i := range w.urgency {
		w.urgency[i] = s.scale[i%len(s.scale)]
	}
	for pass, idle := 0, 0; s.bestScore.Excess > 0 && idle < swapPatience && w.pairs < swapPairs && ctx.Err() == nil; pass++ {
		before := s.bestScore.Excess
		w.chooseCandidates(hash.Mix(s.Seed, uint64(pass)))
		for part := range int32(s.k) {
			w.mend(part)
		}
		if idle++; s.bestScore.Excess < before {
			idle = 0
		}
	}
}

// mend swaps until a part is within its limits, or no swap helps.
func (w *swapper) mend(part int32) {
	for swaps := 0; swaps < swapCandidates && w.excess(part, nil, nil) > 0 && w.pairs < swapPairs; swaps++ {
		best := swap{rate: math.Inf(1)}
		for tried, found := 0, 0; tried < w.k && found < swapPartners; tried++ {
			if w.partner = (w.partner + 1) % int32(w.k); w.partner != part && w.couldHelp(part, w.partner) {
				w.findSwap(part, w.partner, &best)
				found++
			}
		}
		if math.IsInf(best.rate, 1) {
			for c := range w.scale {
				if w.violation(part, c, 0) > 0 {
					w.urgency[int(part)*len(w.scale)+c] *= 2
				}
			}
			return
		}
		if best.out != noVertex {
			w.move(best.out, best.partner)
		}
		if best.in != noVertex {
			w.move(best.in, part)
		}
		w.keepIfBest()
	}
}

// couldHelp reports whether a partner has slack, or less urgency, where a part breaks a limit.
func (w *swapper) couldHelp(part, partner int32) bool {
	for c, room := range w.roomIn(part) {
		if w.violation(part, c, 0) == 0 {
			continue
		}
		if room < 0 && w.roomIn(partner)[c] > 0 || room >= 0 && w.Surplus(partner, c) > 0 || w.urgency[int(partner)*len(w.scale)+c] < w.urgency[int(part)*len(w.scale)+c] {
			return true
		}
	}
	return false
}

// violation returns how far a part would be outside its limits in a constraint, with more weight in it.
func (b *Balance) violation(part int32, c int, more int64) int64 {
	over := max(0, more-b.roomIn(part)[c])
	if b.limits.Min != nil {
		over += max(0, -b.Surplus(part, c)-more)
	}
	return over
}

// excess returns a part's weighted violations if it gained one weight and lost another. Nil is no weight.
func (w *swapper) excess(part int32, gained, lost []int64) (sum float64) {
	for c := range w.scale {
		var more int64
		if gained != nil {
			more += gained[c]
		}
		if lost != nil {
			more -= lost[c]
		}
		sum += float64(float64(w.violation(part, c, more)) * w.urgency[int(part)*len(w.scale)+c])
	}
	return sum
}

// option is a vertex that could go to the other part of a swap, or noVertex.
type option struct {
	vertex uint32
	weight []int64
	loss   int64
}

func (w *swapper) options(from, to int32) []option {
	list := []option{{vertex: noVertex}}
	for _, v := range w.candidates[from] {
		if v == noVertex || w.parts[v] != from {
			continue
		}
		loss := w.nodes[v].own
		for _, tie := range w.rivals(&w.spaces[0], v, 1) {
			loss -= tie.weight &^ differs(tie.part, to)
		}
		list = append(list, option{v, w.Vertices.Weight(v), loss})
	}
	return list
}

// findSwap improves best. It ignores an edge between the two vertices.
func (w *swapper) findSwap(part, partner int32, best *swap) {
	outs, ins := w.options(part, partner), w.options(partner, part)
	w.pairs += len(outs) * (len(ins) + w.k)
	own, theirs := w.excess(part, nil, nil), w.excess(partner, nil, nil)
	for _, out := range outs {
		for _, in := range ins {
			if in.weight == nil && w.members[part] == 1 || out.weight == nil && w.members[partner] == 1 {
				continue
			}
			relief := own - w.excess(part, in.weight, out.weight)
			if relief <= 0 {
				continue
			}
			relief += theirs - w.excess(partner, out.weight, in.weight)
			if rate := (1 + max(0, float64(out.loss)+float64(in.loss))) / relief; relief > own*1e-12 && rate < best.rate {
				*best = swap{out.vertex, in.vertex, partner, rate}
			}
		}
	}
}

// chooseCandidates samples each part's classes of nearly equal weight, and takes
// the vertex of each class that is least tied to the part.
func (w *swapper) chooseCandidates(seed uint64) {
	slots := min(swapCandidates, 8+8*len(w.nodes)/w.k)
	classes := make([]uint64, w.k*slots)
	for part := range w.candidates {
		w.candidates[part] = w.candidates[part][:0]
		for range slots {
			w.candidates[part] = append(w.candidates[part], noVertex)
		}
	}
	attachment := func(v uint32) int64 { return w.nodes[v].own - w.nodes[v].rival }
	for v := range uint32(len(w.nodes)) {
		if w.Vertices.IsFixed(v) {
			continue
		}
		class, part := seed, int(w.parts[v])
		for _, weight := range w.Vertices.Weight(v) {
			coarse := max(0, bits.Len64(uint64(weight))-6) // six leading bits tell a class
			class = hash.Mix(class, uint64(weight>>coarse<<coarse))
		}
		slot := int(class % uint64(slots))
		held, heldClass := &w.candidates[part][slot], &classes[part*slots+slot]
		if *held == noVertex || class < *heldClass || class == *heldClass && attachment(v) < attachment(*held) {
			*held, *heldClass = v, class
		}
	}
}
