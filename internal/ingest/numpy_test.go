package ingest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

// The tests in python/tests read files that NumPy and SciPy wrote. These are made to the specification.

func npyWith(header string, values any) string {
	file := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	file, _ = binary.Append(append(file, header...), binary.LittleEndian, values) // they have a fixed size
	return string(file)
}

func npy(descr, shape string, values any) string {
	return npyWith(fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape), values)
}

func int32s(values ...int32) string     { return npy("<i4", fmt.Sprint(len(values), ","), values) }
func float64s(values ...float64) string { return npy("<f8", fmt.Sprint(len(values), ","), values) }
func scalar(value int64) string         { return npy("<i8", "", value) }

// npz takes each array's name and then its content.
func npz(method uint16, members ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for member := range slices.Chunk(members, 2) {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: member[0] + ".npy", Method: method}) // a buffer does not fail
		_, _ = w.Write([]byte(member[1]))
	}
	_ = archive.Close()
	return file.String()
}

func sparse(form, starts, indices string, data ...string) string {
	members := []string{"format", npy("|S3", "", []byte(form)), "shape", int32s(4, 4), "indptr", starts, "indices", indices}
	if data != nil {
		members = append(members, "data", data[0])
	}
	return npz(zip.Store, members...)
}

func withNumNodes(n int64, more ...string) string {
	return npz(zip.Store, append([]string{"source", int32s(0, 2, 1), "target", int32s(1, 1, 0), "num_nodes", scalar(n)}, more...)...)
}

var numpyCases = []struct {
	content  string
	directed bool
	want     string // the graph, or part of an error
}{
	{npy("<i2", "3, 2", []int16{0, 1, 1, 2, 2, -7}), false, "0-1 1-2 2--7"},
	{npy("<u8", "2, 3", []uint64{0, 1, 2, 1, 2, 1 << 63}), false, "0-1 1-2 2-9223372036854775808"},
	{npy(">u2", "2, 2", []byte{0, 1, 1, 0, 0, 2, 0, 1}), false, "1-2 1-256"},
	{npyWith("{'descr': '|u1', 'fortran_order': True, 'shape': (4, 3), }", []byte{0, 0, 0, 4, 1, 2, 3, 3, 9, 2, 7, 7}), false, "0-1:9 0-2:2 0-3:7 3-4:7"},
	{npz(zip.Deflate, "to", npy("<U2", "1,", []rune{'é', 0}), "from", npy("|S2", "1,", []byte("a\x00")), "p", float64s(0.5)), true, "a-é:0.5 é"},
	{npz(zip.Deflate, "y", int32s(7), "edge_index", npy("|i1", "2, 3", []byte{0, 1, 2, 1, 2, 0}), "num_nodes", scalar(4)), false, "0-1 0-2 1-2 3"},
	{withNumNodes(4, "weight", float64s(1.5, 2, 3)), false, "0-1:4.5 1-2:2 3"},
	{withNumNodes(3), true, "0-1 1-0 2-1"},
	{sparse("csr", int32s(0, 2, 3, 3, 5), int32s(3, 1, 0, 0, 3), int32s(5, 2, 2, 5, 1)), false, "0-1:2 0-3:5 2"},
	{sparse("csc", int32s(0, 2, 3, 3, 3), int32s(1, 3, 0), float64s(2, 0.25, 3)), false, "0-1:3 0-3:0.25 2"},
	{sparse("csr", int32s(0, 2, 3, 3, 3), int32s(1, 3, 0)), true, "0-1 0-3 1-0 2 3"},

	{withNumNodes(2), false, "row 2: there is no vertex 2"},
	{withNumNodes(0), false, "says 0 vertices"},
	{withNumNodes(1 << 30), false, "--memory"},
	{withNumNodes(3, "weight", float64s(1, -2, 3)), false, `row 2: "-2" is not a weight`},
	{withNumNodes(3, "weight", float64s(1)), false, `"weight" has 1`},
	{npz(zip.Store, "a", int32s(1, 2), "b", int32s(3)), false, `"b" has 1`},
	{strings.Replace(withNumNodes(3), "\x00\x00\x02\x00\x00\x00\x01", "\x00\x00\x00\x00\x00\x00\x01", 1), false, "checksum"},
	{sparse("csc", int32s(0, 0, 0, 0, 0), int32s()), true, "tocsr"},
	{sparse("coo", int32s(), int32s()), false, "tocsr"},
	{sparse("csr", int32s(0, 1), int32s(1)), false, "indptr of 5"},
	{sparse("csr", int32s(0, 2, 1, 2, 2), int32s(1, 2)), false, "indptr must rise"},
	{sparse("csr", int32s(0, 1, 1, 1, 1), int32s(1, 2)), false, "indptr must rise"},
	{sparse("csr", int32s(1, 1, 1, 1, 1), int32s(1)), false, "indptr must rise"},
	{sparse("csr", int32s(0, 1, 1, 1, 2), int32s(1, 4)), false, "stored entry 2: there is no vertex 4"},
	{npy("<i4", "9, 2", []int32{0, 1}), false, "damaged or cut off"},
	{npy("<i8", "4611686018427387904, 4", []int32{}), false, "damaged or cut off"},
	{npy("|i1", "4, 4", make([]byte, 16)), false, "save_npz"},
	{npy("|O", "2, 2", []byte("pickled")), false, "objects"},
}

