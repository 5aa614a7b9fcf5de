package format

import (
	"bytes"
	"errors"
	"io"
	"math/bits"
	"regexp"
	"slices"
	"sync"

	"github.com/kerf/kerf/internal/lists"
)

// Edges is a batch of an edge list's rows. SmallIDs says what an end is.
type Edges struct {
	From, To []uint32
	Weights  []Weight // nil if no row has one; else 1 where a row has none
	Names    Names    // may have repeats
}

// Counts is what a parser saw.
type Counts struct {
	Lines int64
	Rows  int64 // edges of an edge list, or vertices of a METIS file
	// Weighed counts the edge weights that were read, and WeightSum sums them.
	Weighed   int64
	WeightSum WeightSum `chain:"tally"`
	// Headers counts the rows that repeat the header, as where files were joined.
	Headers int64
	// LegacyLine is the first line that is not UTF-8, or 0.
	LegacyLine int64
	// DoubtfulLine is the first comment that looks like a row, or 0.
	DoubtfulLine int64
}

// RowCounts is what ParseEdges saw.
type RowCounts struct {
	Counts
	// Lone counts the vertices that were listed without edges, and are emitted as self-loops.
	Lone int64
}

// ParseEdges reads rows of an edge list, adjacency lists or a matrix, and emits their edges in batches of up to size.
func ParseEdges(text io.Reader, layout *Layout, size int, emit func(*Edges)) (RowCounts, error) {
	p := edgeParser{rows: newRows(text, layout.Separator), layout: layout, size: size, batch: newBatch(size), lowest: 0, span: SmallIDs}
	defer batches.Put(p.batch)
	if layout.Format == MatrixMarket {
		p.lowest, p.span = 1, uint32(layout.N)
	}
	p.tuples = layout.Tuples
	plain := layout.Format != Adjacency && layout.From == 0 && layout.To == 1 && (layout.Weight == 2 || layout.Weight < 0)
	for p.more() {
		if plain {
			p.readNumberRows()
		}
		if plain && !p.tuples && layout.Format != MatrixMarket {
			p.readNameRows()
		}
		if p.pos < p.end && len(p.from) < size && p.read() {
			if layout.Format == Adjacency {
				p.err = p.addList(emit)
			} else {
				p.err = p.addRow()
			}
		}
		if len(p.from) == size {
			emit(p.flush())
		}
	}
	if len(p.from) > 0 && p.err == nil {
		emit(p.flush())
	}
	p.counts.Lines, p.counts.LegacyLine, p.counts.DoubtfulLine = p.line, p.legacy, p.doubtful
	return RowCounts{p.counts, p.lone}, p.err
}

type edgeParser struct {
	rows
	layout       *Layout
	size         int
	lowest, span uint32 // ids in [lowest, lowest+span) are kept as numbers
	counts       Counts
	lone         int64

	*batch
}

// batch is the space in which a parser gathers edges.
type batch struct {
	from, to []uint32
	weights  []Weight // of the rows up to the last that has a weight
	ends     endTable
}

// batches passes that space from task to task, since growing it takes a tenth of the time.
var batches = sync.Pool{New: func() any { return new(batch) }}

func newBatch(size int) *batch {
	b, _ := batches.Get().(*batch)
	b.from, b.to, b.weights = b.from[:0], b.to[:0], b.weights[:0]
	b.ends.empty()
	b.ends.recent = lists.Resized(b.ends.recent, 1<<min(bits.Len(uint(size)), 15))
	clear(b.ends.recent)
	return b
}

func (p *edgeParser) flush() *Edges {
	batch := &Edges{From: slices.Clone(p.from), To: slices.Clone(p.to)}
	batch.Names = p.ends.flush(batch.From, batch.To)
	if len(p.weights) > 0 {
		p.padWeights(len(p.from))
		batch.Weights = slices.Clone(p.weights)
	}
	p.counts.Rows += int64(len(p.from))
	p.from, p.to, p.weights = p.from[:0], p.to[:0], p.weights[:0]
	return batch
}

func (p *edgeParser) padWeights(rows int) {
	for len(p.weights) < rows {
		p.weights = append(p.weights, 1)
	}
}

// setWeight gives a weight to the row with that index, which is the latest.
func (p *edgeParser) setWeight(row int, w Weight) {
	p.padWeights(row)
	p.weights = append(p.weights, w)
	p.counts.Weighed++
	p.counts.WeightSum.Add(w)
}

func (l *Layout) tooHeavy(w Weight) bool { return l.MaxWeight > 0 && w.Float() > l.MaxWeight }

