package spread

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
)

// Event is a user's sharing of an item.
type Event struct {
	User, Item uint32
	Time       int64
}

// Log holds each user's first sharing of each item.
type Log struct {
	Starts []int64  // user u has the entries Starts[u] to Starts[u+1]-1
	Items  []uint32 // rising within a user
	Times  []int64
}

// NewLog indexes the events of n users. It reorders them.
func NewLog(n int, events []Event) *Log {
	slices.SortFunc(events, func(a, b Event) int {
		if a.User != b.User {
			return cmp.Compare(a.User, b.User)
		}
		return cmp.Or(cmp.Compare(a.Item, b.Item), cmp.Compare(a.Time, b.Time))
	})
	events = slices.CompactFunc(events, func(a, b Event) bool { return a.User == b.User && a.Item == b.Item })
	l := &Log{Starts: make([]int64, n+1), Items: make([]uint32, len(events)), Times: make([]int64, len(events))}
	for i, event := range events {
		l.Starts[event.User+1]++
		l.Items[i], l.Times[i] = event.Item, event.Time
	}
	for u := range n {
		l.Starts[u+1] += l.Starts[u]
	}
	return l
}

// ItemsOf returns the items that a user shared.
func (l *Log) ItemsOf(user uint32) []uint32 { return l.Items[l.Starts[user]:l.Starts[user+1]] }

// Influences calls found, in order of tail, for each item that the head of one
// of a block's arcs shared with the tail, or at most window later.
func (l *Log) Influences(b *graph.Block, window int64, found func(Influence)) {
	for row := range b.Len() {
		tail := b.First + uint32(row)
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			head := b.Targets[arc]
			i, j := l.Starts[tail], l.Starts[head]
			for tailEnd, headEnd := l.Starts[tail+1], l.Starts[head+1]; i < tailEnd && j < headEnd; {
				switch item, other := l.Items[i], l.Items[j]; {
				case item < other:
					i = l.seek(i, tailEnd, other)
				case other < item:
					j = l.seek(j, headEnd, item)
				default:
					if delay := l.Times[j] - l.Times[i]; 0 <= delay && delay <= window {
						found(Influence{Item: item, Tail: tail, Head: head, Arc: arc})
					}
					i, j = i+1, j+1
				}
			}
		}
	}
}

// seek gallops on from an entry that is below item, so that a long list is cheap
// to intersect with a short one.
func (l *Log) seek(at, end int64, item uint32) int64 {
	for leap := int64(1); at+leap < end && l.Items[at+leap] < item; leap *= 2 {
		at += leap
	}
	return at + 1
}
