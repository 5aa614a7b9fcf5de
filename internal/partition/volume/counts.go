package volume

import (
	"math"
	"slices"
)

const (
	// mostParts is how many parts are refined together, so that a count is small.
	mostParts = math.MaxUint16
	// countless is the highest number of pins, from which a count never falls.
	// A part with that many does not leave the net.
	countless = math.MaxUint16
	// fixedPins is what a fixed vertex counts as, so that smoothing does not expect it to leave.
	fixedPins = smoothedPins
)

// count is the number of a net's pins that are in one part.
type count struct{ part, pins uint16 }

// span is a net's place in counts.table.
type span struct {
	start            uint32
	length, capacity uint16
}

// counts lists, for each net, only the parts that it touches, in order. A list
// that outgrows its place moves to the end of the table.
type counts struct {
	h     *hypergraph
	spans []span
	table []count
	// touched sums the nets' sizes over the parts that they touch. It is the volume plus a constant.
	touched int64
}

func newCounts(h *hypergraph, parts []int32, k int) *counts {
	c := &counts{h: h, spans: make([]span, len(h.owners))}
	first, next := linkMembers(parts, k)
	pins := make([]uint16, len(h.owners))
	var met []uint32
	// eachCount goes part by part, so each net gets its counts in order.
	eachCount := func(visit func(s *span, c count)) {
		for part, v := range first {
			for met = met[:0]; v >= 0; v = next[v] {
				each := uint16(1)
				if h.vertices.IsFixed(uint32(v)) {
					each = fixedPins
				}
				for _, net := range h.row(uint32(v)) {
					if pins[net] == 0 {
						met = append(met, net)
					}
					pins[net] = min(pins[net], countless-each) + each
				}
			}
			for _, net := range met {
				visit(&c.spans[net], count{uint16(part), pins[net]})
				pins[net] = 0
			}
		}
	}
	eachCount(func(s *span, _ count) { s.capacity++ })
	end := uint32(0)
	for net := range c.spans {
		s := &c.spans[net]
		c.touched += h.size(uint32(net)) * int64(s.capacity)
		s.start, s.capacity = end, uint16(min(int(s.capacity)+1, k))
		end += uint32(s.capacity)
	}
	c.table = make([]count, end, end+end/4)
	eachCount(func(s *span, found count) {
		c.table[s.start+uint32(s.length)] = found
		s.length++
	})
	return c
}

// linkMembers returns the first vertex with each label, and the next after each vertex, or -1.
func linkMembers[Label int32 | uint32](labels []Label, count int) (first, next []int32) {
	first, next = slices.Repeat([]int32{-1}, count), make([]int32, len(labels))
	for v, label := range slices.Backward(labels) {
		first[label], next[v] = int32(v), first[label]
	}
	return first, next
}

func (c *counts) list(s span) []count { return c.table[s.start:][:s.length] }

// locate returns the place of the last count whose part is not above part, or else 0.
func locate(list []count, part int32) int {
	at := 0
	for n := uint(len(list)); n > 1; n -= n / 2 {
		at += int(n/2) &^ int((part-int32(list[at+int(n/2)].part))>>31)
	}
	return at
}

// pinsIn returns how many pins of a net's list, which is never empty, are in a part.
func pinsIn(list []count, part int32) uint16 {
	found := list[locate(list, part)]
	if int32(found.part) != part {
		return 0
	}
	return found.pins
}

// move takes one pin of each net from one part to another.
func (c *counts) move(nets []uint32, from, to int32) {
	for _, net := range nets {
		c.remove(net, from)
		c.add(net, to)
	}
}

func (c *counts) remove(net uint32, part int32) {
	list := c.list(c.spans[net])
	switch at := locate(list, part); list[at].pins {
	case countless:
	case 1:
		copy(list[at:], list[at+1:])
		c.spans[net].length--
		c.touched -= c.h.size(net)
	default:
		list[at].pins--
	}
}

func (c *counts) add(net uint32, part int32) {
	s := &c.spans[net]
	list := c.list(*s)
	at := locate(list, part)
	if at < len(list) && int32(list[at].part) == part {
		list[at].pins = min(list[at].pins, countless-1) + 1
		return
	}
	if at < len(list) && int32(list[at].part) < part {
		at++
	}
	if s.length == s.capacity {
		s.start, s.capacity = uint32(len(c.table)), uint16(min(2*len(list), mostParts))
		c.table = append(append(c.table, list...), make([]count, s.capacity-s.length)...)
	}
	s.length++
	list = c.list(*s)
	copy(list[at+1:], list[at:])
	list[at] = count{uint16(part), 1}
	c.touched += c.h.size(net)
}
