package ingest

import (
	"math/bits"

	"github.com/kerf/kerf/internal/format"
)

// nameIndex gives the vertex of a text id that is known to have one. That takes
// only a part of each id's hash, so tasks are not sent the text.
type nameIndex struct {
	Slots []uint64 // open addressing: a tag in the high half, clashBit and a vertex; or 0
	// Clashes has the few ids that would find another's slot with their own tag. That slot has clashBit.
	Clashes       format.Dictionary
	ClashVertices []uint32
}

const (
	clashBit          = 1 << 31
	indexBytesPerName = 12
)

func newNameIndex(ids *IDs) (x nameIndex) {
	if ids.Texts.Len() == 0 {
		return x
	}
	x.Slots = make([]uint64, ids.Texts.Len()*indexBytesPerName/8+1)
	x.eachSlot(&ids.Texts, func(i int, tag uint64, slot *uint64) {
		if v := ids.textVertex(i); *slot == 0 {
			*slot = tag<<32 | uint64(v)
		} else {
			*slot |= clashBit
			x.Clashes.Add(ids.Texts.At(i))
			x.ClashVertices = append(x.ClashVertices, v)
		}
	})
	return x
}

func (x *nameIndex) vertices(names *format.Names) []uint32 {
	vertices := make([]uint32, names.Len())
	x.eachSlot(names, func(i int, _ uint64, slot *uint64) {
		if vertices[i] = uint32(*slot) &^ clashBit; *slot&clashBit != 0 {
			if clash := int(x.Clashes.Number(names.At(i))); clash < len(x.ClashVertices) {
				vertices[i] = x.ClashVertices[clash]
			}
		}
	})
	return vertices
}

// eachSlot finds for each name the first slot that has its tag or is empty.
func (x *nameIndex) eachSlot(names *format.Names, use func(i int, tag uint64, slot *uint64)) {
	const group = 64
	var tags, homes, found [group]uint64
	for start := 0; start < names.Len(); start += group {
		count := min(group, names.Len()-start)
		for i := range count {
			hash := format.HashName(names.At(start + i))
			tags[i] = uint64(uint32(hash) | 1)
			homes[i], _ = bits.Mul64(hash, uint64(len(x.Slots)))
		}
		for i := range count { // without a branch between them, the misses of the cache overlap
			found[i] = x.Slots[homes[i]]
		}
		for i := range count {
			at := homes[i]
			for found[i]>>32 != tags[i] && x.Slots[at] != 0 && x.Slots[at]>>32 != tags[i] {
				if at++; at == uint64(len(x.Slots)) {
					at = 0
				}
			}
			use(start+i, tags[i], &x.Slots[at])
		}
	}
}
