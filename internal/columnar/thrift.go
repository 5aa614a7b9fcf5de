package columnar

import (
	"encoding/binary"
)

// object is a Thrift struct, by field number. A value is a bool, an int (32 bits) or
// int64, a string, an object or a list; every integer is read as an int64.
type object map[int]any

// The types of Thrift's compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftString
	thriftList
	thriftSet
	thriftMap
	thriftStruct
)

func (o object) has(field int) bool { return o[field] != nil }

func (o object) int(field int) int64 {
	value, _ := o[field].(int64)
	return value
}

func (o object) object(field int) object {
	value, _ := o[field].(object)
	return value
}

func (o object) objects(field int) (objects []object) {
	list, _ := o[field].([]any)
	for _, item := range list {
		objects = append(objects, item.(object))
	}
	return objects
}

func (in *input) byte() byte {
	c, _ := in.ReadByte() // it panics instead
	return c
}

func (in *input) uvarint() uint64 {
	value, err := binary.ReadUvarint(in)
	check(err)
	return value
}

func unzigzag(value uint64) int64 { return int64(value>>1) ^ -int64(value&1) }

func (in *input) object(depth int) object {
	o, field := object{}, 0
	for head := in.byte(); head != 0; head = in.byte() {
		if field += int(head >> 4); head>>4 == 0 {
			field = int(unzigzag(in.uvarint()))
		}
		if kind := head & 15; kind == thriftTrue || kind == thriftFalse {
			o[field] = kind == thriftTrue
		} else {
			o[field] = in.thriftValue(kind, depth+1)
		}
	}
	return o
}

func (in *input) thriftValue(kind byte, depth int) any {
	require(depth < 32, "its metadata is nested too deeply")
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		return int64(in.byte())
	case thriftInt16, thriftInt32, thriftInt64:
		return unzigzag(in.uvarint())
	case thriftDouble:
		return string(in.take(8))
	case thriftString:
		return string(in.take(int64(in.uvarint())))
	case thriftStruct:
		return in.object(depth)
	}
	require(kind == thriftList || kind == thriftSet, "its metadata has an unknown type")
	head := in.byte()
	count := uint64(head >> 4)
	if count == 15 {
		count = in.uvarint()
	}
	var list []any
	for range count {
		list = append(list, in.thriftValue(head&15, depth+1))
	}
	return list
}
