package format

import (
	"bytes"
	"cmp"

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
func (n *Names) At(i int) []byte {
	if i == 0 {
		return n.Text[:n.Ends[0]]
	}
	return n.Text[n.Ends[i-1]:n.Ends[i]]
}

// Append adds a copy of name.
func (n *Names) Append(name []byte) {
	n.Text = append(n.Text, name...)
	n.Ends = append(n.Ends, int64(len(n.Text)))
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

// SmallIDs bounds the ids that are kept as numbers. A bitmap of them has 16 MiB at most.
const SmallIDs = 1 << 27

// PlainNumber returns the value of an id that is a number of up to ten digits,
// written as strconv writes it.
func PlainNumber[Text string | []byte](id Text) (value int, ok bool) {
	if len(id) == 0 || len(id) > 10 || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	for i := range len(id) {
		digit := id[i] - '0'
		if digit > 9 {
			return 0, false
		}
		value = value*10 + int(digit)
	}
	return value, true
}
