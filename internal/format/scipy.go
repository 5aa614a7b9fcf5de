package format

import (
	"cmp"
	"errors"
	"math"
	"strconv"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
)

// The formats of a sparse matrix that scipy.sparse.save_npz wrote, by rows and by columns.
const (
	CSR = "csr"
	CSC = "csc"
)

// IsSparse reports whether the format is CSR or CSC.
func (l *Layout) IsSparse() bool { return l.Format == CSR || l.Format == CSC }

func isSparseMatrix(file *columnar.File) bool {
	stored := file.Array("format")
	return stored != nil && stored.Kind == columnar.Text && stored.Len == 1 && file.Array("shape") != nil
}

func detectSparse(file *columnar.File, o *Overrides) (*Layout, error) {
	if o.Format != "" || o.Columns != nil {
		return nil, fault.Inputf("it is a sparse matrix: leave out --format and --columns")
	}
	stored := file.Array("format").Values()
	l := &Layout{Format: stored.Text(), Container: file.Format(), Decimal: '.', Weight: -1}
	if err := stored.Close(); err != nil {
		return nil, err
	}
	shape, err := readCounts(file.Array("shape"), 2)
	starts, indices, data := file.Array("indptr"), file.Array("indices"), file.Array("data")
	switch {
	case err != nil:
		return nil, err
	case !l.IsSparse():
		return nil, fault.Inputf("the matrix is stored as %.20q: save its .tocsr()", l.Format)
	case shape[0] != shape[1]:
		return nil, fault.Inputf("the matrix has %d rows and %d columns: a graph's matrix is square", shape[0], shape[1])
	case starts == nil || indices == nil || starts.Len != shape[0]+1:
		return nil, fault.Inputf("a matrix of %d rows needs indices, and an indptr of %d values: write the file again", shape[0], shape[0]+1)
	}
	l.N, l.Entries = int(shape[0]), indices.Len
	if data != nil && data.Kind != columnar.Boolean && !o.Unweighted {
		l.Weight, err = 0, checkWeights(data, indices)
	}
	return l, cmp.Or(err, checkIndexes(starts, indices))
}

// ParseSparse is ParseLists for a sparse matrix. It stops early if emit returns false.
func ParseSparse(file *columnar.File, layout *Layout, size int, emit func(*Lists) bool) (Counts, error) {
	p := &arrayParser{layout: layout}
	pointers, indices := p.open(file.Array("indptr")), p.open(file.Array("indices"))
	if layout.Weight >= 0 {
		p.openWeights(file.Array("data"))
	}
	ends, offsets, more := make([]int64, min(size, layout.N)), []uint32{0}, true
	if pointers.Integers(ends[:1]); ends[0] != 0 {
		p.err = errBadPointers
	}
	for unread := ends[:0]; p.counts.Rows < int64(layout.N) && more && p.ok(); unread = unread[1:] {
		if len(unread) == 0 {
			unread = ends[:min(int64(len(ends)), int64(layout.N)-p.counts.Rows)]
			pointers.Integers(unread)
		}
		p.counts.Rows++
		last, count := p.counts.Rows == int64(layout.N), unread[0]-p.counts.Lines
		if count < int64(offsets[len(offsets)-1]) || count > min(math.MaxInt32, layout.Entries-p.counts.Lines) || last && unread[0] != layout.Entries {
			p.err = errBadPointers
			break
		}
		if offsets = append(offsets, uint32(count)); last || int(count)+len(offsets) > size {
			batch := &Lists{Offsets: offsets, Targets: p.readVertices(indices, int(count)), Weights: p.readWeights(int(count))}
			p.counts.Lines, offsets, more = unread[0], []uint32{0}, p.ok() && emit(batch)
		}
	}
	err := p.close()
	if inEntry, ok := errors.AsType[*LineError](err); ok {
		err = fault.Inputf("stored entry %d: %s", inEntry.Line, inEntry.Message)
	}
	return p.counts, err
}

var errBadPointers = fault.Inputf("indptr must rise from 0 to the length of indices: write the matrix again")

func previewSparse(file *columnar.File, layout *Layout, count int) (edges []Edge, err error) {
	row := 0
	_, err = ParseSparse(file, layout, 1, func(lists *Lists) bool {
		for at := 0; at < len(lists.Targets) && len(edges) < count; at++ {
			edges = append(edges, newEdge(strconv.Itoa(row), strconv.Itoa(int(lists.Targets[at])), lists.Weights, at))
		}
		row++
		return len(edges) < count
	})
	return edges, err
}
