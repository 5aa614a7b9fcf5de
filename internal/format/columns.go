package format

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lists"
)

// sampleColumns returns the evidence of a Parquet or Arrow table, without rows.
func sampleColumns(file *columnar.File, origin Origin, o *Overrides) *evidence {
	header := lists.Map(file.Fields, func(field columnar.Field) string { return field.Name })
	return &evidence{Origin: origin, overrides: o, header: header, value: -1, unstored: file.UnstoredIndex}
}

// readRows adds a table's first rows to the evidence. An error is left for the reading proper.
func (e *evidence) readRows(file *columnar.File) {
	read := slices.DeleteFunc(lists.Identity[int](min(len(file.Fields), longRow)), func(at int) bool { return file.Fields[at].Kind == columnar.Other })
	if len(read) == 0 {
		return
	}
	rows := file.Rows(read, 0, math.MaxInt64)
	for len(e.rows) < sampleRows && rows.Next() {
		row := sampleRow{cells: make([]string, len(file.Fields))}
		for i, at := range read {
			row.cells[at] = string(rows.Append(nil, i))
		}
		e.rows = append(e.rows, row)
	}
	e.whole = rows.Close() == nil && len(e.rows) < sampleRows
}

// dataColumns sets apart the columns that number the rows. pandas stores an index that has
// a name last, but it comes first here, as in a CSV file.
func (e *evidence) dataColumns(file *columnar.File) (index, data []int) {
	var named []int
	for at, name := range e.header {
		kind := file.Fields[at].Kind
		isNamed := slices.Contains(file.Index, name) && kind != columnar.Timestamp && kind != columnar.Other && kind != columnar.Float
		isKey := isNamed && len(file.Index) == 1 && len(e.header) > 2 && distinct(column(e.rows, at)) == len(e.rows)
		switch {
		case isIndex(e.header, e.rows, at), isKey && counterName.MatchString(foldName(name)):
			index = append(index, at)
		case isKey && e.table == nil && (len(e.header) > 3 || findColumn(e.header, weightNames...) < 0):
			index, e.passedIndex = append(index, at), name
		case isNamed:
			named = append(named, at)
		default:
			data = append(data, at)
		}
	}
	return index, append(named, data...)
}

// DetectColumns chooses the columns of a Parquet or Arrow edge table, as a header would.
// If the file continues another, previous is that one's layout.
func DetectColumns(file *columnar.File, origin Origin, o *Overrides, previous *Layout) (*Layout, error) {
	if isSparseMatrix(file) {
		return detectSparse(file, o)
	}
	if o.Format != "" && o.Format != EdgeList {
		return nil, fault.Inputf("it is a Parquet, Arrow or NumPy table of edges: leave out --format")
	}
	e := sampleColumns(file, origin, o)
	l := &Layout{Format: EdgeList, Container: file.Format(), Header: e.header, Decimal: cmp.Or(decimalNames[o.Decimal], '.')}
	e.layout = l
	var err error
	switch {
	case len(l.Header) < 2:
		_, err = e.check(folders)
		err = cmp.Or(err, fault.Inputf("an edge needs two ids, but the columns are %q", l.Header))
	case l.follow(previous):
	case o.Columns != nil:
		err = l.askedColumns(o.Columns)
	default:
		// A sample costs a whole page or batch, so it is taken only if the names leave a choice.
		if len(l.Header) > 2 && (!e.hasUsualEnds() || findColumn(l.Header, "weight") < 0) {
			e.readRows(file)
		}
		index, data := e.dataColumns(file)
		if count(data, func(at int) bool { return findColumn(l.Header[at:at+1], weightNames...) < 0 }) < 2 {
			data = append(index, data...)
		}
		l.guessColumns(file.Fields, data)
	}
	if err != nil {
		return nil, err
	}
	if o.Unweighted {
		l.Weight = -1
	}
	if err := cmp.Or(e.doubtGraph(edges, previous), l.checkKinds(file.Fields)); err != nil {
		return l, err
	}
	return l, l.declareVertices(file)
}

