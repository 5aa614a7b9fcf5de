package format

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
)

// declareVertices takes N from a .npz file's num_nodes, if it has that. The ids are then 0 to N-1.
func (l *Layout) declareVertices(file *columnar.File) error {
	declared := file.Array("num_nodes")
	if declared == nil {
		return nil
	}
	n, err := readCounts(declared, 1)
	if err != nil {
		return err
	}
	l.N = int(n[0])
	from, to := file.Array(l.Header[l.From]), file.Array(l.Header[l.To])
	l.Entries = from.Len
	err = cmp.Or(checkIndexes(from, to), from.SameLength(to))
	if err == nil && l.Weight >= 0 {
		err = checkWeights(file.Array(l.Header[l.Weight]), from)
	}
	return err
}

// readCounts reads an array of that many numbers of vertices.
func readCounts(array *columnar.Array, length int64) ([]int64, error) {
	if array.Kind != columnar.Integer || array.Len != length {
		return nil, fault.Inputf("%q must count the vertices, in integers: write the file again", array.Name)
	}
	counts, values := make([]int64, length), array.Values()
	values.Integers(counts)
	if err := values.Close(); err != nil {
		return nil, err
	}
	if counts[0] < 1 || counts[0] > graph.MaxVertices {
		return nil, fault.Inputf("%q says %d vertices, but a graph has 1 to %d", array.Name, counts[0], graph.MaxVertices)
	}
	return counts, nil
}

func checkIndexes(arrays ...*columnar.Array) error {
	for _, array := range arrays {
		if array.Kind != columnar.Integer {
			return fault.Inputf("the array %q must have integers, since the vertices are numbered: cast it", array.Name)
		}
	}
	return nil
}

func checkWeights(weights, ends *columnar.Array) error {
	if weights.Kind != columnar.Integer && weights.Kind != columnar.Float && weights.Kind != columnar.Boolean {
		return fault.Inputf("the array %q cannot hold weights: cast it to float64, or give --unweighted", weights.Name)
	}
	return ends.SameLength(weights)
}

// arrayParser reads arrays of vertices and weights a batch at a time, which is several
// times quicker than by rows. It counts entries as lines, and stops at the first error.
type arrayParser struct {
	layout   *Layout
	opened   []*columnar.Values
	weights  *columnar.Values // nil if they are not read
	isFloat  bool
	integers [1 << 12]int64
	floats   [1 << 12]float64
	counts   Counts
	err      error
}

func (p *arrayParser) open(array *columnar.Array) *columnar.Values {
	p.opened = append(p.opened, array.Values())
	return p.opened[len(p.opened)-1]
}

func (p *arrayParser) openWeights(array *columnar.Array) {
	p.weights, p.isFloat = p.open(array), array.Kind == columnar.Float
}

func (p *arrayParser) ok() bool {
	for _, values := range p.opened {
		if values.Failed() {
			return false
		}
	}
	return p.err == nil
}

// close returns an error of reading in place of any in the values, which would follow from it.
func (p *arrayParser) close() (err error) {
	for _, values := range p.opened {
		err = errors.Join(err, values.Close())
	}
	return cmp.Or(err, p.err)
}

func (p *arrayParser) readVertices(values *columnar.Values, count int) []uint32 {
	vertices, n := make([]uint32, count), uint64(p.layout.N)
	for done := 0; done < count && p.ok(); done += len(p.integers) {
		read := p.integers[:min(count-done, len(p.integers))]
		values.Integers(read)
		for i, v := range read {
			if uint64(v) >= n {
				p.err = errorAt(p.counts.Lines+int64(done+i+1), "there is no vertex %d, since the %d vertices are numbered from 0: correct it or their number", v, n)
				break
			}
			vertices[done+i] = uint32(v)
		}
	}
	return vertices
}

func (p *arrayParser) readWeights(count int) []Weight {
	if p.weights == nil {
		return nil
	}
	weights := make([]Weight, count)
	for done := 0; done < count && p.ok(); done += len(p.floats) {
		length := min(count-done, len(p.floats))
		if p.isFloat {
			p.weights.Floats(p.floats[:length])
		} else {
			p.weights.Integers(p.integers[:length])
		}
		for i := 0; i < length && p.err == nil; i++ {
			x, w := float64(p.integers[i]), Weight(p.integers[i])
			if p.isFloat {
				x, w = p.floats[i], floatWeight(p.floats[i])
			}
			if !(0 <= x && x < 1<<62) || p.layout.tooHeavy(w) { // the rules for text decide, and word the error
				w, p.err = p.layout.edgeWeight(strconv.AppendFloat(nil, x, 'g', -1, 64), p.counts.Lines+int64(done+i+1))
			}
			weights[done+i] = w
			p.counts.WeightSum.Add(w)
		}
	}
	p.counts.Weighed += int64(count)
	return weights
}

// parseNumberedEdges is ParseEdges for a .npz file with num_nodes. Every end is the id itself.
func parseNumberedEdges(file *columnar.File, layout *Layout, size int, emit func(*Edges)) (Counts, error) {
	p := &arrayParser{layout: layout}
	column := func(at int) *columnar.Array { return file.Array(file.Fields[at].Name) }
	from, to := p.open(column(layout.From)), p.open(column(layout.To))
	if layout.Weight >= 0 {
		p.openWeights(column(layout.Weight))
	}
	for p.counts.Lines < layout.Entries && p.ok() {
		count := int(min(int64(size), layout.Entries-p.counts.Lines))
		batch := &Edges{From: p.readVertices(from, count), To: p.readVertices(to, count), Weights: p.readWeights(count)}
		if p.counts.Lines += int64(count); p.ok() {
			emit(batch)
		}
	}
	p.counts.Rows = p.counts.Lines
	return p.counts, p.close()
}
