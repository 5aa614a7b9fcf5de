// Package codec turns a job's records and parameters into bytes and back, so
// that no job has to. It follows the Go type and writes no names or tags:
//
//	bool                    one byte
//	integer                 varint (zig-zag if signed)
//	float                   8 bytes of IEEE 754, little-endian
//	string                  uvarint length, bytes
//	slice                   uvarint 0 for nil, else length+1; then the elements,
//	                        as raw little-endian memory if they are numbers
//	array, struct           the elements or fields in order
//	pointer                 a byte 0 for nil, else 1 and the value
//	registered type         uvarint length, and what its encoder returned
//
// Maps, interfaces, functions, channels and unexported fields are refused.
package codec

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"unsafe"
)

type custom struct {
	encode func(reflect.Value) ([]byte, error)
	decode func([]byte) (reflect.Value, error)
}

var registered = map[reflect.Type]custom{}

// Register gives *T an encoding of its own. Call it only from init.
func Register[T any](encode func(*T) ([]byte, error), decode func([]byte) (*T, error)) {
	registered[reflect.TypeFor[T]()] = custom{
		encode: func(v reflect.Value) ([]byte, error) {
			value := v.Interface().(T)
			return encode(&value)
		},
		decode: func(content []byte) (reflect.Value, error) {
			value, err := decode(content)
			return reflect.ValueOf(value).Elem(), err
		},
	}
}

var sizers = map[reflect.Type]func(reflect.Value) int64{}

// RegisterSize tells Size what a field of the interface type T holds on to. Call it only from init.
func RegisterSize[T any](size func(T) int64) {
	sizers[reflect.TypeFor[T]()] = func(v reflect.Value) int64 { return size(v.Interface().(T)) }
}

// Check reports why values of type t cannot be encoded, if they cannot.
func Check(t reflect.Type) error { return check(t, map[reflect.Type]bool{}) }

func check(t reflect.Type, seen map[reflect.Type]bool) error {
	if _, ok := registered[t]; ok || seen[t] {
		return nil
	}
	seen[t] = true
	switch kind := t.Kind(); {
	case kind == reflect.Bool, kind == reflect.String, isNumber(kind):
		return nil
	case kind == reflect.Slice, kind == reflect.Array, kind == reflect.Pointer:
		return check(t.Elem(), seen)
	case kind == reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() {
				return fmt.Errorf("field %s of %s is not exported", field.Name, t)
			}
			if err := check(field.Type, seen); err != nil {
				return err
			}
		}
		return nil
	}
	return fmt.Errorf("type %s cannot be stored: use numbers, strings, slices, structs and pointers", t)
}

func isNumber(kind reflect.Kind) bool {
	return reflect.Int <= kind && kind <= reflect.Uint64 || kind == reflect.Float32 || kind == reflect.Float64
}

// memoryOf views a slice of numbers as bytes. kerf runs only on little-endian,
// 64-bit machines, so the bytes mean the same on all of them.
func memoryOf(v reflect.Value) []byte {
	return unsafe.Slice((*byte)(v.UnsafePointer()), v.Len()*int(v.Type().Elem().Size()))
}

// Append adds the encoding of value, whose type must pass Check, to out.
func Append(out []byte, value any) ([]byte, error) {
	if count, ok := value.(int); ok { // the usual small record
		return binary.AppendVarint(out, int64(count)), nil
	}
	return appendValue(out, reflect.ValueOf(value))
}

func appendValue(out []byte, v reflect.Value) ([]byte, error) {
	if c, ok := registered[v.Type()]; ok {
		content, err := c.encode(v)
		return append(binary.AppendUvarint(out, uint64(len(content))), content...), err
	}
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		if v.Bool() {
			return append(out, 1), nil
		}
		return append(out, 0), nil
	case v.CanInt():
		return binary.AppendVarint(out, v.Int()), nil
	case v.CanUint():
		return binary.AppendUvarint(out, v.Uint()), nil
	case v.CanFloat():
		return binary.LittleEndian.AppendUint64(out, math.Float64bits(v.Float())), nil
	case kind == reflect.String:
		return append(binary.AppendUvarint(out, uint64(v.Len())), v.String()...), nil
	case (kind == reflect.Pointer || kind == reflect.Slice) && v.IsNil():
		return append(out, 0), nil
	case kind == reflect.Pointer:
		return appendValue(append(out, 1), v.Elem())
	case kind == reflect.Slice:
		out = binary.AppendUvarint(out, uint64(v.Len())+1)
		if isNumber(v.Type().Elem().Kind()) {
			return append(out, memoryOf(v)...), nil
		}
	}
	for i := range members(v) {
		var err error
		if out, err = appendValue(out, member(v, i)); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// members counts the fields of a struct, or the elements of a slice or array.
func members(v reflect.Value) int {
	if v.Kind() == reflect.Struct {
		return v.NumField()
	}
	return v.Len()
}

func member(v reflect.Value, i int) reflect.Value {
	if v.Kind() == reflect.Struct {
		return v.Field(i)
	}
	return v.Index(i)
}

// IsFlat reports whether all values of type t have the same Size.
func IsFlat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return IsFlat(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !IsFlat(field.Type) {
				return false
			}
		}
		return true
	}
	return t.Kind() == reflect.Bool || isNumber(t.Kind())
}

// Size estimates the memory that value holds on to, in bytes.
func Size(value any) int64 {
	v := reflect.ValueOf(value)
	return int64(v.Type().Size()) + referenced(v)
}

func referenced(v reflect.Value) (size int64) {
	switch v.Kind() {
	case reflect.String:
		return int64(v.Len())
	case reflect.Pointer:
		if v.IsNil() {
			return 0
		}
		return int64(v.Type().Elem().Size()) + referenced(v.Elem())
	case reflect.Slice:
		size = int64(v.Len()) * int64(v.Type().Elem().Size())
		if isNumber(v.Type().Elem().Kind()) {
			return size
		}
	case reflect.Interface:
		if sizeOf := sizers[v.Type()]; sizeOf != nil && !v.IsNil() {
			return sizeOf(v)
		}
		return 0
	case reflect.Array, reflect.Struct:
	default:
		return 0
	}
	for i := range members(v) {
		size += referenced(member(v, i))
	}
	return size
}
