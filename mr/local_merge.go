package mr

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
)

// cursor reads one reducer's pairs from one sorted run, in memory or on disk. A page is
// read only when its first value is wanted, so a run of large values holds no
// memory while it waits.
type cursor struct {
	sortedRun
	source *mapOutput
	key    []byte
	unread []byte // the rest of the page last read
}

// findKey sets key to the next pair's, and reports whether there is one.
func (c *cursor) findKey() bool {
	switch {
	case len(c.unread) > 0:
		c.key, _ = cutField(c.unread)
	case len(c.pairs) > 0:
		c.key = append(c.key[:0], c.pairs[0].Key...)
	case len(c.pages) > 0:
		c.key, c.unread = []byte(c.pages[0].firstKey), nil
	default:
		c.key, c.unread = nil, nil
		return false
	}
	return true
}

func cutField(content []byte) (field, rest []byte) {
	length, n := binary.Uvarint(content)
	return content[n:][:length], content[n:][length:]
}

func (c *cursor) take() (value any, err error) {
	if len(c.pairs) > 0 {
		value, c.pairs = c.pairs[0].Value, c.pairs[1:]
		return value, nil
	}
	if len(c.unread) == 0 {
		if c.unread = c.pages[0].content; c.unread == nil {
			memory.MakeRoom(2 * c.pages[0].extent.Length)
			if c.unread, err = c.pages[0].extent.Read(c.source.engine.options.FS); err != nil {
				return nil, err
			}
		}
		c.pages = c.pages[1:]
	}
	_, rest := cutField(c.unread)
	encoded, rest := cutField(rest)
	c.unread = rest
	return codec.Decode(encoded, c.source.plan.Job.Mid)
}

// merger is a reducer's engine.SortedPairs.
type merger struct {
	cursors []cursor // in order of emission
	heap    []waiting
	key     string // that of the heap's top
}

// waiting is a cursor that has pairs left, with the engine.Head of its key.
type waiting struct {
	head   uint64
	cursor int
}

func mergeRuns(outputs []*mapOutput, reducer int) *merger {
	m := new(merger)
	for _, output := range outputs {
		for _, run := range output.runs {
			if c := (cursor{sortedRun: run.shareOf(reducer), source: output}); c.findKey() {
				m.heap, m.cursors = append(m.heap, waiting{engine.Head(c.key), len(m.cursors)}), append(m.cursors, c)
			}
		}
	}
	slices.SortFunc(m.heap, m.compare)
	return m
}

func (m *merger) compare(a, b waiting) int {
	return cmp.Or(bytes.Compare(m.cursors[a.cursor].key, m.cursors[b.cursor].key), a.cursor-b.cursor)
}

func (m *merger) before(a, b waiting) bool {
	return a.head < b.head || a.head == b.head && m.compare(a, b) < 0
}

func (m *merger) Key() (string, bool) {
	if len(m.heap) == 0 {
		return "", false
	}
	if key := m.cursors[m.heap[0].cursor].key; string(key) != m.key {
		m.key = string(key)
	}
	return m.key, true
}

func (m *merger) Take() (any, error) {
	top := m.heap[0]
	c := &m.cursors[top.cursor]
	value, err := c.take()
	if err != nil {
		return nil, err
	}
	if last := len(m.heap) - 1; c.findKey() {
		m.replaceTop(waiting{engine.Head(c.key), top.cursor})
	} else if top, m.heap = m.heap[last], m.heap[:last]; last > 0 {
		m.replaceTop(top)
	}
	return value, nil
}

// replaceTop sifts w down. container/heap would make three calls through an interface for each step.
func (m *merger) replaceTop(w waiting) {
	at := 0
	for child := 1; child < len(m.heap); child = 2*at + 1 {
		if child+1 < len(m.heap) && m.before(m.heap[child+1], m.heap[child]) {
			child++
		}
		if m.before(w, m.heap[child]) {
			break
		}
		m.heap[at], at = m.heap[child], child
	}
	m.heap[at] = w
}
