package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"
)

// Names is a list of strings in two allocations.
type Names struct {
	Text []byte
	Ends []int64 // where each name ends in Text
}

// Len returns the number of names.
func (n *Names) Len() int { return len(n.Ends) }

// At returns name i, which must not be changed.
func (n *Names) At(i int) []byte { return n.Text[n.start(i):n.Ends[i]] }

func (n *Names) start(i int) int64 {
	if i == 0 {
		return 0
	}
	return n.Ends[i-1]
}

// Range returns the text of the names from lo up to hi, which must not be changed.
func (n *Names) Range(lo, hi int) []byte { return n.Text[n.start(lo):n.start(hi)] }

// Append adds a copy of name.
func (n *Names) Append(name []byte) {
	n.Text = append(n.Text, name...)
	n.Ends = append(n.Ends, int64(len(n.Text)))
}

// AppendRange adds copies of other's names from lo up to hi.
func (n *Names) AppendRange(other *Names, lo, hi int) {
	shift := int64(len(n.Text)) - other.start(lo)
	n.Text, n.Ends = append(n.Text, other.Range(lo, hi)...), slices.Grow(n.Ends, hi-lo)
	for _, end := range other.Ends[lo:hi] {
		n.Ends = append(n.Ends, end+shift)
	}
}

// Sorted returns a copy in the order of CompareNames.
func (n *Names) Sorted() Names {
	keys := make([]uint64, n.Len())
	for i := range keys {
		keys[i] = uint64(len(n.At(i)))<<32 | uint64(i)
	}
	n.sortKeys(keys, 0)
	sorted := Names{Text: make([]byte, 0, len(n.Text)), Ends: make([]int64, 0, n.Len())}
	for _, key := range keys {
		sorted.Append(n.At(int(uint32(key))))
	}
	return sorted
}

// sortKeys sorts keys that have a name's index in their low half. It breaks ties in the
// high half by the four bytes from depth on, since numbers compare quicker than text.
func (n *Names) sortKeys(keys []uint64, depth int) {
	const fewKeys, deepest = 4, 128
	slices.Sort(keys)
	for count := 0; len(keys) > 0; keys = keys[count:] {
		for count = 1; count < len(keys) && keys[count]>>32 == keys[0]>>32; {
			count++
		}
		tied := keys[:count]
		if count <= fewKeys || depth > min(deepest, len(n.At(int(uint32(tied[0]))))-4) {
			slices.SortFunc(tied, func(a, b uint64) int { return bytes.Compare(n.At(int(uint32(a))), n.At(int(uint32(b)))) })
			continue
		}
		for i, key := range tied {
			tied[i] = uint64(binary.BigEndian.Uint32(n.At(int(uint32(key)))[depth:]))<<32 | uint64(uint32(key))
		}
		n.sortKeys(tied, depth+4)
	}
}

// CompareNames orders names by length and then by bytes, which puts 9 before 10
// and user9 before user10.
func CompareNames(a, b []byte) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return bytes.Compare(a, b)
}

// HashName is the same in every process, so a Dictionary can be sent to another.
func HashName(name []byte) uint64 { return xxh3.Hash(name) }

// Dictionary numbers distinct names in the order that they come. The zero value is empty.
type Dictionary struct {
	Names
	Slots []uint32 // open addressing; one more than a name's number, or 0
}

// NewDictionary indexes distinct names without copying them.
func NewDictionary(names Names) Dictionary {
	d := Dictionary{Names: names}
	d.rehash()
	return d
}

// Add returns the number of name, which is new if the name is.
func (d *Dictionary) Add(name []byte) uint32 {
	if 2*d.Len() >= len(d.Slots) {
		d.rehash()
	}
	slot := d.slot(name)
	if *slot == 0 {
		d.Append(name)
		*slot = uint32(d.Len())
	}
	return *slot - 1
}

// Number returns the number of a name that is in the dictionary.
func (d *Dictionary) Number(name []byte) uint32 { return *d.slot(name) - 1 }

func (d *Dictionary) slot(name []byte) *uint32 {
	for at := HashName(name); ; at++ {
		slot := &d.Slots[at&uint64(len(d.Slots)-1)]
		if *slot == 0 || bytes.Equal(d.At(int(*slot-1)), name) {
			return slot
		}
	}
}

func (d *Dictionary) rehash() {
	size := 64
	for size <= 2*d.Len() {
		size *= 2
	}
	d.Slots = make([]uint32, size)
	for i := range d.Len() {
		at := HashName(d.At(i)) & uint64(size-1)
		for d.Slots[at] != 0 {
			at = (at + 1) & uint64(size-1)
		}
		d.Slots[at] = uint32(i + 1)
	}
}
