package format

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// The rows of most files are two ids and perhaps a plain weight, with single
// separators and no quotes. Those are read here, and any other is left to addRow.

// readNumberRows reads rows whose ids are short whole numbers, up to the first of another form.
func (p *edgeParser) readNumberRows() {
	text, pos, from, to := p.buffer, p.pos, p.from, p.to
	separator, lowest, span := p.separator, p.lowest, p.span
	for pos < p.end && len(from) < p.size {
		u, digits := leadingDigits(text, pos)
		at := pos + digits
		if digits == 0 || text[at] != separator || text[pos] == '0' && digits > 1 || u-lowest >= span {
			break
		}
		v, digits := leadingDigits(text, at+1)
		if digits == 0 || text[at+1] == '0' && digits > 1 || v-lowest >= span {
			break
		}
		if at += 1 + digits; text[at] != '\n' {
			if at = p.finishRow(at, len(from)); at < 0 {
				break
			}
		}
		from, to, pos = append(from, u), append(to, v), at+1
	}
	p.line += int64(len(from) - len(p.from))
	p.pos, p.from, p.to = pos, from, to
}

// readNameRows reads rows with any ids. It stops after one of small numbers, for which readNumberRows is quicker.
func (p *edgeParser) readNameRows() {
	text, header := p.buffer, p.layout.Header
	var last []byte // sorted rows repeat their first id
	var u uint32
	for small := false; !small && p.pos < p.end && len(p.from) < p.size; {
		from := plainCell(text, p.pos, p.separator)
		at := p.pos + len(from)
		if from == nil || text[at] != p.separator || from[0] == '#' || from[0] == '%' || len(header) > 0 && string(from) == header[0] {
			return
		}
		to := plainCell(text, at+1, p.separator)
		if to == nil {
			return
		}
		if at = p.finishRow(at+1+len(to), len(p.from)); at < 0 {
			return
		}
		if string(from) != string(last) {
			last = from
			u, _ = p.vertex(from)
		}
		v, _ := p.vertex(to)
		p.from, p.to, small = append(p.from, u), append(p.to, v), u|v < SmallIDs
		p.pos, p.line = at+1, p.line+1
	}
}

// plainCell returns the text up to the next separator or control character,
// or nil unless that is UTF-8 without quotes or padding around it.
func plainCell(text []byte, start int, separator byte) []byte {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	var seen, stops uint64
	at := start - 8
	for stops == 0 {
		at += 8
		word := binary.LittleEndian.Uint64(text[at:])
		other := word ^ ones*uint64(separator)
		// A subtraction borrows first at the first byte that is too small.
		seen, stops = seen|word, ((word-ones*' ')&^word|(other-ones)&^other)&highBits
	}
	cell := text[start : at+bits.TrailingZeros64(stops)>>3]
	if len(cell) == 0 || cell[0] == '"' || len(trim(cell)) < len(cell) || seen&highBits != 0 && !utf8.Valid(cell) {
		return nil
	}
	return cell
}

// finishRow reads what follows the ids of the row with that index. It returns the
// place of the line feed, or -1 if there is more than a plain weight before it.
func (p *edgeParser) finishRow(at, row int) int {
	text, weight, digits := p.buffer, Weight(0), 0
	if text[at] == p.separator {
		weight, digits = leadingWeight(text, at+1, p.layout.Decimal)
		at += 1 + digits
	}
	if text[at] == '\r' {
		at++
	}
	if text[at] != '\n' {
		return -1
	}
	if digits > 0 && p.layout.Weight >= 0 {
		if p.layout.tooHeavy(weight) {
			return -1
		}
		p.setWeight(row, weight)
	}
	return at
}
