package columnar

import "encoding/binary"

// table is a FlatBuffers table. Its methods take a field's place in the schema, from 0.
type table struct {
	content []byte
	at      int
}

func rootTable(content []byte) table { return table{content, 0}.follow(0) }

// number returns the signed number of that width at an offset.
func (t table) number(at, width int) int64 { return new(Field).integer(t.content[at : at+width]) }

func (t table) follow(at int) table {
	return table{t.content, at + int(binary.LittleEndian.Uint32(t.content[at:]))}
}

// place returns where a field is, or 0 if it is absent.
func (t table) place(field int) int {
	layout, entry := t.at-int(t.number(t.at, 4)), 4+2*field
	if entry >= int(t.number(layout, 2)) || t.number(layout+entry, 2) == 0 {
		return 0
	}
	return t.at + int(t.number(layout+entry, 2))
}

func (t table) has(field int) bool { return t.place(field) != 0 }

func (t table) int(field, width int, absent int64) int64 {
	if !t.has(field) {
		return absent
	}
	return t.number(t.place(field), width)
}

func (t table) table(field int) table {
	require(t.has(field), "its metadata lacks a field")
	return t.follow(t.place(field))
}

// list returns the bytes of a string or vector whose items have that width, and where they start.
func (t table) list(field, width int) (items []byte, start int) {
	if !t.has(field) {
		return nil, 0
	}
	start = t.table(field).at + 4
	return t.content[start : start+width*int(t.number(start-4, 4))], start
}

func (t table) tables(field int) (tables []table) {
	items, start := t.list(field, 4)
	for at := 0; at < len(items); at += 4 {
		tables = append(tables, t.follow(start+at))
	}
	return tables
}

// longs returns a vector of structs of that many 64-bit words each, as those words.
func (t table) longs(field, words int) (longs []int64) {
	items, start := t.list(field, 8*words)
	for at := 0; at < len(items); at += 8 {
		longs = append(longs, t.number(start+at, 8))
	}
	return longs
}
