package mr

import (
	"encoding/binary"
	"sort"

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
)

// page is a stretch of a sorted run on disk, all for one reducer. Each pair in
// it is a uvarint key length, the key, a uint64 value length and the value.
type page struct {
	reducer  int
	firstKey string
	extent   hdfsio.Extent
}

// mapOutput is what one map task emitted: sorted runs on disk, then one in memory.
type mapOutput struct {
	allocation
	plan     *engine.Plan
	reducers int

	runs       [][]page
	pairs      []engine.Pair
	unreserved int64 // bytes of pairs that the budget had no room for
	shuffled   int64
	err        error
}

func (m *mapOutput) emit(key string, value any) {
	pair := m.plan.Route(key, value, m.reducers)
	m.pairs = append(m.pairs, pair)
	if size := pair.Size(); !m.reserve(size) {
		m.unreserved += size
		if m.unreserved+m.bytes.Load() >= minRunBytes {
			m.spill()
		}
	}
}

// spill sorts the pairs in memory and writes them as a run.
func (m *mapOutput) spill() {
	memory.MakeRoom(2 * m.unreserved)
	pairs := m.plan.SortAndCombine(m.pairs)
	var run []page
	var content []byte
	for len(pairs) > 0 && m.err == nil {
		first := pairs[0]
		for content = content[:0]; len(pairs) > 0 && pairs[0].Reducer == first.Reducer && len(content) < pageBytes && m.err == nil; pairs = pairs[1:] {
			content, m.err = appendPair(content, pairs[0])
		}
		run = append(run, page{first.Reducer, first.Key, m.spillFile().AppendBytes(content)})
		m.shuffled += int64(len(content))
	}
	m.runs = append(m.runs, run)
	m.pairs, m.unreserved = nil, 0
	m.unreserve(m.bytes.Load())
}

func appendPair(content []byte, pair engine.Pair) ([]byte, error) {
	content = append(binary.AppendUvarint(content, uint64(len(pair.Key))), pair.Key...)
	content = binary.LittleEndian.AppendUint64(content, 0)
	start := len(content)
	content, err := codec.Append(content, pair.Value)
	if err != nil {
		return nil, err
	}
	binary.LittleEndian.PutUint64(content[start-8:], uint64(len(content)-start))
	return content, nil
}

// finish makes the output ready for reducers.
func (m *mapOutput) finish(t *engine.Task) error {
	if m.unreserved > 0 {
		m.spill()
	}
	if m.err != nil {
		return m.err
	}
	m.pairs = m.plan.SortAndCombine(m.pairs)
	var kept int64
	for _, pair := range m.pairs {
		kept += pair.Size()
	}
	m.unreserve(m.bytes.Load() - kept)
	t.Count(engine.ShuffleBytes, m.shuffled+kept-engine.PairOverhead*int64(len(m.pairs)))
	return m.closeFile(t)
}

// pairsFor returns one reducer's share of the run in memory.
func (m *mapOutput) pairsFor(reducer int) []engine.Pair {
	return shareOf(m.pairs, reducer, func(pair *engine.Pair) int { return pair.Reducer })
}

func shareOf[T any](sorted []T, reducer int, reducerOf func(*T) int) []T {
	lo := sort.Search(len(sorted), func(i int) bool { return reducerOf(&sorted[i]) >= reducer })
	hi := sort.Search(len(sorted), func(i int) bool { return reducerOf(&sorted[i]) > reducer })
	return sorted[lo:hi]
}

// releaseReducer frees the values that a finished reducer has read.
func (m *mapOutput) releaseReducer(reducer int) {
	pairs := m.pairsFor(reducer)
	for i := range pairs {
		m.unreserve(pairs[i].Size())
		pairs[i].Value = nil
	}
}
