package tally

import "slices"

// Parts is a partition to gather from. With few parts it keeps a copy of one byte
// for each vertex, of which four times as many stay in the cache.
type Parts struct {
	wide   []int32
	narrow []uint8
}

// NewParts wraps a partition into k parts. It must then be changed only through Set.
func NewParts(parts []int32, k int) Parts {
	p := Parts{wide: parts}
	if k <= 256 {
		p.narrow = make([]uint8, len(parts))
		for v, part := range parts {
			p.narrow[v] = uint8(part)
		}
	}
	return p
}

// Set moves a vertex.
func (p *Parts) Set(v uint32, part int32) {
	if p.wide[v] = part; p.narrow != nil {
		p.narrow[v] = uint8(part)
	}
}

// Gather returns the parts of the targets, in buffer if that is large enough.
func (p *Parts) Gather(buffer []int32, targets []uint32) []int32 {
	if p.narrow == nil {
		return Gather(buffer[:0], p.wide, targets)
	}
	buffer, narrow := slices.Grow(buffer[:0], len(targets))[:len(targets)], p.narrow
	for i, target := range targets {
		buffer[i] = int32(narrow[target])
	}
	return buffer
}

// Tie returns the weight that leads to targets in one part, and all of the weight.
func (p *Parts) Tie(targets []uint32, weights []int64, part int32) (tie, total int64) {
	if p.narrow == nil {
		return tieTo(p.wide, targets, weights, part)
	}
	return tieTo(p.narrow, targets, weights, uint8(part))
}

func tieTo[Part uint8 | int32](parts []Part, targets []uint32, weights []int64, part Part) (tie, total int64) {
	weights = weights[:len(targets)]
	for i, target := range targets {
		weight := weights[i]
		total += weight
		if parts[target] != part {
			weight = 0
		}
		tie += weight
	}
	return tie, total
}
