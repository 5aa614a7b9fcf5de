package ingest

import (
	"context"
	"encoding/binary"
	"iter"
	"slices"
	"sort"
	"strconv"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/mr"
)

// The counters of the jobs that list ids.
const (
	idsCounter         = "ids"
	textIDsCounter     = "text ids"
	textBytesCounter   = "bytes of text ids"
	numberBytesCounter = "bytes of numeric ids"
)

type distinctParams struct{ Reducers int }

// idShare is some ids of one batch that go to one reducer.
type idShare struct {
	Numbers []uint64
	Texts   []byte
	Lengths []byte // of the texts, as varints
}

// distinctIDsJob shares ids out by hash, which is quicker than by range and needs no sample.
var distinctIDsJob = mr.Register(mr.MapReduce[distinctParams, parsed, idShare, format.Names]{
	Name:        "distinct-ids",
	Description: "list once each id that is not a small number",
	Params:      []mr.Param{{Name: "reducers", Usage: "the number of reduce tasks", Default: "1"}},
	Map: func(_ *mr.Task, p *distinctParams, in mr.Split[parsed], emit func(string, idShare)) error {
		for record := range in.All() {
			if record.Edges != nil {
				shareNumbers(record.Edges.LargeIDs(), p.Reducers, emit)
				shareTexts(&record.Edges.Names, p.Reducers, emit)
			}
		}
		return nil
	},
	Reducers:  func(p *distinctParams) int { return p.Reducers },
	Partition: mr.ByIndex[distinctParams],
	Reduce: func(t *mr.Task, _ *distinctParams, _ string, shares iter.Seq[idShare], emit func(format.Names)) error {
		var texts format.Dictionary
		numbers := map[uint64]struct{}{}
		for share := range shares {
			for _, number := range share.Numbers {
				numbers[number] = struct{}{}
			}
			for rest, lengths := share.Texts, share.Lengths; len(lengths) > 0; {
				length, size := binary.Uvarint(lengths)
				texts.Add(rest[:length])
				rest, lengths = rest[length:], lengths[size:]
			}
		}
		ids, digits := texts.Names, []byte(nil)
		for number := range numbers {
			digits = strconv.AppendUint(digits[:0], number, 10)
			ids.Append(digits)
		}
		emitSorted(t, ids, emit)
		return nil
	},
})

func reducerOf(hash uint64, reducers int) int {
	return int(format.GroupOf(hash)) * reducers / format.Groups
}

// shareNumbers measures the shares before it fills them, since growing them costs more.
func shareNumbers(numbers []uint64, reducers int, emit func(string, idShare)) {
	sizes, shares := make([]int, reducers), make([][]uint64, reducers)
	for _, number := range numbers {
		sizes[reducerOf(hash.Mix(0, number), reducers)]++
	}
	for _, number := range numbers {
		reducer := reducerOf(hash.Mix(0, number), reducers)
		if shares[reducer] == nil {
			shares[reducer] = make([]uint64, 0, sizes[reducer])
		}
		shares[reducer] = append(shares[reducer], number)
	}
	for reducer, share := range shares {
		if share != nil {
			emit(mr.IndexKey(reducer), idShare{Numbers: share})
		}
	}
}

// shareTexts emits each run of names that go to one reducer. The parser has made those long.
func shareTexts(names *format.Names, reducers int, emit func(string, idShare)) {
	lengths := make([]byte, 0, names.Len())
	for lo, hi := 0, 0; lo < names.Len(); lo = hi {
		reducer := reducerOf(format.HashName(names.At(lo)), reducers)
		for ; hi < names.Len() && reducerOf(format.HashName(names.At(hi)), reducers) == reducer; hi++ {
			lengths = binary.AppendUvarint(lengths, uint64(len(names.At(hi))))
		}
		emit(mr.IndexKey(reducer), idShare{Texts: names.Range(lo, hi), Lengths: lengths})
		lengths = lengths[len(lengths):]
	}
}

// emitSorted also counts the ids' memory, so that the driver can refuse them before it holds any.
func emitSorted(t *mr.Task, ids format.Names, emit func(format.Names)) {
	sorted := ids.Sorted()
	var numbers numberPacker
	textBytes := 0
	for i := range sorted.Len() {
		if number, ok := format.NumericID(sorted.At(i)); ok {
			numbers.add(number)
		} else {
			textBytes += len(sorted.At(i))
		}
	}
	t.Count(idsCounter, int64(sorted.Len()))
	t.Count(textIDsCounter, int64(sorted.Len()-numbers.Count))
	t.Count(textBytesCounter, int64(textBytes))
	t.Count(numberBytesCounter, numbers.bytes())
	emit(sorted)
}

