package engine

import (
	"cmp"
	"slices"
	"strings"
)

const headBytes = 8

// Head returns a key's first eight bytes, padded with zeros, as a number. Keys
// whose heads differ are in the order of those.
func Head[Key string | []byte](key Key) (head uint64) {
	if len(key) >= 4 { // two loads that may overlap
		n := min(len(key), headBytes)
		a, b := key[:4], key[n-4:][:4]
		first := uint32(a[0])<<24 | uint32(a[1])<<16 | uint32(a[2])<<8 | uint32(a[3])
		last := uint32(b[0])<<24 | uint32(b[1])<<16 | uint32(b[2])<<8 | uint32(b[3])
		return uint64(first)<<32 | uint64(last)<<(8*(headBytes-n))
	}
	for i := range len(key) {
		head |= uint64(key[i]) << (56 - 8*i)
	}
	return head
}

// keyOrder sorts pairs by reducer, key and index. It is a radix sort: first by
// reducer, and then of each tie by the next eight bytes of the keys.
type keyOrder struct {
	keyOf          func(index uint32) string
	items, scratch []sortItem
}

type sortItem struct {
	digits         uint64 // what is being sorted by
	reducer, index uint32
}

// sort returns the items of count pairs, which are valid until the next call.
func (o *keyOrder) sort(count int, keyOf func(uint32) string, route func(key string) int) []sortItem {
	o.keyOf = keyOf
	o.items, o.scratch = slices.Grow(o.items[:0], count)[:count], slices.Grow(o.scratch[:0], count)
	for i := range uint32(count) {
		reducer := route(keyOf(i))
		o.items[i] = sortItem{uint64(reducer), uint32(reducer), i}
	}
	o.sortByDigits(o.items)
	o.breakTies(o.items, 0)
	o.keyOf = nil
	return o.items
}

// breakTies sorts each stretch of equal digits by the keys from depth on.
func (o *keyOrder) breakTies(items []sortItem, depth int) {
	const fewItems, deepest = 48, 256
	for len(items) > 1 {
		end := 1
		for end < len(items) && items[end].digits == items[0].digits {
			end++
		}
		tied := items[:end]
		switch items = items[end:]; {
		case len(tied) == 1:
		case len(tied) > fewItems && depth < deepest && o.loadDigits(tied, depth):
			o.sortByDigits(tied)
			o.breakTies(tied, depth+headBytes)
		default:
			slices.SortFunc(tied, func(a, b sortItem) int {
				return cmp.Or(strings.Compare(o.keyOf(a.index), o.keyOf(b.index)), cmp.Compare(a.index, b.index))
			})
		}
	}
}

// loadDigits reports whether any key is longer than depth.
func (o *keyOrder) loadDigits(items []sortItem, depth int) (found bool) {
	for i := range items {
		key := o.keyOf(items[i].index)
		items[i].digits = Head(key[min(depth, len(key)):])
		found = found || len(key) > depth
	}
	return found
}

// sortByDigits is stable, and skips the bytes in which all items agree.
func (o *keyOrder) sortByDigits(items []sortItem) {
	var differing uint64
	for i := range items {
		differing |= items[i].digits ^ items[0].digits
	}
	from, to := items, o.scratch[:len(items)]
	for shift := 0; shift < 64; shift += 8 {
		if byte(differing>>shift) == 0 {
			continue
		}
		var places [256]int
		for i := range from {
			places[byte(from[i].digits>>shift)]++
		}
		before := 0
		for digit, count := range places {
			places[digit], before = before, before+count
		}
		for _, item := range from {
			place := &places[byte(item.digits>>shift)]
			to[*place] = item
			*place++
		}
		from, to = to, from
	}
	copy(items, from)
}
