package ingest

import (
	"encoding/binary"
	"math/bits"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lists"
)

// numberSet is a bitmap of ids below format.SmallIDs.
type numberSet []uint64

func (s *numberSet) add(number uint32) {
	word := int(number >> 6)
	if word >= len(*s) {
		*s = append(*s, make([]uint64, word+1-len(*s))...)
	}
	(*s)[word] |= 1 << (number & 63)
}

func (s *numberSet) addSmall(ends []uint32) {
	for _, end := range ends {
		if end < format.SmallIDs {
			s.add(end)
		}
	}
}

// all yields the numbers, rising.
func (s numberSet) all(yield func(uint32) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// pack returns the set in about a byte a number, however sparse it is.
func (s numberSet) pack() (packed []byte) {
	last := uint32(0)
	for number := range s.all {
		packed, last = binary.AppendUvarint(packed, uint64(number-last)), number
	}
	return packed
}

func (s *numberSet) addPacked(packed []byte) {
	for number := uint32(0); len(packed) > 0; {
		step, size := binary.Uvarint(packed)
		number, packed = number+uint32(step), packed[size:]
		s.add(number)
	}
}

// numbering turns the ends of parsed edges into vertices.
type numbering struct {
	Count int    // of the ids that are small numbers
	First uint32 // the lowest of them
	// Numbers is nil if they are consecutive. Ranks counts those before each of its words.
	Numbers numberSet
	Ranks   []uint32
	Large   IDs // without Texts, and empty unless some number is not small
	Names   nameIndex
}

func newNumbering(small numberSet, ids *IDs) numbering {
	n := numbering{Numbers: small, Ranks: make([]uint32, len(small)), Names: newNameIndex(ids)}
	for i, word := range small {
		if n.Count == 0 && word != 0 {
			n.First = uint32(i<<6 + bits.TrailingZeros64(word))
		}
		n.Ranks[i] = uint32(n.Count)
		n.Count += bits.OnesCount64(word)
	}
	if last := len(small) - 1; last < 0 || last<<6+bits.Len64(small[last]) == int(n.First)+n.Count {
		n.Numbers, n.Ranks = nil, nil
	}
	if ids.Numbers.Count > n.Count {
		n.Large = IDs{Numbers: ids.Numbers, Resumes: ids.Resumes}
	}
	return n
}

// vertices returns the vertices at the two ends of each edge.
func (n *numbering) vertices(edges *format.Edges) (from, to []uint32) {
	if n.Numbers == nil && n.First == 0 && edges.Listed() == 0 {
		return edges.From, edges.To
	}
	named := n.Names.vertices(&edges.Names)
	large := lists.Map(edges.LargeIDs(), func(number uint64) uint32 {
		v, _ := n.Large.lookupNumber(number)
		return v
	})
	resolve := func(ends []uint32) []uint32 {
		vertices := make([]uint32, len(ends))
		for i, end := range ends {
			switch {
			case end >= format.LargeEnds:
				vertices[i] = large[end-format.LargeEnds]
			case end >= format.SmallIDs && len(named) > 0:
				vertices[i] = named[end-format.SmallIDs]
			case n.Numbers == nil:
				vertices[i] = end - n.First
			default:
				vertices[i] = n.Ranks[end>>6] + uint32(bits.OnesCount64(n.Numbers[end>>6]&(1<<(end&63)-1)))
			}
		}
		return vertices
	}
	return resolve(edges.From), resolve(edges.To)
}