func holdsNumbers(field columnar.Field) bool {
	return field.Kind == columnar.Integer || field.Kind == columnar.Float || field.Kind == columnar.Decimal
}

func (l *Layout) guessColumns(fields []columnar.Field, data []int) {
	from, to, usual := namedEnds(l.Header)
	if !usual {
		from, to = data[0], data[1]
	}
	l.From, l.To, l.Weight = from, to, findColumn(l.Header, weightNames...)
	switch {
	case l.Weight >= 0 && l.Weight != from && l.Weight != to:
	case !usual && len(data) > 2 && holdsNumbers(fields[data[2]]) && !isOtherName(l.Header[data[2]]):
		l.Weight = data[2]
	default:
		l.Weight = -1
	}
}

func (l *Layout) checkKinds(fields []columnar.Field) error {
	if last := max(l.From, l.To, l.Weight); last >= len(fields) {
		return fault.Inputf("--columns names column %d, but the columns are %q", last+1, l.Header)
	}
	for _, end := range []columnar.Field{fields[l.From], fields[l.To]} {
		switch end.Kind {
		case columnar.Float:
			return fault.Inputf("column %q has floating-point numbers, which may have lost an id's digits: drop its nulls and cast it to integers, or choose others with --columns", end.Name)
		case columnar.Other, columnar.Timestamp, columnar.Boolean:
			return fault.Inputf("column %q has neither integers nor strings, so it cannot hold ids: cast it, or choose others with --columns", end.Name)
		}
	}
	if l.Weight >= 0 && !holdsNumbers(fields[l.Weight]) && fields[l.Weight].Kind != columnar.Text && fields[l.Weight].Kind != columnar.Boolean {
		return fault.Inputf("column %q cannot hold weights: cast it to double, or give --columns or --unweighted", l.Header[l.Weight])
	}
	return nil
}

// ParseEdgeColumns is ParseEdges for the row groups that start from byte lo and before byte hi.
// It counts rows as lines.
func ParseEdgeColumns(file *columnar.File, lo, hi int64, layout *Layout, size int, emit func(*Edges)) (Counts, error) {
	if layout.N > 0 && lo == 0 {
		return parseNumberedEdges(file, layout, size, emit)
	}
	return parseEdgeColumns(file, lo, hi, math.MaxInt64, layout, size, emit)
}

func parseEdgeColumns(file *columnar.File, lo, hi, mostRows int64, layout *Layout, size int, emit func(*Edges)) (Counts, error) {
	columns := []int{layout.From, layout.To}
	if layout.Weight >= 0 {
		columns = append(columns, layout.Weight)
	}
	p, rows := edgeParser{layout: layout, size: size, batch: newBatch(size)}, file.Rows(columns, lo, hi)
	p.collect(emit, func() bool {
		more := p.counts.Lines < mostRows && rows.Next()
		if more {
			p.err = p.addColumns(rows, columns)
		}
		return more
	})
	if err := rows.Close(); err != nil {
		return p.counts, err
	}
	return p.counts, p.err
}

// collect emits the rows that add adds, until it has no more or sets an error.
func (p *edgeParser) collect(emit func(*Edges), add func() bool) {
	for add() && p.err == nil {
		if p.counts.Lines++; len(p.from) == p.size {
			emit(p.flush())
		}
	}
	if len(p.from) > 0 && p.err == nil {
		emit(p.flush())
	}
}

func (p *edgeParser) addColumns(rows *columnar.Rows, columns []int) error {
	var values [3]uint64
	for i, at := range columns {
		switch whole, ok := rows.Whole(i); {
		case ok && i < 2:
			values[i] = uint64(p.ends.number(whole))
			continue
		case ok && whole < SmallIDs && !p.layout.tooHeavy(Weight(whole)):
			values[i] = whole
			continue
		}
		if p.scratch = rows.Append(p.scratch[:0], i); len(p.scratch) == 0 {
			return errorAt(p.counts.Lines+1, "column %q is null or empty: fill it, or drop the row", p.layout.Header[at])
		}
		if i < 2 {
			v, _ := p.vertex(p.scratch)
			values[i] = uint64(v)
			continue
		}
		weight, err := p.layout.edgeWeight(p.scratch, p.counts.Lines+1)
		if err != nil {
			return err
		}
		values[i] = uint64(weight)
	}
	if len(columns) > 2 {
		p.setWeight(len(p.from), Weight(values[2]))
	}
	p.from, p.to = append(p.from, uint32(values[0])), append(p.to, uint32(values[1]))
	return nil
}

