package ingest

import (
	"bytes"
	"slices"
	"sort"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kerf/kerf/internal/format"
)

// IDs maps vertices to the ids that the input gave them, and back. Small plain
// numbers come first, rising, and then the other ids in the order of
// format.CompareNames. So the numbering depends only on the set of ids.
type IDs struct {
	numbered int      // how many vertices have a number as id
	first    int      // the first of those numbers, if they are consecutive
	numbers  []uint32 // nil if they are
	texts    format.Names
}

// Consecutive returns the ids first, first+1, ... of n vertices. They take no memory.
func Consecutive(first, n int) IDs { return IDs{numbered: n, first: first} }

// Name returns the id of v.
func (ids *IDs) Name(v uint32) string { return string(ids.Append(nil, v)) }

// Append adds the id of v to out.
func (ids *IDs) Append(out []byte, v uint32) []byte {
	switch {
	case int(v) >= ids.numbered:
		return append(out, ids.texts.At(int(v)-ids.numbered)...)
	case ids.numbers == nil:
		return strconv.AppendInt(out, int64(ids.first)+int64(v), 10)
	}
	return strconv.AppendInt(out, int64(ids.numbers[v]), 10)
}

// Lookup returns the vertex with that id.
func (ids *IDs) Lookup(name string) (v uint32, ok bool) {
	if number, plain := format.PlainNumber(name); plain {
		if ids.numbers == nil && ids.first <= number && number < ids.first+ids.numbered {
			return uint32(number - ids.first), true
		}
		if number < format.SmallIDs {
			at, found := slices.BinarySearch(ids.numbers, uint32(number))
			return uint32(at), found
		}
	}
	wanted := []byte(name)
	at, found := sort.Find(ids.texts.Len(), func(i int) int { return format.CompareNames(wanted, ids.texts.At(i)) })
	return uint32(ids.numbered + at), found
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
	for i := range ids.texts.Len() {
		if whole, cut := bytes.CutSuffix(ids.texts.At(i), []byte(".0")); cut && isNumeral(whole) {
			if _, ok := ids.Lookup(string(whole)); ok {
				return string(ids.texts.At(i))
			}
		}
	}
	return ""
}

// FromOne reports whether the ids are 1 to n, as in a METIS file.
func (ids *IDs) FromOne() bool { return ids.first == 1 && ids.numbers == nil && ids.texts.Len() == 0 }

// Bytes returns the memory that the ids take.
func (ids *IDs) Bytes() int64 {
	return int64(4*len(ids.numbers) + len(ids.texts.Text) + 8*ids.texts.Len())
}

// add gives the next vertex an id, and reports whether that keeps the order.
func (ids *IDs) add(id []byte) bool {
	number, plain := format.PlainNumber(id)
	small, named := plain && number < format.SmallIDs, ids.texts.Len()
	switch {
	case small && named == 0 && ids.numbered == 0:
		ids.first = number
	case plain && named == 0 && ids.numbered > 0 && ids.numbers == nil && number == ids.first+ids.numbered:
	case small:
		for v := len(ids.numbers); v < ids.numbered; v++ { // the run of consecutive ids ends here
			ids.numbers = append(ids.numbers, uint32(ids.first+v))
		}
		if named > 0 || number <= int(ids.numbers[ids.numbered-1]) {
			return false
		}
		ids.first, ids.numbers = 0, append(ids.numbers, uint32(number))
	default:
		ids.texts.Append(id)
		return named == 0 || format.CompareNames(ids.texts.At(named-1), id) < 0
	}
	ids.numbered++
	return true
}
