package columnar

import "slices"

// vector is a run of one column's cells. It is checked when it is made, so that reading a cell cannot fail.
type vector struct {
	rows int
	cell func(row int) []byte // nil for a null
}

func fixedWidth(data []byte, width, rows int) vector {
	require(0 <= rows && rows <= len(data)/width, "a column has fewer values than rows")
	return vector{rows, func(row int) []byte { return data[row*width : (row+1)*width] }}
}

// bitVector gives each bit as a byte.
func bitVector(bits []byte, rows int) vector {
	require(0 <= rows && rows <= 8*len(bits), "a column has fewer values than rows")
	values := [][]byte{{0}, {1}}
	return vector{rows, func(row int) []byte { return values[bits[row/8]>>(row%8)&1] }}
}

func variableWidth[Offset int32 | uint32 | int64](data []byte, offsets []Offset, rows int) vector {
	require(0 <= rows && rows < len(offsets), "a column has fewer values than rows")
	require(offsets[0] >= 0 && slices.IsSorted(offsets[:rows+1]) && int64(offsets[rows]) <= int64(len(data)), "an offset is outside its buffer")
	return vector{rows, func(row int) []byte { return data[offsets[row]:offsets[row+1]] }}
}

// null is the index of no cell.
const null = -1

// pick returns the cells at these indexes.
func (v vector) pick(index []int32) vector {
	for _, at := range index {
		require(null <= at && int(at) < v.rows, "an index is outside its dictionary")
	}
	return vector{len(index), func(row int) []byte {
		if index[row] == null {
			return nil
		}
		return v.cell(int(index[row]))
	}}
}