// ListEdges is ParseEdges for pairs of ids, and unless weights is nil, a weight for each.
// It counts edges as lines.
func ListEdges(ends [][2]string, weights []float64, layout *Layout, size int, emit func(*Edges)) (Counts, error) {
	p := edgeParser{layout: layout, size: size, batch: newBatch(size)}
	p.collect(emit, func() bool {
		at := int(p.counts.Lines)
		if at < len(ends) {
			p.err = p.addListed(ends[at], weights)
		}
		return at < len(ends)
	})
	return p.counts, p.err
}

func (p *edgeParser) addListed(ends [2]string, weights []float64) error {
	var vertices [2]uint32
	for i, id := range ends {
		if id == "" {
			return errorAt(p.counts.Lines+1, "an id is empty: complete or remove the edge")
		}
		p.scratch = append(p.scratch[:0], id...)
		vertices[i], _ = p.vertex(p.scratch)
	}
	if weights != nil {
		p.scratch = strconv.AppendFloat(p.scratch[:0], weights[p.counts.Lines], 'f', -1, 64)
		weight, err := p.layout.edgeWeight(p.scratch, p.counts.Lines+1)
		if err != nil {
			return err
		}
		p.setWeight(len(p.from), weight)
	}
	p.from, p.to = append(p.from, vertices[0]), append(p.to, vertices[1])
	return nil
}

// ReadColumns calls use for each row of a Parquet or Arrow table. A null is an empty cell.
func ReadColumns(file *columnar.File, size int64, spec TableSpec, use func(*Table) error) error {
	t, err := NewColumnTable(file, Origin{}, spec, nil)
	if err != nil {
		return err
	}
	return t.ReadColumns(file, 0, size, use)
}

// ReadColumns calls use for each row of the file that NewColumnTable was given, in the row groups that start in a range of its bytes.
func (t *Table) ReadColumns(file *columnar.File, from, to int64, use func(*Table) error) (err error) {
	read := slices.DeleteFunc(slices.Clone(t.places), func(at int) bool { return at < 0 })
	rows := file.Rows(read, from, to)
	t.cells = make([][]byte, len(read))
	for ; err == nil && rows.Next(); t.start.Lines++ {
		for i := range t.cells {
			t.cells[i] = rows.Append(t.cells[i][:0], i)
		}
		err = use(t)
	}
	if inRow := new(LineError); errors.As(err, &inRow) {
		inRow.InColumns = true
	}
	return errors.Join(err, rows.Close())
}

// NewColumnTable is NewTable for a Parquet or Arrow file.
func NewColumnTable(file *columnar.File, origin Origin, spec TableSpec, previous *Table) (*Table, error) {
	e := sampleColumns(file, origin, new(Overrides))
	t := &Table{spec: spec, header: e.header, decimals: slices.Repeat([]byte{'.'}, len(spec.Columns))}
	e.table = t
	if _, err := e.check(folders); err != nil {
		return nil, err
	}
	e.readRows(file)
	index, data := e.dataColumns(file)
	if t.place(e.rows, index, data, previous); !t.named && (!spec.Positional || len(e.header) == 0) {
		return nil, fault.Inputf("it must have the columns %s, but has %.80q", spec.required(), e.header)
	}
	read := 0
	for i, at := range t.places {
		switch {
		case at < 0 || at >= len(e.header):
			t.places[i], t.columns = -1, append(t.columns, -1)
		case file.Fields[at].Kind == columnar.Other:
			return nil, fault.Inputf("column %q has neither numbers, strings nor timestamps: cast it", e.header[at])
		default:
			t.columns = append(t.columns, read)
			read++
		}
	}
	return t, t.doubt(e, previous)
}
