package ingest

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const pageLength = 64

// numberList is a rising list of numbers. It is cut into pages, in which a
// number takes as many bytes as the sum of the page's gaps does.
type numberList struct {
	Count int
	First uint64
	// The rest is nil if the numbers are consecutive.
	Firsts []uint64 // of each page, and then the last number
	Starts []uint32 // of each page in Gaps, in units of pageLength bytes, and then their end
	Gaps   []byte   // for each number, how many are missing between its page's first and it
	// Buckets[b] counts the pages that start below First + b<<Shift.
	Buckets []uint32
	Shift   uint8
}

func (l *numberList) consecutive() bool { return l.Starts == nil }

func (l *numberList) bytes() int64 {
	return int64(8*len(l.Firsts) + 4*len(l.Starts) + len(l.Gaps) + 4*len(l.Buckets))
}

type numberPage struct {
	gaps  []byte
	width uint
}

func (l *numberList) page(p int) numberPage {
	return numberPage{l.Gaps[pageLength*int(l.Starts[p]):], uint(l.Starts[p+1] - l.Starts[p])}
}

// offset returns how far number i of the page is above its first.
func (p numberPage) offset(i int) uint64 {
	return uint64(i) + binary.LittleEndian.Uint64(p.gaps[uint(i)*p.width:])&(1<<(8*p.width)-1)
}

func (l *numberList) at(i int) uint64 {
	if l.consecutive() {
		return l.First + uint64(i)
	}
	return l.Firsts[i/pageLength] + l.page(i/pageLength).offset(i%pageLength)
}

// find returns the index of a number. It takes the page from the buckets, and interpolates within it.
func (l *numberList) find(number uint64) (index int, ok bool) {
	if l.consecutive() {
		return int(number - l.First), number-l.First < uint64(l.Count)
	}
	if number < l.First || number > l.Firsts[len(l.Firsts)-1] {
		return 0, false
	}
	bucket := l.Buckets[(number-l.First)>>l.Shift:]
	p, isFirst := slices.BinarySearch(l.Firsts[bucket[0]:bucket[1]], number)
	if p += int(bucket[0]); isFirst {
		return p * pageLength, true
	}
	p--
	page, offset, last := l.page(p), number-l.Firsts[p], min(pageLength, l.Count-p*pageLength)-1
	i := min(last, int(float64(offset)/float64(l.Firsts[p+1]-l.Firsts[p])*float64(last+1)))
	for page.offset(i) > offset {
		i--
	}
	for i < last && page.offset(i) < offset {
		i++
	}
	return p*pageLength + i, page.offset(i) == offset
}

// numberPacker makes a numberList.
type numberPacker struct {
	numberList
	last    uint64
	pending []uint64 // the numbers of the next page
}

// add reports whether the number is above the earlier ones, as it must be.
func (p *numberPacker) add(number uint64) bool {
	switch {
	case p.Count == 0:
		p.First = number
	case number <= p.last:
		return false
	case !p.consecutive():
		p.push(number)
	case number != p.last+1:
		p.Starts = []uint32{0}
		for i := range uint64(p.Count) {
			p.push(p.First + i)
		}
		p.push(number)
	}
	p.Count, p.last = p.Count+1, number
	return true
}

func (p *numberPacker) push(number uint64) {
	if len(p.pending) == pageLength {
		p.packPage()
	}
	p.pending = append(p.pending, number)
}

func (p *numberPacker) packPage() {
	first, last := p.pending[0], len(p.pending)-1
	width := (bits.Len64(p.pending[last]-first-uint64(last)) + 7) / 8
	var gaps [8 * pageLength]byte
	for i, number := range p.pending {
		binary.LittleEndian.PutUint64(gaps[i*width:], number-first-uint64(i))
	}
	p.Gaps, p.Firsts = append(p.Gaps, gaps[:pageLength*width]...), append(p.Firsts, first)
	p.Starts, p.pending = append(p.Starts, uint32(len(p.Gaps)/pageLength)), p.pending[:0]
}

func (p *numberPacker) finish() numberList {
	if p.consecutive() {
		return p.numberList
	}
	p.packPage()
	span := p.last - p.First
	p.Shift = uint8(max(0, bits.Len64(span)-bits.Len(uint(len(p.Firsts)))))
	p.Buckets = make([]uint32, span>>p.Shift+2)
	for _, first := range p.Firsts {
		p.Buckets[(first-p.First)>>p.Shift+1]++
	}
	for b := 1; b < len(p.Buckets); b++ {
		p.Buckets[b] += p.Buckets[b-1]
	}
	// The copy frees the spare capacity, and lets the last gap be read as a whole word.
	p.Gaps, p.Firsts = slices.Concat(p.Gaps, make([]byte, 8)), append(p.Firsts, p.last)
	return p.numberList
}
