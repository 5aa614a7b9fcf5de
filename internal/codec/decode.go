package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
)

var errShort = errors.New("the bytes end too soon")

// Decode reads a value of type t that takes up all of content. The value does
// not refer to content.
func Decode(content []byte, t reflect.Type) (any, error) {
	if t == reflect.TypeFor[int]() { // the usual small record
		if count, n := binary.Varint(content); n > 0 && n == len(content) {
			return int(count), nil
		}
	}
	d := decoder{rest: content}
	v := reflect.New(t).Elem()
	d.value(v)
	if d.err == nil && len(d.rest) > 0 {
		d.err = fmt.Errorf("%d bytes are left over", len(d.rest))
	}
	if d.err != nil {
		return nil, fmt.Errorf("decoding a %s: %w", t, d.err)
	}
	return v.Interface(), nil
}

type decoder struct {
	rest []byte
	err  error
}

func (d *decoder) uvarint() uint64 {
	x, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.err = errShort
		return 0
	}
	d.rest = d.rest[n:]
	return x
}

func (d *decoder) take(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.err = errShort
		return nil
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) value(v reflect.Value) {
	if c, ok := registered[v.Type()]; ok {
		d.custom(v, c)
		return
	}
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		v.SetBool(d.uvarint() != 0)
	case v.CanInt():
		x := d.uvarint()
		v.SetInt(int64(x>>1) ^ -int64(x&1))
	case v.CanUint():
		v.SetUint(d.uvarint())
	case v.CanFloat():
		raw := d.take(8)
		if d.err == nil {
			v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(raw)))
		}
	case kind == reflect.String:
		v.SetString(string(d.take(d.uvarint())))
	case kind == reflect.Pointer:
		if d.uvarint() != 0 {
			v.Set(reflect.New(v.Type().Elem()))
			d.value(v.Elem())
		}
	case kind == reflect.Slice:
		if marker := d.uvarint(); marker != 0 {
			d.slice(v, marker-1)
		}
	default:
		d.members(v)
	}
}

func (d *decoder) custom(v reflect.Value, c custom) {
	content := d.take(d.uvarint())
	if d.err != nil {
		return
	}
	var decoded reflect.Value
	if decoded, d.err = c.decode(content); d.err == nil {
		v.Set(decoded)
	}
}

func (d *decoder) slice(v reflect.Value, length uint64) {
	// An element takes a byte at least, which bounds what a false length can allocate.
	if length > uint64(len(d.rest)) {
		d.err = errShort
		return
	}
	v.Set(reflect.MakeSlice(v.Type(), int(length), int(length)))
	if isNumber(v.Type().Elem().Kind()) {
		raw := memoryOf(v)
		copy(raw, d.take(uint64(len(raw))))
		return
	}
	d.members(v)
}

func (d *decoder) members(v reflect.Value) {
	for i := 0; i < members(v) && d.err == nil; i++ {
		d.value(member(v, i))
	}
}
