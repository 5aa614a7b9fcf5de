package ingest

import (
	"bytes"
	"sort"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kerf/kerf/internal/format"
)

// IDs maps vertices to the ids that the input gave them, and back. Numbers below
// format.SmallIDs come first, rising, and then the other ids in the order of
// format.CompareNames. So the numbering depends only on the set of ids.
// The fields are exported so that a job can have them as parameters.
type IDs struct {
	Numbers numberList
	Texts   format.Names
	// Resumes says how the two lists alternate. It is empty if all numbers come first.
	Resumes []resume
}

// resume is a vertex whose id is a number and follows a text. It counts the ids of each kind before it.
type resume struct{ Numbers, Texts uint32 }

// Consecutive returns the ids first, first+1, ... of n vertices. They take no memory.
func Consecutive(first, n int) IDs { return IDs{Numbers: numberList{Count: n, First: uint64(first)}} }

func (ids *IDs) count() int { return ids.Numbers.Count + ids.Texts.Len() }

// stretch finds the first resume that is past some id. It counts the numbers before
// that resume, and the texts before the one that precedes it.
func (ids *IDs) stretch(isPast func(resume) bool) (numbers, texts int) {
	at := sort.Search(len(ids.Resumes), func(i int) bool { return isPast(ids.Resumes[i]) })
	if numbers = ids.Numbers.Count; at < len(ids.Resumes) {
		numbers = int(ids.Resumes[at].Numbers)
	}
	if at > 0 {
		texts = int(ids.Resumes[at-1].Texts)
	}
	return numbers, texts
}

func (ids *IDs) textVertex(index int) uint32 {
	numbers, _ := ids.stretch(func(r resume) bool { return int(r.Texts) > index })
	return uint32(numbers + index)
}

func (ids *IDs) lookupNumber(number uint64) (v uint32, ok bool) {
	index, ok := ids.Numbers.find(number)
	_, texts := ids.stretch(func(r resume) bool { return int(r.Numbers) > index })
	return uint32(texts + index), ok
}

// place returns the list that has the id of v, and its index there.
func (ids *IDs) place(v uint32) (index int, isNumber bool) {
	numbers, texts := ids.Numbers.Count, 0
	if len(ids.Resumes) > 0 {
		numbers, texts = ids.stretch(func(r resume) bool { return r.Numbers+r.Texts > v })
	}
	if int(v)-texts < numbers {
		return int(v) - texts, true
	}
	return int(v) - numbers, false
}

// Name returns the id of v.
func (ids *IDs) Name(v uint32) string { return string(ids.Append(nil, v)) }

// Append adds the id of v to out.
func (ids *IDs) Append(out []byte, v uint32) []byte {
	index, isNumber := ids.place(v)
	if isNumber {
		return strconv.AppendUint(out, ids.Numbers.at(index), 10)
	}
	return append(out, ids.Texts.At(index)...)
}

// Lookup returns the vertex with that id.
func (ids *IDs) Lookup(name string) (v uint32, ok bool) {
	wanted := []byte(name)
	if number, ok := format.NumericID(wanted); ok {
		return ids.lookupNumber(number)
	}
	index, found := sort.Find(ids.Texts.Len(), func(i int) int { return format.CompareNames(wanted, ids.Texts.At(i)) })
	return ids.textVertex(index), found
}

// LookupCell returns the vertex that a table's cell names, as typed or as kerf writes it to CSV.
func (ids *IDs) LookupCell(row *format.Table, column int) (v uint32, ok bool) {
	if v, ok = ids.Lookup(string(row.Unguarded(column))); ok {
		return v, true
	}
	return ids.LookupRespelled(string(row.Cell(column)))
}

// LookupRespelled is Lookup for an id that another program may have rewritten:
// with its accents composed otherwise, or as 7.0 in a column of numbers with gaps.
func (ids *IDs) LookupRespelled(name string) (v uint32, ok bool) {
	const exactDigits = 15 // of a float64
	if v, ok = ids.Lookup(name); ok {
		return v, true
	}
	if whole, cut := strings.CutSuffix(name, ".0"); cut && len(whole) <= exactDigits && strings.Trim(whole, "0123456789") == "" {
		return ids.Lookup(whole)
	}
	if v, ok = ids.Lookup(norm.NFC.String(name)); ok {
		return v, true
	}
	return ids.Lookup(norm.NFD.String(name))
}

// twin returns an id such as 7.0 whose whole number is an id too, or "".
func (ids *IDs) twin() string {
	for i := range ids.Texts.Len() {
		if whole, cut := bytes.CutSuffix(ids.Texts.At(i), []byte(".0")); cut && isNumeral(whole) {
			if _, ok := ids.Lookup(string(whole)); ok {
				return string(ids.Texts.At(i))
			}
		}
	}
	return ""
}

// FromOne reports whether the ids are 1 to n, as in a METIS file.
func (ids *IDs) FromOne() bool { return ids.runFrom(1) }

// FromZero reports whether the ids are 0 to n-1, as in a matrix.
func (ids *IDs) FromZero() bool { return ids.runFrom(0) }

func (ids *IDs) runFrom(first uint64) bool {
	return ids.Numbers.First == first && ids.Numbers.consecutive() && ids.Texts.Len() == 0
}

// Bytes returns the memory that the ids take.
func (ids *IDs) Bytes() int64 {
	return ids.Numbers.bytes() + int64(len(ids.Texts.Text)+8*ids.Texts.Len()+8*len(ids.Resumes))
}

// idsBuilder makes IDs from the id of each vertex in turn.
type idsBuilder struct {
	ids      IDs // without its Numbers
	numbers  numberPacker
	lastText bool
}

// add reports whether the id is above the earlier ones of its kind, as it must be.
func (b *idsBuilder) add(id []byte) bool {
	texts := b.ids.Texts.Len()
	number, isNumber := format.NumericID(id)
	if isNumber && b.lastText {
		b.ids.Resumes = append(b.ids.Resumes, resume{uint32(b.numbers.Count), uint32(texts)})
	}
	if b.lastText = !isNumber; isNumber {
		return b.numbers.add(number)
	}
	b.ids.Texts.Append(id)
	return texts == 0 || format.CompareNames(b.ids.Texts.At(texts-1), id) < 0
}

func (b *idsBuilder) bytes() int64 { return b.ids.Bytes() + b.numbers.bytes() }

func (b *idsBuilder) finish() IDs {
	b.ids.Numbers = b.numbers.finish()
	return b.ids
}

// growingBytes bounds the memory of a builder of count ids, from the bytes of their
// pieces. Its lists are copied as they grow, and pieces without gaps may have gaps between them.
func growingBytes(count int, pieces int64) int64 { return 2*pieces + int64(count/2) }