func TestNumPyFiles(t *testing.T) {
	for i, c := range numpyCases {
		for _, options := range []Options{{Directed: c.directed}, {Directed: c.directed, splitBytes: 100, batchSize: 2}} {
			g, err := Load(t.Context(), newEnv(t, 2, 0), writeFile(t, t.TempDir(), "g", c.content), options)
			if err != nil && (!errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want)) {
				t.Errorf("case %d: got %v, want %s", i, err, c.want)
			} else if err == nil && describe(t, g) != c.want {
				t.Errorf("case %d: got %s, want %s", i, describe(t, g), c.want)
			}
		}
	}
}

func TestInspectShowsAMatrix(t *testing.T) {
	path := writeFile(t, t.TempDir(), "g", sparse("csr", int32s(0, 0, 1, 1, 2), int32s(3, 1)))
	found, err := (&Inspect{Graph: Input{Path: path}}).Run(t.Context(), newEnv(t, 1, 0))
	if got := fmt.Sprint(found); err != nil || got != "{CSR matrix (NumPy), unweighted, undirected [{1 3 <nil>} {3 1 <nil>}]}" {
		t.Errorf("got %s, %v", got, err)
	}
}

// parseInMemory is the part of Load that sees the bytes, which is quick enough to fuzz.
func parseInMemory(content string, use func(layout *format.Layout, vertices []uint32)) error {
	size := int64(len(content))
	file, err := columnar.Open(columnar.Source{Size: size, Open: func(offset int64) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(content[offset:])), nil
	}})
	if file == nil || err != nil {
		return err
	}
	layout, err := format.DetectColumns(file, format.Origin{}, new(format.Overrides), nil)
	switch {
	case err != nil:
	case layout.IsSparse():
		_, err = format.ParseSparse(file, layout, 3, func(lists *format.Lists) bool {
			for row := range lists.Len() {
				use(layout, lists.Targets[lists.Offsets[row]:lists.Offsets[row+1]])
			}
			return true
		})
	default:
		_, err = format.ParseEdgeColumns(file, 0, size, layout, 3, func(edges *format.Edges) { use(layout, slices.Concat(edges.From, edges.To)) })
	}
	return err
}

func checkSoundOrRefused(t *testing.T, content string) {
	err := parseInMemory(content, func(layout *format.Layout, vertices []uint32) {
		if layout.N > 0 && len(vertices) > 0 && int(slices.Max(vertices)) >= layout.N {
			t.Fatalf("%v are not all among the %d vertices", vertices, layout.N)
		}
	})
	if err != nil && !errors.Is(err, fault.ErrInput) {
		t.Fatal(err)
	}
}

func FuzzNumPyFile(f *testing.F) {
	for _, c := range numpyCases {
		f.Add(c.content)
	}
	f.Fuzz(checkSoundOrRefused)
}

// FuzzNumPyArrays changes the arrays before they are packed, so that the checksums do not stop it.
func FuzzNumPyArrays(f *testing.F) {
	f.Add(int32s(0, 2, 3, 3, 5), int32s(3, 1, 0, 0, 3), float64s(5, 2, 2, 5, 1), scalar(6))
	f.Fuzz(func(t *testing.T, a, b, weights, n string) {
		checkSoundOrRefused(t, sparse("csr", a, b, weights))
		checkSoundOrRefused(t, npz(zip.Store, "source", a, "target", b, "weight", weights, "num_nodes", n))
	})
}
