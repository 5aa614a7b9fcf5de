package columnar

import "github.com/parquet-go/parquet-go/encoding/thrift"

// readThrift decodes a struct at an offset.
func readThrift(in *input, offset int64, into any) {
	in.moveTo(offset)
	check(thrift.NewDecoder(&boundedThrift{new(thrift.CompactProtocol).NewReader(in), in, []int32{1}}).Decode(into))
}

type compactReader = thrift.Reader // which has a method called Reader

// boundedThrift checks lengths and nesting before the library's decoder sees them,
// since that allocates and recurses as the file says (TestThriftIsBounded).
type boundedThrift struct {
	compactReader
	in      *input
	pending []int32 // for each level of nesting, the structs that have yet to end
}

func (r *boundedThrift) ReadBytes() ([]byte, error) {
	length, err := r.ReadLength()
	check(err)
	return r.in.take(int64(length)), nil
}

func (r *boundedThrift) ReadString() (string, error) {
	text, err := r.ReadBytes()
	return string(text), err
}

func (r *boundedThrift) ReadList() (thrift.List, error) {
	list, err := r.compactReader.ReadList()
	require(int64(list.Size) <= r.in.Size-r.in.at && list.Type != thrift.LIST, "a list in its metadata is malformed")
	r.enter(list.Type, list.Size)
	return list, err
}

func (r *boundedThrift) ReadField() (thrift.Field, error) {
	field, err := r.compactReader.ReadField()
	if top := len(r.pending) - 1; field.Type == thrift.STOP && top >= 0 {
		if r.pending[top]--; r.pending[top] == 0 {
			r.pending = r.pending[:top]
		}
	}
	r.enter(field.Type, 1)
	return field, err
}

func (r *boundedThrift) enter(kind thrift.Type, count int32) {
	if kind == thrift.STRUCT && count > 0 {
		r.pending = append(r.pending, count)
	}
	require(len(r.pending) < 32 && kind != thrift.SET && kind != thrift.MAP, "its metadata is nested unlike Parquet's")
}