func (p *edgeParser) addRow() error {
	l := p.layout
	if len(p.cells) == 1 {
		p.cutAtAnySeparator()
	}
	from, to := p.cell(l.From), p.cell(l.To)
	if len(from) == 0 || len(to) == 0 {
		if node := p.cell(l.NodeColumn - 1); len(node) > 0 && len(from)+len(to) == 0 {
			p.addLone(node)
			return nil
		}
		return p.errorf("an edge needs ids in columns %d and %d, but the row is %.60q: complete or remove it, or see --separator, --skip-lines and --format",
			l.From+1, l.To+1, bytes.Join(p.cells, []byte{p.separator}))
	}
	if p.equals(l.Header) {
		p.counts.Headers++
		return nil
	}
	u, okFrom := p.vertex(from)
	v, okTo := p.vertex(to)
	if !okFrom || !okTo {
		return p.errorf("the entry (%.20s, %.20s) is outside the matrix: rows and columns are numbered 1 to %d", from, to, l.N)
	}
	if err := p.addWeight(); err != nil {
		return err
	}
	p.from, p.to = append(p.from, u), append(p.to, v)
	return nil
}

// cutAtAnySeparator reads a row of numbers that was typed with another separator than the file's.
func (p *edgeParser) cutAtAnySeparator() {
	cells := bytes.FieldsFunc(p.cells[0], func(c rune) bool { return c == ' ' || c == '\t' || c == ',' || c == ';' })
	if len(cells) <= 3 && !slices.ContainsFunc(cells, func(cell []byte) bool { return !isNumber(string(cell)) }) {
		p.cells = cells
	}
}

func (p *edgeParser) vertex(id []byte) (uint32, bool) {
	if p.layout.Format == MatrixMarket {
		number, ok := wholeNumber(id)
		return uint32(number), ok && 1 <= number && number <= int64(p.span)
	}
	if p.layout.WholeIDs && isWholeFloat(string(id)) {
		id = id[:len(id)-len(".0")]
	}
	if number, ok := NumericID(id); ok {
		return p.ends.number(number), true
	}
	// A leading apostrophe is GuardTail's only in a file with the header that kerf writes.
	if header := p.layout.Header; id[0] == '\'' && len(header) > 1 && header[0] == "source" && header[1] == "target" {
		id = Unguard(id, p.separator)
	}
	return p.ends.name(id), true
}

// weightAttribute finds the weight among the attributes that NetworkX writes.
var weightAttribute = regexp.MustCompile(`['"]?\bweight['"]?: *(?:np\.\w+\()?([^ ,})]+)`)

func (p *edgeParser) addWeight() error {
	l := p.layout
	cell := p.cell(l.Weight)
	if len(cell) > 0 && cell[0] == '{' {
		if cell = nil; len(p.cells[l.Weight]) > len("{}") {
			if match := weightAttribute.FindSubmatch(bytes.Join(p.cells[l.Weight:], []byte{' '})); match != nil {
				cell = match[1]
			}
		}
	}
	if len(cell) == 0 || cell[0] == '#' && p.separator == blanks { // a comment may end the row
		return nil
	}
	if _, digits := wholeNumber(p.cell(l.Weight + 1)); digits && p.separator == ',' && l.Weight+1 == len(l.Header) {
		return p.errorf("it has more cells than the header, as if the weight were %.20s,%.20s: put it in quotes or write it with a point", cell, p.cell(l.Weight+1))
	}
	weight, err := l.edgeWeight(cell, p.start.Lines+1)
	if err == nil {
		p.setWeight(len(p.from), weight)
	}
	return err
}

func (l *Layout) edgeWeight(cell []byte, line int64) (Weight, error) {
	weight, err := parseWeight(cell, l.Decimal)
	switch {
	case err == nil && l.tooHeavy(weight):
		return 0, errorAt(line, "the weight %.40s is above %v, the most that it can be here: correct it, or give --unweighted to ignore the weights", cell, l.MaxWeight)
	case err == nil:
		return weight, nil
	case errors.Is(err, errNotNumber) && l.Format == EdgeList:
		return 0, errorAt(line, "the weight %.40q is not a number: correct it; or if the column has no weights, name the two columns of ids with --columns, and check them with kerf inspect", cell)
	case errors.Is(err, errAmbiguous):
		return 0, errorAt(line, "the weight %.40q %v", cell, err)
	}
	return 0, errorAt(line, "%.40q %v: correct it, or give --unweighted to ignore the weights", cell, err)
}
