package tally

import (
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/prefetch"
)

// Parts is a partition to gather from. Unless the parts are very many, it keeps a copy
// of one or two bytes for each vertex, of which more stay in the cache.
type Parts struct {
	wide   []int32
	medium []uint16
	narrow []uint8
}

// NewParts wraps a partition into k parts. It must then be changed only through Set.
func NewParts(parts []int32, k, workers int) Parts {
	p := Parts{wide: parts}
	if k <= 1<<8 {
		p.narrow = narrowed[uint8](parts, workers)
	} else if k <= 1<<16 {
		p.medium = narrowed[uint16](parts, workers)
	}
	return p
}

func narrowed[Part uint8 | uint16](parts []int32, workers int) []Part {
	copied := make([]Part, len(parts))
	parallel.For(workers, len(parts), 1<<16, func(_, lo, hi int) {
		for i, part := range parts[lo:hi] {
			copied[lo+i] = Part(part)
		}
	})
	return copied
}

// Set moves a vertex.
func (p *Parts) Set(v uint32, part int32) {
	if p.wide[v] = part; p.narrow != nil {
		p.narrow[v] = uint8(part)
	} else if p.medium != nil {
		p.medium[v] = uint16(part)
	}
}

// Gather returns the parts of the targets, in buffer if that is large enough.
func (p *Parts) Gather(buffer []int32, targets []uint32) []int32 {
	buffer = lists.Resized(buffer, len(targets))
	switch {
	case p.narrow != nil:
		widen(buffer, p.narrow, targets)
	case p.medium != nil:
		widen(buffer, p.medium, targets)
	default:
		widen(buffer, p.wide, targets)
	}
	return buffer
}

// Prefetch asks for the parts of the targets, which are soon to be gathered.
func (p *Parts) Prefetch(targets []uint32) {
	switch {
	case p.narrow != nil:
		prefetch.Entries(p.narrow, targets)
	case p.medium != nil:
		prefetch.Entries(p.medium, targets)
	default:
		prefetch.Entries(p.wide, targets)
	}
}

func widen[Part uint8 | uint16 | int32](gathered []int32, parts []Part, targets []uint32) {
	gathered = gathered[:len(targets)]
	for i, target := range targets {
		gathered[i] = int32(parts[target])
	}
}

// Tie returns the weight that leads to targets in one part, and all of the weight.
func (p *Parts) Tie(targets []uint32, weights []int64, part int32) (tie, total int64) {
	switch {
	case p.narrow != nil:
		return tieTo(p.narrow, targets, weights, uint8(part))
	case p.medium != nil:
		return tieTo(p.medium, targets, weights, uint16(part))
	}
	return tieTo(p.wide, targets, weights, part)
}

func tieTo[Part uint8 | uint16 | int32](parts []Part, targets []uint32, weights []int64, part Part) (tie, total int64) {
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
