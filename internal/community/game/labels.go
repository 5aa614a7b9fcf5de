package game

import "github.com/kerf/kerf/internal/sets"

const inlineLabels = 3

// labelStore holds each vertex's labels while they change. A few lie in the
// vertex's own record, so that reading a neighbour's costs one cache miss.
type labelStore struct {
	records []labelRecord
	lists   [][]uint32
	unused  []uint32 // places in lists
}

type labelRecord struct {
	count  uint32
	labels [inlineLabels]uint32 // or, if there are more, their place in lists
}

func newLabelStore(labels *sets.List) labelStore {
	s := labelStore{records: make([]labelRecord, labels.Len())}
	for v := range s.records {
		s.set(uint32(v), labels.At(v))
	}
	return s
}

// of returns the labels of v, which are valid until they are set.
func (s *labelStore) of(v uint32) []uint32 { return s.in(&s.records[v]) }

func (s *labelStore) in(r *labelRecord) []uint32 {
	if r.count <= inlineLabels {
		return r.labels[:r.count]
	}
	return s.lists[r.labels[0]]
}

func (s *labelStore) set(v uint32, labels []uint32) {
	r := &s.records[v]
	if r.count > inlineLabels {
		s.unused = append(s.unused, r.labels[0])
	}
	if r.count = uint32(len(labels)); r.count <= inlineLabels {
		copy(r.labels[:], labels)
		return
	}
	place := uint32(len(s.lists))
	if last := len(s.unused) - 1; last >= 0 {
		place, s.unused = s.unused[last], s.unused[:last]
	} else {
		s.lists = append(s.lists, nil)
	}
	r.labels[0], s.lists[place] = place, append(s.lists[place][:0], labels...)
}
