package volume

import (
	"bytes"
	"math"
)

// pinTable counts the pins that each of a few parts has in every net of the
// graph. It carries the exact counts from window to window.
type pinTable struct {
	parts int
	cells []uint8
	extra map[int]int32 // by cell: the pins beyond those that a byte can count
}

func newPinTable(nets, parts int) *pinTable {
	return &pinTable{parts: parts, cells: make([]uint8, nets*parts), extra: map[int]int32{}}
}

func (t *pinTable) row(net uint32) []uint8 { return t.cells[int(net)*t.parts:][:t.parts] }

// partsOf returns how many parts a net touches.
func (t *pinTable) partsOf(net uint32) int { return t.parts - bytes.Count(t.row(net), []byte{0}) }

func (t *pinTable) add(net uint32, part int32) {
	if at := int(net)*t.parts + int(part); t.cells[at] == math.MaxUint8 {
		t.extra[at]++
	} else {
		t.cells[at]++
	}
}

func (t *pinTable) remove(net uint32, part int32) {
	if at := int(net)*t.parts + int(part); t.cells[at] == math.MaxUint8 && t.extra[at] > 0 {
		t.extra[at]--
	} else {
		t.cells[at]--
	}
}
