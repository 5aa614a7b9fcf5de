package mr

import (
	"encoding/binary"
	"slices"
	"sort"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
)

const (
	// minRunBytes keeps a task that gets none of the budget from writing a run for every pair.
	minRunBytes = 1 << 16
	// pageBytes bounds what a reducer holds of each spilled run.
	pageBytes = 1 << 14
	// manyPairs is the length from which a run of small values is encoded even in
	// memory, where it then takes a quarter of the room and the collector skips it.
	manyPairs = 1 << 10
)

// page is a stretch of an encoded run, all for one reducer. Each pair in it is
// a key and a value, both after their lengths as uvarints.
type page struct {
	reducer  int
	firstKey string
	content  []byte // nil if the page is on disk
	extent   hdfsio.Extent
}

// sortedRun has either pairs, which pass by reference, or pages.
type sortedRun struct {
	pairs []engine.Pair
	pages []page
}

// shareOf returns one reducer's share of the run.
func (r sortedRun) shareOf(reducer int) sortedRun {
	return sortedRun{
		shareOf(r.pairs, reducer, func(pair *engine.Pair) int { return pair.Reducer }),
		shareOf(r.pages, reducer, func(p *page) int { return p.reducer }),
	}
}

func shareOf[T any](sorted []T, reducer int, reducerOf func(*T) int) []T {
	lo := sort.Search(len(sorted), func(i int) bool { return reducerOf(&sorted[i]) >= reducer })
	hi := sort.Search(len(sorted), func(i int) bool { return reducerOf(&sorted[i]) > reducer })
	return sorted[lo:hi]
}

// mapOutput is what one map task emitted.
type mapOutput struct {
	allocation
	plan *engine.Plan
	runs []sortedRun

	// The bytes of the large values that are not yet in a run, by whether the budget had room.
	reserved, unreserved int64
	shuffled             int64
	err                  error
}

func (m *mapOutput) admit(size int64) bool {
	if m.reserve(size) {
		m.reserved += size
		return true
	}
	m.unreserved += size
	return m.unreserved+m.reserved < minRunBytes
}

func (m *mapOutput) add(run engine.Run) {
	if run.Small && run.Len >= manyPairs || !m.keep(run) {
		m.encode(run)
	}
	m.unreserve(m.reserved)
	m.reserved, m.unreserved = 0, 0
}

// keep holds a run by reference, if the budget has room.
func (m *mapOutput) keep(run engine.Run) bool {
	var size int64
	for pair := range run.Pairs {
		size += pair.Size()
	}
	if size > m.reserved && !m.reserve(size-m.reserved) {
		return false
	}
	m.reserved = max(0, m.reserved-size)
	m.runs = append(m.runs, sortedRun{pairs: slices.AppendSeq(make([]engine.Pair, 0, run.Len), run.Pairs)})
	m.shuffled += size - engine.PairOverhead*int64(run.Len)
	return true
}

// encode makes pages of a run. Those of small values stay in memory while the budget lasts.
func (m *mapOutput) encode(run engine.Run) {
	memory.MakeRoom(2 * m.unreserved)
	var pages []page
	var content []byte
	endPage := func() {
		last := &pages[len(pages)-1]
		if run.Small && m.reserve(int64(len(content))) {
			last.content, last.extent.Length = slices.Clone(content), int64(len(content))
		} else {
			last.extent = m.spillFile().AppendBytes(content)
		}
		m.shuffled += int64(len(content))
		content = content[:0]
	}
	for pair := range run.Pairs {
		if m.err != nil {
			return
		}
		if len(content) >= pageBytes || len(content) > 0 && pair.Reducer != pages[len(pages)-1].reducer {
			endPage()
		}
		if len(content) == 0 {
			pages = append(pages, page{reducer: pair.Reducer, firstKey: strings.Clone(pair.Key)})
		}
		content, m.err = appendPair(content, pair)
	}
	endPage()
	m.runs = append(m.runs, sortedRun{pages: slices.Clone(pages)})
}

func appendPair(content []byte, pair engine.Pair) ([]byte, error) {
	content = append(binary.AppendUvarint(content, uint64(len(pair.Key))), pair.Key...)
	at := len(content)
	content, err := codec.Append(append(content, 0), pair.Value)
	if err != nil {
		return nil, err
	}
	length := len(content) - at - 1
	if length >= 0x80 {
		return slices.Replace(content, at, at+1, binary.AppendUvarint(nil, uint64(length))...), nil
	}
	content[at] = byte(length)
	return content, nil
}

// finish makes the output ready for reducers.
func (m *mapOutput) finish(t *engine.Task) error {
	if m.err != nil {
		return m.err
	}
	t.Count(engine.ShuffleBytes, m.shuffled)
	return m.closeFile(t)
}

// releaseReducer frees the values that a finished reducer has read.
func (m *mapOutput) releaseReducer(reducer int) {
	for _, run := range m.runs {
		share := run.shareOf(reducer)
		for i := range share.pairs {
			m.unreserve(share.pairs[i].Size())
			share.pairs[i].Value = nil
		}
		for i := range share.pages {
			m.unreserve(int64(len(share.pages[i].content)))
			share.pages[i].content = nil
		}
	}
}
