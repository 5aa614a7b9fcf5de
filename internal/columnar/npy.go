package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A .npy file is this mark, a version of two bytes, the length of a header, the header, and the values.
const numpyMagic = "\x93NUMPY"

const mostHeaderBytes, mostValueBytes = 1 << 16, 1 << 20

// numpyHeader matches the Python literal that NumPy writes, whose keys are always in this order.
var numpyHeader = regexp.MustCompile(`^\{\s*'descr':\s*('[^']*'|\[.*\]),\s*'fortran_order':\s*(True|False),\s*'shape':\s*\(([\d,L ]*)\),?\s*\}\s*$`)

var (
	numpyType  = regexp.MustCompile(`^'([<>|=])([iufbSUM])(\d{1,7})(?:\[(\w+)\])?'$`)
	numpyKinds = map[string]Kind{"i": Integer, "u": Integer, "f": Float, "b": Boolean, "S": Text, "U": Text, "M": Timestamp}
	timeScales = map[string]int{"s": 0, "ms": 3, "us": 6, "ns": 9}
)

// valueType says how an array stores its values.
type valueType struct {
	Field
	swapped bool // the bytes are big-endian
	utf32   bool
}

func parseValueType(descr string) valueType {
	match := numpyType.FindStringSubmatch(descr)
	if match == nil {
		return valueType{}
	}
	code := match[2]
	t := valueType{Field: Field{Kind: numpyKinds[code], unsigned: code == "u"}, swapped: match[1] == ">" && code != "S", utf32: code == "U"}
	if t.width, _ = strconv.Atoi(match[3]); t.utf32 {
		t.width *= 4
	}
	scale, knownUnit := timeScales[match[4]]
	if t.width == 0 || t.width > mostValueBytes || t.Kind == Timestamp && (!knownUnit || t.width != 8) {
		return valueType{}
	}
	t.scale = scale
	t.Field = t.checked()
	return t
}

// arrayHeader describes the values of a .npy file, which begin at the byte start.
type arrayHeader struct {
	valueType
	shape   []int64
	fortran bool
	start   int64
}

// readArrayHeader also checks that a file of that size has the values that the header promises.
func readArrayHeader(file io.Reader, size int64) arrayHeader {
	prefix := readBytes(file, len(numpyMagic)+2)
	version := prefix[len(numpyMagic)]
	require(string(prefix[:len(numpyMagic)]) == numpyMagic && 1 <= version && version <= 3, "an array has no mark of a known version")
	var length [4]byte
	lengthBytes := copy(length[:], readBytes(file, 2*min(2, int(version))))
	textBytes := binary.LittleEndian.Uint32(length[:])
	require(textBytes <= mostHeaderBytes, "an array's header is too long")
	match := numpyHeader.FindStringSubmatch(string(readBytes(file, int(textBytes))))
	require(match != nil, "an array's header cannot be parsed")

	h := arrayHeader{valueType: parseValueType(match[1]), fortran: match[2] == "True", start: int64(len(prefix)+lengthBytes) + int64(textBytes)}
	valueBytes := int64(h.width)
	for _, digits := range strings.FieldsFunc(match[3], func(c rune) bool { return c < '0' || c > '9' }) {
		extent, err := strconv.ParseInt(digits, 10, 64)
		require(err == nil && (extent == 0 || valueBytes <= math.MaxInt64/extent), "an array's shape is too large")
		h.shape, valueBytes = append(h.shape, extent), valueBytes*extent
	}
	require(h.Kind == Other || valueBytes == size-h.start, "an array's length differs from its shape")
	return h
}

func readBytes(file io.Reader, length int) []byte {
	content := make([]byte, length)
	fill(file, content)
	return content
}

// fill takes any error for damage, since a failure to read the source is a panic.
func fill(file io.Reader, content []byte) {
	_, err := io.ReadFull(file, content)
	require(!errors.Is(err, io.EOF), "the file ends early")
	check(err)
}

// WriteNPY writes a .npy file of one dimension.
func WriteNPY(w io.Writer, values []int32) error {
	const alignment, prefixBytes = 64, len(numpyMagic) + 4
	text := fmt.Sprintf("{'descr': '<i4', 'fortran_order': False, 'shape': (%d,), }", len(values))
	text += strings.Repeat(" ", alignment-1-(prefixBytes+len(text))%alignment) + "\n"
	_, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(numpyMagic+"\x01\x00"), uint16(len(text))), text...))
	for chunk := range slices.Chunk(values, chunkBytes/4) {
		if err == nil {
			err = binary.Write(w, binary.LittleEndian, chunk)
		}
	}
	return err
}
