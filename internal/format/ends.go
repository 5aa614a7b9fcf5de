package format

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// An end of a parsed edge is one of three kinds. In a matrix, every end is the id.
const (
	// An end below SmallIDs is the id itself, and a bitmap of those has 16 MiB at most.
	// An end from SmallIDs up is that much more than an index into the batch's Names.
	SmallIDs = 1 << 27
	// An end from LargeEnds up is that much more than an index into the batch's LargeIDs.
	LargeEnds = 1 << 31
)

// NumericID returns the value of an id that is a uint64, written as strconv writes it.
func NumericID(id []byte) (value uint64, ok bool) {
	const largest = "18446744073709551615"
	if len(id) == 0 || id[0]-'0' > 9 || len(id) > len(largest) || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	at := 0
	for ; at+8 <= len(id); at += 8 {
		digits, count := leadingDigits(id, at)
		if count < 8 {
			return 0, false
		}
		value = value*1e8 + uint64(digits)
	}
	for _, c := range id[at:] {
		if c-'0' > 9 {
			return 0, false
		}
		value = value*10 + uint64(c-'0')
	}
	return value, len(id) < len(largest) || string(id) <= largest
}

// PlainNumber is NumericID for up to ten digits.
func PlainNumber[Text string | []byte](id Text) (value int, ok bool) {
	if number, ok := NumericID([]byte(id)); ok && len(id) <= 10 {
		return int(number), true
	}
	return 0, false
}

// LargeIDs returns the batch's ids that are numbers from SmallIDs up.
func (e *Edges) LargeIDs() []uint64 {
	packed := e.packedLargeIDs()
	numbers := make([]uint64, len(packed)/8)
	for i := range numbers {
		numbers[i] = binary.LittleEndian.Uint64(packed[8*i:])
	}
	return numbers
}

// Listed counts the batch's Names and LargeIDs.
func (e *Edges) Listed() int { return e.Names.Len() + len(e.packedLargeIDs())/8 }

// Large ids follow the last name in Names.Text. With a field of their own, the
// batches in a work folder of the release would no longer decode.
func (e *Edges) packedLargeIDs() []byte { return e.Names.Text[e.Names.start(e.Names.Len()):] }

// endTable lists the ids of one batch that are not small numbers. It lists an id
// again if another has taken its place in the cache, which is quicker than probing.
type endTable struct {
	names  Names
	groups []uint16 // of the names
	places []uint32 // of the names, in the batch
	large  []byte
	recent []recentEnd // by hash; it may be left from an earlier batch
}

type recentEnd struct{ tag, end uint32 }

func (t *endTable) empty() {
	t.names, t.large, t.groups = Names{t.names.Text[:0], t.names.Ends[:0]}, t.large[:0], t.groups[:0]
}

func (t *endTable) number(id uint64) uint32 {
	if id < SmallIDs {
		return uint32(id)
	}
	slot := &t.recent[id*0x9e3779b97f4a7c15>>48&uint64(len(t.recent)-1)]
	at := 8 * int(slot.end-LargeEnds)
	if slot.tag != uint32(id) || at >= len(t.large) || binary.LittleEndian.Uint64(t.large[at:]) != id {
		*slot = recentEnd{uint32(id), LargeEnds + uint32(len(t.large)/8)}
		t.large = binary.LittleEndian.AppendUint64(doubled(t.large, 8), id)
	}
	return slot.end
}

func (t *endTable) name(id []byte) uint32 {
	hash := HashName(id)
	slot, tag := &t.recent[hash&uint64(len(t.recent)-1)], uint32(hash>>32)
	if at := int(slot.end - SmallIDs); slot.tag != tag || at >= t.names.Len() || !bytes.Equal(t.names.At(at), id) {
		*slot = recentEnd{tag, SmallIDs + uint32(t.names.Len())}
		t.names.Text, t.names.Ends = doubled(t.names.Text, len(id)), doubled(t.names.Ends, 1)
		t.names.Append(id)
		t.groups = append(doubled(t.groups, 1), GroupOf(hash))
	}
	return slot.end
}

// doubled makes room for more. append alone would copy a long list five times over.
func doubled[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return slices.Grow(list, len(list)+more)
}

// Groups is the number of groups that a hash puts names in.
const Groups = 1 << 9

// GroupOf returns the group of a name with that HashName.
func GroupOf(hash uint64) uint16 { return uint16(hash >> 55) }

// flush returns the Names of a batch, and starts the next. It orders them by group, and changes
// the ends to match, so that later jobs can share them out uncopied and look them up in order.
func (t *endTable) flush(ends ...[]uint32) Names {
	var next [Groups + 1]struct{ place, offset int }
	for i, group := range t.groups {
		next[group+1].place++
		next[group+1].offset += len(t.names.At(i))
	}
	for group := range Groups {
		next[group+1].place += next[group].place
		next[group+1].offset += next[group].offset
	}
	names := Names{Text: make([]byte, len(t.names.Text)+len(t.large)), Ends: make([]int64, t.names.Len())}
	t.places = lists.Resized(t.places, len(t.groups))
	for i, group := range t.groups {
		at := &next[group]
		at.offset += copy(names.Text[at.offset:], t.names.At(i))
		names.Ends[at.place], t.places[i] = int64(at.offset), SmallIDs+uint32(at.place)
		at.place++
	}
	copy(names.Text[len(t.names.Text):], t.large)
	for _, list := range ends {
		for i := 0; i < len(list) && len(t.places) > 0; i++ {
			if name := list[i] - SmallIDs; name < LargeEnds-SmallIDs {
				list[i] = t.places[name]
			}
		}
	}
	t.empty()
	return names
}
