package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"unicode/utf8"
)

// chunkBytes is about how much of an array is held at once, which fits a processor's cache.
const chunkBytes = 1 << 18

// Values reads an array from its start. After an error it gives zeros, until Close returns the error.
type Values struct {
	array   *Array
	in      *input
	content io.Reader // nil before the first value
	read    int64     // values
	chunk   []byte
	err     error
}

// Values returns a reader for an array that is not of the kind Other. The caller closes it.
func (a *Array) Values() *Values { return &Values{array: a, in: &input{Source: a.file.source}} }

// Failed reports whether Close will return an error.
func (v *Values) Failed() bool { return v.err != nil }

// Close returns the first error.
func (v *Values) Close() error { return errors.Join(v.err, v.in.close()) }

func (v *Values) open() {
	a := v.array
	if a.member < 0 {
		v.content = io.NewSectionReader(v.in, a.start, v.in.Size-a.start)
		return
	}
	members := zipMembers(v.in)
	require(a.member < len(members), "it changed while it was read")
	v.content = openMember(members[a.member])
	_, err := io.CopyN(io.Discard, v.content, a.start)
	check(err)
}

// next returns up to most values, little-endian and a stride apart.
func (v *Values) next(most int64) (data []byte, count int) {
	a := v.array
	if v.content == nil {
		v.open()
	}
	count = int(min(most, a.Len-v.read, max(1, chunkBytes/int64(a.stride))))
	require(count > 0, "an array has too few values")
	length := count * a.stride
	if v.read += int64(count); v.read == a.Len {
		length -= a.stride - a.width
	}
	v.chunk = slices.Grow(v.chunk[:0], length)[:length]
	fill(v.content, v.chunk)
	if v.read == a.Len && a.member >= 0 { // the checksum is compared at the end
		_, err := io.Copy(io.Discard, v.content)
		check(err)
	}
	if a.swapped {
		unit := a.width
		if a.utf32 {
			unit = 4
		}
		for number := range slices.Chunk(v.chunk, unit) {
			slices.Reverse(number)
		}
	}
	return v.chunk, count
}

// Integers fills into with the next values of an Integer array. One of 2^63 or more turns negative.
func (v *Values) Integers(into []int64) {
	defer v.array.file.explain(&v.err)
	for a := v.array; len(into) > 0 && v.err == nil; {
		data, count := v.next(int64(len(into)))
		switch stride := a.stride; {
		case a.width == 8:
			for i := range into[:count] {
				into[i] = int64(binary.LittleEndian.Uint64(data[i*stride:]))
			}
		case a.width == 4 && !a.unsigned:
			for i := range into[:count] {
				into[i] = int64(int32(binary.LittleEndian.Uint32(data[i*stride:])))
			}
		default:
			for i := range into[:count] {
				into[i] = a.integer(data[i*stride:][:a.width])
			}
		}
		into = into[count:]
	}
}

// Floats fills into with the next values of a Float array.
func (v *Values) Floats(into []float64) {
	defer v.array.file.explain(&v.err)
	for a := v.array; len(into) > 0 && v.err == nil; {
		data, count := v.next(int64(len(into)))
		for i := range into[:count] {
			into[i] = float(data[i*a.stride:][:a.width])
		}
		into = into[count:]
	}
}

func float(value []byte) float64 {
	if len(value) == 4 {
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(value))
}

// Text returns the next value as a text file would have it.
func (v *Values) Text() (text string) {
	defer v.array.file.explain(&v.err)
	data, _ := v.next(1)
	if cell := v.array.cell(data[:v.array.width]); cell != nil {
		text = string(v.array.append(nil, cell))
	}
	return text
}

func (v *Values) nextVector() vector {
	a := v.array
	data, count := v.next(math.MaxInt64)
	return vector{count, func(row int) []byte { return a.cell(data[row*a.stride:][:a.width]) }}
}

// cell takes NaN and NaT for nulls, as pandas does. Text loses its padding.
func (t *valueType) cell(value []byte) []byte {
	switch {
	case t.Kind == Float && math.IsNaN(float(value)), t.Kind == Timestamp && t.integer(value) == math.MinInt64:
		return nil
	case t.utf32:
		text := make([]byte, 0, len(value)/4)
		for letter := range slices.Chunk(value, 4) {
			text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(letter)))
		}
		return bytes.TrimRight(text, "\x00")
	case t.Kind == Text:
		return bytes.TrimRight(value, "\x00")
	}
	return value
}
