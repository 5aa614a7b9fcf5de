package ingest

import (
	"math/bits"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

const shortRow = 48

// sortRow sorts short rows by insertion with min and max, which has no
// branch to mispredict and is several times faster there than slices.Sort.
func sortRow[T uint32 | uint64 | int64](row []T) {
	if slices.IsSorted(row) {
		return
	}
	if len(row) > shortRow {
		slices.Sort(row)
		return
	}
	for i := 1; i < len(row); i++ {
		carried := row[i]
		for j, item := range row[:i] {
			row[j], carried = min(item, carried), max(item, carried)
		}
		row[i] = carried
	}
}

// arcSorter sorts rows, and keeps its scratch space between them.
type arcSorter struct {
	keys    []uint64 // a target, and its place in the row
	weights []int64
	spare   []uint32
}

// sortTargets sorts long rows by their digits, from the lowest, which has no comparison to mispredict.
func (s *arcSorter) sortTargets(row []uint32) {
	if len(row) <= shortRow*2/3 || slices.IsSorted(row) {
		sortRow(row)
		return
	}
	width := min(8, bits.Len(uint(len(row))))
	highest := bits.Len32(slices.Max(row))
	passes := (highest + width - 1) / width
	width = (highest + passes - 1) / passes
	s.spare = lists.Resized(s.spare, len(row))
	from, to := row, s.spare
	for pass := range passes {
		sortByDigit(to, from, uint(pass*width), 1<<width-1)
		from, to = to, from
	}
	copy(row, from)
}

func sortByDigit(to, from []uint32, shift uint, mask uint8) {
	var starts [256]uint32
	for _, item := range from {
		starts[uint8(item>>(shift&31))&mask]++
	}
	var sum uint32
	for digit, count := range starts[:int(mask)+1] {
		starts[digit], sum = sum, sum+count
	}
	for _, item := range from {
		start := &starts[uint8(item>>(shift&31))&mask]
		to[*start] = item
		*start++
	}
}

// sort orders equal targets by weight, so that both ends of an edge merge its repeats alike.
func (s *arcSorter) sort(targets []uint32, weights []int64) {
	s.keys, s.weights = s.keys[:0], append(s.weights[:0], weights...)
	for i, target := range targets {
		s.keys = append(s.keys, uint64(target)<<32|uint64(i))
	}
	sortRow(s.keys)
	for i, key := range s.keys {
		targets[i], weights[i] = uint32(key>>32), s.weights[uint32(key)]
	}
	for start, end := 0, 1; start < len(targets); end++ {
		if end == len(targets) || targets[end] != targets[start] {
			if end-start > 1 {
				sortRow(weights[start:end])
			}
			start = end
		}
	}
}
