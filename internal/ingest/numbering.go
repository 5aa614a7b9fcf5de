package ingest

import (
	"context"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/mr"
)

// numberSet is a bitmap of ids below format.SmallIDs.
type numberSet []uint64

func (s *numberSet) add(number uint32) {
	word := int(number >> 6)
	if word >= len(*s) {
		*s = append(*s, make([]uint64, word+1-len(*s))...)
	}
	(*s)[word] |= 1 << (number & 63)
}

func (s *numberSet) addSmall(ends []uint32) {
	for _, end := range ends {
		if end < format.SmallIDs {
			s.add(end)
		}
	}
}

// all yields the numbers, rising.
func (s numberSet) all(yield func(uint32) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// pack returns the set in about a byte a number, however sparse it is.
func (s numberSet) pack() (packed []byte) {
	last := uint32(0)
	for number := range s.all {
		packed, last = binary.AppendUvarint(packed, uint64(number-last)), number
	}
	return packed
}

func (s *numberSet) addPacked(packed []byte) {
	for number := uint32(0); len(packed) > 0; {
		step, size := binary.Uvarint(packed)
		number, packed = number+uint32(step), packed[size:]
		s.add(number)
	}
}

// numbering turns the ends of parsed edges into vertices.
type numbering struct {
	Count int    // of the ids that are numbers
	First uint32 // the lowest of them
	// Numbers is nil if they are consecutive. Ranks counts those before each of its words.
	Numbers numberSet
	Ranks   []uint32
	Names   format.Dictionary
}

func newNumbering(numbers numberSet, names format.Names) numbering {
	n := numbering{Numbers: numbers, Ranks: make([]uint32, len(numbers)), Names: format.NewDictionary(names)}
	for i, word := range numbers {
		if n.Count == 0 && word != 0 {
			n.First = uint32(i<<6 + bits.TrailingZeros64(word))
		}
		n.Ranks[i] = uint32(n.Count)
		n.Count += bits.OnesCount64(word)
	}
	if last := len(numbers) - 1; last < 0 || last<<6+bits.Len64(numbers[last]) == int(n.First)+n.Count {
		n.Numbers, n.Ranks = nil, nil
	}
	return n
}

func (n *numbering) ids() IDs {
	ids := IDs{Numbered: n.Count, First: int(n.First), Texts: n.Names.Names}
	if n.Numbers != nil {
		ids.First, ids.Numbers = 0, slices.AppendSeq(make([]uint32, 0, n.Count), n.Numbers.all)
	}
	return ids
}

// vertices returns the vertices at the two ends of each edge.
func (n *numbering) vertices(edges *format.Edges) (from, to []uint32) {
	if n.Numbers == nil && n.First == 0 && edges.Names.Len() == 0 {
		return edges.From, edges.To
	}
	named := make([]uint32, edges.Names.Len())
	for i := range named {
		named[i] = uint32(n.Count) + n.Names.Number(edges.Names.At(i))
	}
	resolve := func(ends []uint32) []uint32 {
		vertices := make([]uint32, len(ends))
		for i, end := range ends {
			switch {
			case end >= format.SmallIDs && len(named) > 0:
				vertices[i] = named[end-format.SmallIDs]
			case n.Numbers == nil:
				vertices[i] = end - n.First
			default:
				vertices[i] = n.Ranks[end>>6] + uint32(bits.OnesCount64(n.Numbers[end>>6]&(1<<(end&63)-1)))
			}
		}
		return vertices
	}
	return resolve(edges.From), resolve(edges.To)
}

type namesParams struct{ Reducers int }

// distinctNamesJob gives each reducer's share of the names once, in order.
var distinctNamesJob = mr.Register(mr.MapReduce[namesParams, parsed, format.Names, format.Names]{
	Name:        "distinct-ids",
	Description: "list once each id that is not a small number",
	Params:      []mr.Param{{Name: "reducers", Usage: "the number of reduce tasks", Default: "1"}},
	Map: func(_ *mr.Task, p *namesParams, in mr.Split[parsed], emit func(string, format.Names)) error {
		shares := make([]format.Names, p.Reducers)
		for record := range in.All() {
			for i := 0; record.Edges != nil && i < record.Edges.Names.Len(); i++ {
				name := record.Edges.Names.At(i)
				shares[format.HashName(name)>>40%uint64(p.Reducers)].Append(name) // dictionaries use the low bits
			}
		}
		for reducer, share := range shares {
			if share.Len() > 0 {
				emit(mr.IndexKey(reducer), share)
			}
		}
		return nil
	},
	Reducers:  func(p *namesParams) int { return p.Reducers },
	Partition: mr.ByIndex[namesParams],
	Reduce: func(_ *mr.Task, _ *namesParams, _ string, shares iter.Seq[format.Names], emit func(format.Names)) error {
		var distinct format.Dictionary
		for share := range shares {
			for i := range share.Len() {
				distinct.Add(share.At(i))
			}
		}
		emit(sortNames(distinct.Names))
		return nil
	},
})

func sortNames(names format.Names) format.Names {
	order := lists.Identity[uint32](names.Len())
	slices.SortFunc(order, func(a, b uint32) int { return format.CompareNames(names.At(int(a)), names.At(int(b))) })
	sorted := format.Names{Text: make([]byte, 0, len(names.Text)), Ends: make([]int64, 0, names.Len())}
	for _, i := range order {
		sorted.Append(names.At(int(i)))
	}
	return sorted
}

// distinctNames returns, in order, the ids that are not small numbers.
func (l *loader) distinctNames(ctx context.Context, records mr.Dataset[parsed], totals *edgeTotals) (format.Names, error) {
	edges, listed := totals.rows, totals.names // repeats included
	if listed == 0 {
		return format.Names{}, nil
	}
	params := &namesParams{Reducers: int(min(1+listed>>16, 64))}
	shares, err := distinctNamesJob.Collect(ctx, l.env.Engine(edges), params, records)
	if err != nil {
		return format.Names{}, err
	}
	count, size := 0, 0
	for _, share := range shares {
		count, size = count+share.Len(), size+len(share.Text)
	}
	numbers := newNumbering(totals.numbers, format.Names{})
	ids := numbers.ids()
	if err := l.require(ids.Numbered+count, ids.Bytes()+nameBytes(count, size)); err != nil {
		return format.Names{}, err
	}
	for len(shares) > 1 && ctx.Err() == nil {
		merged := mergeNames(shares[0], shares[1])
		clear(shares[:2])
		shares = append(shares[2:], merged)
	}
	return shares[0], ctx.Err()
}

// nameBytes bounds the memory of that many text ids of that total size. While they
// are merged they are held twice; later, once with an index.
func nameBytes(count, size int) int64 { return int64(size + 8*count + max(size+8*count, 16*count)) }

func mergeNames(a, b format.Names) format.Names {
	merged := format.Names{Text: make([]byte, 0, len(a.Text)+len(b.Text)), Ends: make([]int64, 0, a.Len()+b.Len())}
	for i, j := 0, 0; i < a.Len() || j < b.Len(); {
		if j == b.Len() || i < a.Len() && format.CompareNames(a.At(i), b.At(j)) < 0 {
			merged.Append(a.At(i))
			i++
		} else {
			merged.Append(b.At(j))
			j++
		}
	}
	return merged
}
