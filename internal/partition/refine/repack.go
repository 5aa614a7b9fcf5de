package refine

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
)

const (
	// maxPackingSteps bounds Repack's search beyond its first, greedy descent.
	maxPackingSteps = 1 << 22
	// maxPackingScans bounds the parts looked at in finding the emptiest, over all vertices.
	maxPackingScans = 1 << 28
)

// Repack is the last resort when a few heavy vertices defeat the balancer. It
// ignores edges and places vertices from the heaviest down, backtracking for a
// while. It returns nil if it finds no way to keep the limits; bin packing is
// hard, so there may yet be one. A part may be left empty.
func Repack(vertices *graph.Vertices, limits *graph.Limits, parts []int32) []int32 {
	for _, stay := range []bool{true, false} {
		p := packer{balance: newBalance(vertices, limits, parts), start: parts, stay: stay}
		if packed := p.pack(); packed != nil {
			return packed
		}
	}
	return nil
}

type packer struct {
	*balance
	start []int32
	scans int
	stay  bool // whether a vertex tries its own part first, or the emptiest
}

func (p *packer) pack() []int32 {
	var order []uint32
	for v, part := range p.start {
		if !p.vertices.IsFixed(uint32(v)) {
			order = append(order, uint32(v))
			p.take(uint32(v), part, -1)
		}
	}
	if slices.Min(p.room) < 0 {
		return nil
	}
	slices.SortStableFunc(order, func(u, v uint32) int {
		return cmp.Compare(p.share(p.vertices.Weight(v)), p.share(p.vertices.Weight(u)))
	})
	packed := slices.Clone(p.start)
	first, tried := make([]int32, len(order)), make([]int32, len(order))
	k, budget := int32(p.limits.K), maxPackingSteps
	for depth := 0; depth < len(order); {
		v := order[depth]
		if tried[depth] == 0 {
			if first[depth] = p.firstChoice(v); p.scans > maxPackingScans {
				return nil
			}
		}
		if tried[depth] == k {
			tried[depth] = 0
			if depth, budget = depth-1, budget-int(k); depth < 0 || budget < 0 {
				return nil
			}
			p.take(order[depth], packed[order[depth]], -1)
			continue
		}
		part := (first[depth] + tried[depth]) % k
		if tried[depth]++; p.fits(p.vertices.Weight(v), part) {
			packed[v] = part
			p.take(v, part, 1)
			depth++
		}
	}
	return packed
}

// take uses up room for v in a part, or with times -1, gives it back.
func (p *packer) take(v uint32, part int32, times int64) {
	for c, weight := range p.vertices.Weight(v) {
		p.roomIn(part)[c] -= times * weight
	}
}

func (p *packer) share(weight []int64) (share float64) {
	for c, w := range weight {
		share += float64(float64(w) * p.scale[c])
	}
	return share
}

func (p *packer) firstChoice(v uint32) int32 {
	best := p.start[v]
	if p.stay && p.fits(p.vertices.Weight(v), best) {
		return best
	}
	p.scans += p.limits.K
	for part := range int32(p.limits.K) {
		if p.share(p.roomIn(part)) > p.share(p.roomIn(best)) {
			best = part
		}
	}
	return best
}
