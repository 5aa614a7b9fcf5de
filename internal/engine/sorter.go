package engine

import (
	"hash/maphash"
	"math"
	"reflect"
	"slices"

	"github.com/kerf/kerf/internal/codec"
)

// largeValueBytes is the size from which a value is worth an engine's attention.
const largeValueBytes = 512

// Sorter gathers the pairs of one map task. It copies keys into one array and
// keeps values by their own type, so a pair of plain numbers costs no allocation.
// With a combiner, it finds a key's earlier value by hashing, and folds the new one in.
type Sorter[V any] struct {
	shuffle Shuffle
	combine func(key string, a, b V) V // may be nil
	flat    bool                       // a V refers to no other memory
	seed    maphash.Seed

	keys    []byte
	entries []entry[V] // in order of first emission
	slots   []uint32   // open addressing: one more than an entry's index, or 0
	order   keyOrder

	entryBytes, smallBytes int64
	hasLarge               bool
}

type entry[V any] struct {
	head       uint64 // the key's first bytes, which decide most comparisons
	start, end uint32 // in keys
	value      V
}

// NewSorter returns a Sorter that sends to shuffle.
func NewSorter[V any](shuffle Shuffle, combine func(key string, a, b V) V) *Sorter[V] {
	const slotAndOrderBytes = 4*4 + 2*16
	return &Sorter[V]{
		shuffle: shuffle, combine: combine, seed: maphash.MakeSeed(), slots: make([]uint32, 16),
		flat:       codec.IsFlat(reflect.TypeFor[V]()),
		entryBytes: int64(reflect.TypeFor[entry[V]]().Size()) + slotAndOrderBytes,
	}
}

// Add takes an emitted pair.
func (s *Sorter[V]) Add(key string, value V) {
	// A combined value is counted as the sum of its parts, since measuring it each time could take long.
	var size int64
	if !s.flat {
		size = codec.Size(value)
	}
	if head := Head(key); s.combine == nil {
		s.insert(key, head, value)
	} else if slot := s.find(key, head); *slot != 0 {
		e := &s.entries[*slot-1]
		e.value = s.combine(key, e.value, value)
	} else {
		s.insert(key, head, value)
		if *slot = uint32(len(s.entries)); 2*len(s.entries) > len(s.slots) {
			s.growSlots()
		}
	}
	if size < largeValueBytes {
		s.smallBytes += size
	} else if s.hasLarge = true; !s.shuffle.Admit(size) {
		s.Flush()
	}
	if s.smallBytes > s.shuffle.SmallBytes {
		s.Flush()
	}
}

func (s *Sorter[V]) find(key string, head uint64) *uint32 {
	for at := maphash.String(s.seed, key); ; at++ {
		slot := &s.slots[at&uint64(len(s.slots)-1)]
		if *slot == 0 {
			return slot
		}
		e := &s.entries[*slot-1]
		if e.head == head && int(e.end-e.start) == len(key) && (len(key) <= headBytes || string(s.keys[e.start:e.end]) == key) {
			return slot
		}
	}
}

func (s *Sorter[V]) insert(key string, head uint64, value V) {
	start := len(s.keys)
	if start+len(key) > math.MaxUint32 {
		panic("a key has about 4 GiB or more")
	}
	s.keys = append(s.keys, key...)
	if len(s.entries) == cap(s.entries) { // append would grow by a quarter, and copy five times as much
		s.entries = slices.Grow(s.entries, min(len(s.entries), int((s.shuffle.SmallBytes-s.smallBytes)/s.entryBytes))+1)
	}
	s.entries = append(s.entries, entry[V]{head, uint32(start), uint32(len(s.keys)), value})
	s.smallBytes += s.entryBytes + 2*int64(len(key)) // Flush copies the keys
}

func (s *Sorter[V]) growSlots() {
	s.slots = make([]uint32, 2*len(s.slots))
	mask := uint64(len(s.slots) - 1)
	for i := range s.entries {
		at := maphash.Bytes(s.seed, s.keys[s.entries[i].start:s.entries[i].end]) & mask
		for s.slots[at] != 0 {
			at = (at + 1) & mask
		}
		s.slots[at] = uint32(i + 1)
	}
}

// Flush sends what has been added, if anything.
func (s *Sorter[V]) Flush() {
	if len(s.entries) == 0 {
		return
	}
	keys := string(s.keys)
	keyOf := func(i uint32) string { return keys[s.entries[i].start:s.entries[i].end] }
	items := s.order.sort(len(s.entries), keyOf, s.shuffle.route)
	s.shuffle.Send(Run{Len: len(items), Small: !s.hasLarge, Pairs: func(yield func(Pair) bool) {
		for _, item := range items {
			if !yield(Pair{int(item.reducer), keyOf(item.index), s.entries[item.index].value}) {
				return
			}
		}
	}})
	clear(s.entries)
	clear(s.slots)
	s.keys, s.entries, s.smallBytes, s.hasLarge = s.keys[:0], s.entries[:0], 0, false
}
