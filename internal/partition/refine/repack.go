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

// Repack is the last resort when a few heavy vertices defeat moves and swaps. It
// ignores edges, places vertices from the heaviest down, backtracking for a while,
// and then leaves in place as many as that packing allows. It returns nil if it
// finds no way to keep the maximums; bin packing is hard, so there may yet be
// one. A part may be left empty or too light, if the search ends first.
func Repack(vertices *graph.Vertices, limits *graph.Limits, parts []int32) []int32 {
	for _, stay := range []bool{true, false} {
		p := packer{Balance: NewBalance(vertices, limits, parts), start: parts, stay: stay}
		if packed := p.pack(); packed != nil {
			return packed
		}
	}
	return nil
}

type packer struct {
	*Balance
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
		a, b := p.vertices.Weight(u), p.vertices.Weight(v)
		return cmp.Or(cmp.Compare(p.share(b), p.share(a)), slices.Compare(b, a))
	})
	packed := p.search(order)
	if packed != nil {
		p.undoNeedlessMoves(order, packed)
	}
	return packed
}

// search returns the first packing that is valid, or else the first that keeps the maximums, or nil.
func (p *packer) search(order []uint32) (fallback []int32) {
	packed := slices.Clone(p.start)
	first, tried := make([]int32, len(order)+1), make([]int32, len(order)+1)
	k, budget := int32(p.limits.K), maxPackingSteps
	for depth := 0; ; {
		if depth == len(order) {
			if p.score(0).Valid() {
				return packed
			}
			if fallback == nil {
				fallback = slices.Clone(packed)
			}
			tried[depth] = k
		} else if tried[depth] == 0 {
			if first[depth] = p.firstChoice(order[depth]); p.scans > maxPackingScans {
				return fallback
			}
		}
		if tried[depth] == k {
			tried[depth] = 0
			if depth, budget = depth-1, budget-int(k); depth < 0 || budget < 0 {
				return fallback
			}
			p.take(order[depth], packed[order[depth]], -1)
			continue
		}
		v, part := order[depth], (first[depth]+tried[depth])%k
		tried[depth]++
		if p.Fits(p.vertices.Weight(v), part) {
			packed[v] = part
			p.take(v, part, 1)
			depth++
		}
	}
}

// undoNeedlessMoves deals out again the places of vertices of equal weight, which
// are together in order, so that as many as can stay where they started.
func (p *packer) undoNeedlessMoves(order []uint32, packed []int32) {
	places := make([]int, p.limits.K)
	for len(order) > 0 {
		size := 1
		for size < len(order) && slices.Equal(p.vertices.Weight(order[size]), p.vertices.Weight(order[0])) {
			size++
		}
		var given []int32
		for _, v := range order[:size] {
			given = append(given, packed[v])
			places[packed[v]]++
		}
		var moving []uint32
		for _, v := range order[:size] {
			if packed[v] = p.start[v]; places[packed[v]] > 0 {
				places[packed[v]]--
			} else {
				moving = append(moving, v)
			}
		}
		for _, part := range given {
			if places[part] > 0 {
				places[part]--
				packed[moving[0]], moving = part, moving[1:]
			}
		}
		order = order[size:]
	}
}

// take uses up room for v in a part, or with times -1, gives it back.
func (p *packer) take(v uint32, part int32, times int64) {
	for c, weight := range p.vertices.Weight(v) {
		p.roomIn(part)[c] -= times * weight
	}
	p.members[part] += int32(times)
}

func (p *packer) share(weight []int64) (share float64) {
	for c, w := range weight {
		share += float64(float64(w) * p.scale[c])
	}
	return share
}

func (p *packer) firstChoice(v uint32) int32 {
	best := p.start[v]
	if p.stay && p.Fits(p.vertices.Weight(v), best) {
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