type sortIDsParams struct{ Bounds []string }

var sortIDsJob = mr.Register(mr.MapReduce[sortIDsParams, format.Names, format.Names, format.Names]{
	Name:        "sort-ids",
	Description: "merge sorted lists of ids into ranges",
	Params:      []mr.Param{{Name: "bounds", Usage: "the first id of each range but the first"}},
	Map: func(_ *mr.Task, p *sortIDsParams, in mr.Split[format.Names], emit func(string, format.Names)) error {
		for ids := range in.All() {
			for reducer, lo := 0, 0; lo < ids.Len(); reducer++ {
				hi := ids.Len()
				if reducer < len(p.Bounds) {
					bound := []byte(p.Bounds[reducer])
					hi = sort.Search(hi, func(i int) bool { return i >= lo && format.CompareNames(ids.At(i), bound) >= 0 })
				}
				if lo < hi {
					var piece format.Names
					piece.AppendRange(&ids, lo, hi)
					emit(mr.IndexKey(reducer), piece)
				}
				lo = hi
			}
		}
		return nil
	},
	Reducers:  func(p *sortIDsParams) int { return len(p.Bounds) + 1 },
	Partition: mr.ByIndex[sortIDsParams],
	Reduce: func(t *mr.Task, _ *sortIDsParams, _ string, pieces iter.Seq[format.Names], emit func(format.Names)) error {
		var ids format.Names
		for piece := range pieces {
			ids.AppendRange(&piece, 0, piece.Len())
		}
		emitSorted(t, ids, emit)
		return nil
	},
})

// sortedIDs returns the ids that are not small numbers, in ranges that follow each other.
func (l *loader) sortedIDs(ctx context.Context, records mr.Dataset[parsed], totals *edgeTotals) (mr.Dataset[format.Names], mr.Counters, error) {
	engine, listed := l.env.Engine(totals.rows), totals.listed
	reducers := max(min(1+listed>>16, 64), min(listed>>24, format.Groups))
	shares, counters, err := distinctIDsJob.Run(ctx, engine, &distinctParams{int(reducers)}, records)
	if err != nil || shares.Len() == 1 {
		return shares, counters, err
	}
	defer shares.Release()
	sample, err := shares.At(0) // a hash chose it, so it is a fair one
	if err != nil {
		return mr.Dataset[format.Names]{}, nil, err
	}
	params, ranges := new(sortIDsParams), min(shares.Len(), 1+int(counters[idsCounter]>>14))
	for i := 1; i < ranges; i++ {
		params.Bounds = append(params.Bounds, string(sample.At(i*sample.Len()/ranges)))
	}
	return sortIDsJob.Run(ctx, engine, params, shares)
}

// collectIDs returns the ids of an edge list: its small numbers, and then the reducers' ranges in turn.
func (l *loader) collectIDs(ctx context.Context, records mr.Dataset[parsed], totals *edgeTotals) (IDs, error) {
	var b idsBuilder
	for number := range totals.numbers.all {
		b.numbers.add(uint64(number))
	}
	if totals.listed == 0 {
		return b.finish(), nil
	}
	ranges, counters, err := l.sortedIDs(ctx, records, totals)
	if err != nil {
		return IDs{}, err
	}
	defer ranges.Release()
	n, texts, textBytes := b.numbers.Count+int(counters[idsCounter]), counters[textIDsCounter], counters[textBytesCounter]
	held := growingBytes(n-int(texts), b.bytes()+counters[numberBytesCounter]) + textBytes + (8+indexBytesPerName)*texts
	if err := l.require(n, held); err != nil {
		return IDs{}, err
	}
	b.ids.Texts = format.Names{Text: slices.Grow([]byte(nil), int(textBytes)), Ends: slices.Grow([]int64(nil), int(texts))}
	for r := 0; r < ranges.Len() && ctx.Err() == nil; r++ {
		ids, err := ranges.At(r)
		if err != nil {
			return IDs{}, err
		}
		for i := range ids.Len() {
			b.add(ids.At(i))
		}
	}
	return b.finish(), ctx.Err()
}
