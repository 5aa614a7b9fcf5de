package columnar

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
)

// Kind is what a column holds.
type Kind int

// The kinds of column. Other is any that cannot be read.
const (
	Other Kind = iota
	Text
	Integer
	Float
	Decimal
	Timestamp // read as UTC in ISO 8601
	UUID
	Boolean // read as true or false
)

// Field describes a column.
type Field struct {
	Name string
	Kind Kind

	width     int // of a value in bytes, or 0 if that varies
	unsigned  bool
	bigEndian bool
	scale     int // decimal places, of a timestamp's seconds too
}

// checked returns the field, as Other if its width or scale is none that its kind has.
func (f Field) checked() Field {
	widths := map[Kind][]int{Integer: {1, 2, 4, 8}, Float: {4, 8}, Timestamp: {8, 12}, UUID: {16}, Boolean: {1}}[f.Kind]
	if widths != nil && !slices.Contains(widths, f.width) || f.width < 0 || f.scale < -100 || f.scale > 100 {
		f.Kind = Other
	}
	return f
}

// integer returns the bits of an unsigned value that has 64 of them.
func (f *Field) integer(value []byte) int64 {
	if len(value) == 8 {
		return int64(binary.LittleEndian.Uint64(value))
	}
	var bits uint64
	for _, c := range value {
		bits = bits>>8 | uint64(c)<<56
	}
	if f.unsigned {
		return int64(bits >> (64 - 8*len(value)))
	}
	return int64(bits) >> (64 - 8*len(value))
}

func (f *Field) append(out, value []byte) []byte {
	switch {
	case f.Kind == Integer && f.unsigned:
		return strconv.AppendUint(out, uint64(f.integer(value)), 10)
	case f.Kind == Integer:
		return strconv.AppendInt(out, f.integer(value), 10)
	case f.Kind == Float && f.width == 4:
		return strconv.AppendFloat(out, float64(math.Float32frombits(binary.LittleEndian.Uint32(value))), 'f', -1, 32)
	case f.Kind == Float:
		return strconv.AppendFloat(out, math.Float64frombits(binary.LittleEndian.Uint64(value)), 'f', -1, 64)
	case f.Kind == Boolean:
		return strconv.AppendBool(out, value[0] != 0)
	case f.Kind == Decimal:
		return f.appendDecimal(out, value)
	case f.Kind == Timestamp:
		return f.appendTime(out, value)
	case f.Kind == UUID:
		return fmt.Appendf(out, "%x-%x-%x-%x-%x", value[:4], value[4:6], value[6:8], value[8:10], value[10:])
	}
	return append(out, value...)
}

func (f *Field) appendDecimal(out, value []byte) []byte {
	var room [32]byte
	digits := append(room[:0], value...)
	if !f.bigEndian {
		slices.Reverse(digits)
	}
	var number big.Int
	if number.SetBytes(digits); len(digits) > 0 && digits[0] >= 0x80 {
		out = append(out, '-')
		number.Sub(new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))), &number)
	}
	start := len(out)
	if number.IsUint64() {
		out = strconv.AppendUint(out, number.Uint64(), 10)
	} else {
		out = number.Append(out, 10)
	}
	if f.scale <= 0 {
		return append(out, slices.Repeat([]byte{'0'}, -f.scale)...)
	}
	for len(out)-start <= f.scale {
		out = slices.Insert(out, start, '0')
	}
	return slices.Insert(out, len(out)-f.scale, '.')
}

func (f *Field) appendTime(out, value []byte) []byte {
	const julianEpoch, secondsPerDay = 2440588, 86400
	ticks, perSecond := f.integer(value[:8]), int64(math.Pow10(f.scale))
	seconds := ticks / perSecond
	if len(value) > 8 { // Spark's INT96: the time of day, and then the day
		seconds += (f.integer(value[8:]) - julianEpoch) * secondsPerDay
	}
	return time.Unix(seconds, ticks%perSecond*(1e9/perSecond)).UTC().AppendFormat(out, time.RFC3339Nano)
}
