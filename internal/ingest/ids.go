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
// The fields are exported so that a job can have them as parameters.
type IDs struct {
	Numbered int      // how many vertices have a number as id
	First    int      // the first of those numbers, if they are consecutive
	Numbers  []uint32 // nil if they are
	Texts    format.Names
}

// Consecutive returns the ids first, first+1, ... of n vertices. They take no memory.
func Consecutive(first, n int) IDs { return IDs{Numbered: n, First: first} }

// Name returns the id of v.
func (ids *IDs) Name(v uint32) string { return string(ids.Append(nil, v)) }

// Append adds the id of v to out.
func (ids *IDs) Append(out []byte, v uint32) []byte {
	switch {
	case int(v) >= ids.Numbered:
		return append(out, ids.Texts.At(int(v)-ids.Numbered)...)
	case ids.Numbers == nil:
		return strconv.AppendInt(out, int64(ids.First)+int64(v), 10)
	}
	return strconv.AppendInt(out, int64(ids.Numbers[v]), 10)
}

// Lookup returns the vertex with that id.
func (ids *IDs) Lookup(name string) (v uint32, ok bool) {
	if number, plain := format.PlainNumber(name); plain {
		if ids.Numbers == nil && ids.First <= number && number < ids.First+ids.Numbered {
			return uint32(number - ids.First), true
		}
		if number < format.SmallIDs {
			at, found := slices.BinarySearch(ids.Numbers, uint32(number))
			return uint32(at), found
		}
	}
	wanted := []byte(name)
	at, found := sort.Find(ids.Texts.Len(), func(i int) int { return format.CompareNames(wanted, ids.Texts.At(i)) })
	return uint32(ids.Numbered + at), found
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
func (ids *IDs) FromOne() bool { return ids.First == 1 && ids.Numbers == nil && ids.Texts.Len() == 0 }

// FromZero reports whether the ids are 0 to n-1, as in a matrix.
func (ids *IDs) FromZero() bool { return ids.First == 0 && ids.Numbers == nil && ids.Texts.Len() == 0 }

// Bytes returns the memory that the ids take.
func (ids *IDs) Bytes() int64 {
	return int64(4*len(ids.Numbers) + len(ids.Texts.Text) + 8*ids.Texts.Len())
}

// add gives the next vertex an id, and reports whether that keeps the order.
func (ids *IDs) add(id []byte) bool {
	number, plain := format.PlainNumber(id)
	small, named := plain && number < format.SmallIDs, ids.Texts.Len()
	switch {
	case small && named == 0 && ids.Numbered == 0:
		ids.First = number
	case plain && named == 0 && ids.Numbered > 0 && ids.Numbers == nil && number == ids.First+ids.Numbered:
	case small:
		for v := len(ids.Numbers); v < ids.Numbered; v++ { // the run of consecutive ids ends here
			ids.Numbers = append(ids.Numbers, uint32(ids.First+v))
		}
		if named > 0 || number <= int(ids.Numbers[ids.Numbered-1]) {
			return false
		}
		ids.First, ids.Numbers = 0, append(ids.Numbers, uint32(number))
	default:
		ids.Texts.Append(id)
		return named == 0 || format.CompareNames(ids.Texts.At(named-1), id) < 0
	}
	ids.Numbered++
	return true
}
