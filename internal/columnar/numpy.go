package columnar

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

const (
	zipMagic   = "PK\x03\x04"
	mostArrays = 2048
	// mostColumns is for two ids and a weight. A wider array is likelier a dense matrix, or features.
	mostColumns = 3
)

// Array is a column of a NumPy file: a whole array, or a row or column of one with two dimensions.
type Array struct {
	valueType
	Len int64

	file   *File
	member int   // its place in a .npz file, or -1
	start  int64 // of its first value, in the .npy file
	stride int   // the bytes from one value to the next
}

// Array returns the column or single value that has this name in a NumPy file, or nil.
func (f *File) Array(name string) *Array {
	if at := slices.IndexFunc(f.arrays, func(a *Array) bool { return a.Name == name }); at >= 0 {
		return f.arrays[at]
	}
	return nil
}

// isNPZ reports whether the first member of a zip archive is a .npy file.
func isNPZ(in *input) bool {
	const nameLengthAt, nameAt = 26, 30
	head := in.read(0, min(in.Size, 1024))
	if len(head) < nameAt {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(head[nameLengthAt:]))
	return end <= len(head) && bytes.HasSuffix(head[nameAt:end], []byte(".npy"))
}

func (f *File) openNPY(in *input) {
	header := readArrayHeader(io.NewSectionReader(in, 0, in.Size), in.Size)
	f.addArray("", -1, header)
	switch {
	case header.Kind == Other:
		panic(failure{fault.Inputf("the NumPy array has objects, records or a rare type: save integers or strings, or named columns with numpy.savez")})
	case len(f.Fields) == 0 || f.Fields[0].Kind == Other:
		panic(failure{fault.Inputf("the NumPy array has the shape %v: save edges in the shape (m, 2) or (2, m), or a matrix with scipy.sparse.save_npz", header.shape)})
	}
	f.groups = f.arrayGroups
}

func (f *File) openNPZ(in *input) {
	const deflateRatio = 1032
	var scalars []*Array
	members := zipMembers(in)
	require(len(members) <= mostArrays, "it has too many arrays")
	for i, member := range members {
		require(member.UncompressedSize64/deflateRatio <= uint64(in.Size), "an array is larger than the file can hold")
		header := readArrayHeader(openMember(member), int64(member.UncompressedSize64))
		name := strings.TrimSuffix(member.Name, ".npy")
		if len(header.shape) > 0 {
			f.addArray(name, i, header)
		} else {
			header.Name = name
			scalars = append(scalars, &Array{header.valueType, 1, f, i, header.start, header.width})
		}
	}
	f.arrays, f.groups = append(f.arrays, scalars...), f.arrayGroups
}

func zipMembers(in *input) []*zip.File {
	archive, err := zip.NewReader(in, in.Size)
	if !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked
		check(err)
	}
	return archive.File
}

func openMember(member *zip.File) io.Reader {
	content, err := member.Open() // it holds only memory, so it needs no Close
	check(err)
	return content
}

// addArray adds the columns of an array. With two dimensions, they run along the one that is not short.
func (f *File) addArray(name string, member int, h arrayHeader) {
	whole := Array{valueType: h.valueType, file: f, member: member, start: h.start, stride: h.width}
	columns, interleaved := int64(1), false
	switch isShort := func(axis int) bool { return 1 <= h.shape[axis] && h.shape[axis] <= mostColumns }; {
	case len(h.shape) == 1:
		whole.Len = h.shape[0]
	case len(h.shape) == 2 && isShort(0) && h.shape[0] > 1 && (h.shape[0] < h.shape[1] || h.shape[1] == 0):
		columns, whole.Len, interleaved = h.shape[0], h.shape[1], h.fortran
	case len(h.shape) == 2 && isShort(1):
		columns, whole.Len, interleaved = h.shape[1], h.shape[0], !h.fortran
	default:
		whole.Kind = Other
	}
	for c := range columns {
		a := whole
		if a.Name = name; name == "edge_index" && columns == 2 { // PyG's
			a.Name = []string{"source", "target"}[c]
		} else if columns > 1 || name == "" {
			a.Name = strings.TrimSpace(name + " " + strconv.FormatInt(c+1, 10))
		}
		if interleaved {
			a.start, a.stride = a.start+c*int64(h.width), int(columns)*h.width
		} else {
			a.start += c * a.Len * int64(h.width)
		}
		f.arrays, f.Fields = append(f.arrays, &a), append(f.Fields, a.Field)
	}
}

// arrayGroups gives all rows as one group, since a .npz file's checksums are of whole arrays.
func (f *File) arrayGroups(in *input, columns []int, lo, _ int64) func() *group {
	done := lo > 0 || len(columns) == 0
	return func() *group {
		if done {
			return nil
		}
		done = true
		first := f.arrays[columns[0]]
		g := &group{rows: first.Len}
		for _, c := range columns {
			if err := first.SameLength(f.arrays[c]); err != nil {
				panic(failure{err})
			}
			g.columns = append(g.columns, (&Values{array: f.arrays[c], in: in.fork()}).nextVector)
		}
		return g
	}
}

// SameLength returns an input error unless the arrays can be columns of one table.
func (a *Array) SameLength(b *Array) error {
	if a.Len == b.Len {
		return nil
	}
	return fault.Inputf("the array %.60q has %d values, but %.60q has %d: give each a value for every row", a.Name, a.Len, b.Name, b.Len)
}
