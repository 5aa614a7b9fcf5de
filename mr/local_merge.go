package mr

import (
	"container/heap"
	"encoding/binary"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
)

// cursor reads one reducer's pairs from one sorted run, in memory or on disk. A page is
// read only when its first value is wanted, so a run of large values holds no
// memory while it waits.
type cursor struct {
	source *mapOutput
	order  int // among runs, to keep equal keys in order of emission
	key    string
	pairs  []engine.Pair
	pages  []page
	unread []byte // the rest of the page last read
}

// findKey sets key to the next pair's, and reports whether there is one.
func (c *cursor) findKey() bool {
	switch {
	case len(c.pairs) > 0:
		c.key = c.pairs[0].Key
	case len(c.unread) > 0:
		length, n := binary.Uvarint(c.unread)
		c.key = string(c.unread[n:][:length])
	case len(c.pages) > 0:
		c.key, c.unread = c.pages[0].firstKey, nil
	default:
		c.unread = nil
		return false
	}
	return true
}

func (c *cursor) take() (value any, err error) {
	if len(c.pairs) > 0 {
		value, c.pairs = c.pairs[0].Value, c.pairs[1:]
		return value, nil
	}
	if len(c.unread) == 0 {
		memory.MakeRoom(2 * c.pages[0].extent.Length)
		if c.unread, err = c.pages[0].extent.Read(c.source.engine.options.FS); err != nil {
			return nil, err
		}
		c.pages = c.pages[1:]
	}
	keyLength, n := binary.Uvarint(c.unread)
	rest := c.unread[n:][keyLength:]
	length := binary.LittleEndian.Uint64(rest)
	c.unread = rest[8+length:]
	return codec.Decode(rest[8:8+length], c.source.plan.Job.Mid)
}

// merger is a heap of cursors, and a reducer's engine.SortedPairs.
type merger []*cursor

func mergeRuns(outputs []*mapOutput, reducer int) *merger {
	var m merger
	add := func(c cursor) {
		if c.order = len(m); c.findKey() {
			m = append(m, &c)
		}
	}
	for _, output := range outputs {
		for _, run := range output.runs {
			add(cursor{source: output, pages: shareOf(run, reducer, func(p *page) int { return p.reducer })})
		}
		add(cursor{source: output, pairs: output.pairsFor(reducer)})
	}
	heap.Init(&m)
	return &m
}

func (m merger) Key() (string, bool) {
	if len(m) == 0 {
		return "", false
	}
	return m[0].key, true
}

func (m *merger) Take() (any, error) {
	top := (*m)[0]
	value, err := top.take()
	if err != nil {
		return nil, err
	}
	if top.findKey() {
		heap.Fix(m, 0)
	} else {
		heap.Pop(m)
	}
	return value, nil
}

func (m merger) Len() int      { return len(m) }
func (m merger) Swap(i, j int) { m[i], m[j] = m[j], m[i] }
func (m *merger) Push(c any)   { *m = append(*m, c.(*cursor)) }

func (m merger) Less(i, j int) bool {
	if m[i].key != m[j].key {
		return m[i].key < m[j].key
	}
	return m[i].order < m[j].order
}

func (m *merger) Pop() any {
	last := (*m)[len(*m)-1]
	*m = (*m)[:len(*m)-1]
	return last
}
