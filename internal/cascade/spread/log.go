package spread

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/lists"
)

// Log holds each user's first sharing of each item.
type Log struct {
	Starts []int64  // user u has the entries Starts[u] to Starts[u+1]-1
	Items  []uint32 // rising within a user
	Times  []int64
}

// ByUser returns a row for each of n users, from entries with a user as tail, a cascade as
// head and a time as weight. A row has each of its cascades once, rising, with the earliest time.
func ByUser(n int, entries []arcs.Batch) (*graph.Block, error) {
	b, err := arcs.Gather(graph.Shape{N: n, Shift: 31, Weighted: true}, 0, entries)
	if err != nil {
		return nil, err
	}
	type entry struct {
		cascade uint32
		time    int64
	}
	var row []entry
	var from, to uint32
	for user := range n {
		for row = row[:0]; from < b.Offsets[user+1]; from++ {
			row = append(row, entry{b.Targets[from], b.Weights[from]})
		}
		slices.SortFunc(row, func(a, b entry) int { return cmp.Or(cmp.Compare(a.cascade, b.cascade), cmp.Compare(a.time, b.time)) })
		for _, e := range slices.CompactFunc(row, func(a, b entry) bool { return a.cascade == b.cascade }) {
			b.Targets[to], b.Weights[to] = e.cascade, e.time
			to++
		}
		b.Offsets[user+1] = to
	}
	b.Targets, b.Weights = b.Targets[:to], b.Weights[:to]
	return b, nil
}

// LogOf reads the rows of ByUser as a Log.
func LogOf(rows *graph.Block) *Log {
	return &Log{Starts: lists.Map(rows.Offsets, func(start uint32) int64 { return int64(start) }), Items: rows.Targets, Times: rows.Weights}
}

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
