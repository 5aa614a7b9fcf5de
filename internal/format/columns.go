package format

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
)

// indexName matches the names that pandas gives to an index that had none.
var indexName = regexp.MustCompile(`^(__index_level_\d+__|index|level_\d+|Unnamed: 0|)$`)

// dataColumns returns a table's names, and its columns without pandas' index.
// If fewer than needed remain, the index holds the ids, and comes first.
func dataColumns(file *columnar.File, needed int) (names []string, columns []int) {
	var index []int
	for at, field := range file.Fields {
		if names = append(names, field.Name); indexName.MatchString(field.Name) {
			index = append(index, at)
		} else {
			columns = append(columns, at)
		}
	}
	if len(columns) < needed {
		columns = append(index, columns...)
	}
	return names, columns
}

// DetectColumns chooses the columns of a Parquet or Arrow edge table, as a header would.
func DetectColumns(file *columnar.File, o *Overrides) (*Layout, error) {
	if o.Format != "" && o.Format != EdgeList {
		return nil, fault.Inputf("it is a Parquet or Arrow table of edges: leave out --format")
	}
	names, data := dataColumns(file, 2)
	l := &Layout{Format: EdgeList, Header: names, Decimal: cmp.Or(decimalNames[o.Decimal], '.')}
	switch {
	case len(names) < 2:
		return nil, fault.Inputf("an edge needs two ids, but the columns are %q", names)
	case o.Columns != nil:
		if err := l.askedColumns(o.Columns); err != nil {
			return nil, err
		}
	default:
		l.guessColumns(file.Fields, data, o.Unweighted)
	}
	if o.Unweighted {
		l.Weight = -1
	}
	return l, l.checkKinds(file.Fields)
}

func holdsNumbers(field columnar.Field) bool {
	return field.Kind == columnar.Integer || field.Kind == columnar.Float || field.Kind == columnar.Decimal
}

func (l *Layout) guessColumns(fields []columnar.Field, data []int, unweighted bool) {
	from, to, usual := namedEnds(l.Header)
	if !usual {
		from, to = data[0], data[1]
	}
	l.From, l.To, l.Weight = from, to, findColumn(l.Header, weightNames...)
	if l.Weight >= 0 && l.Weight != from && l.Weight != to {
		return
	}
	l.Weight = -1
	next := slices.IndexFunc(data, func(at int) bool {
		return at != from && at != to && holdsNumbers(fields[at]) && findColumn(l.Header[at:at+1], otherNames...) < 0
	})
	switch {
	case !usual && next == 2:
		l.Weight = data[next]
	case next >= 0 && !unweighted && data[next] > max(from, to):
		l.warnOfIgnored(data[next])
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
		case columnar.Other, columnar.Timestamp:
			return fault.Inputf("column %q has neither integers nor strings, so it cannot hold ids: cast it, or choose others with --columns", end.Name)
		}
	}
	if l.Weight >= 0 && !holdsNumbers(fields[l.Weight]) && fields[l.Weight].Kind != columnar.Text {
		return fault.Inputf("column %q cannot hold weights: cast it to double, or give --columns or --unweighted", l.Header[l.Weight])
	}
	return nil
}

// ParseEdgeColumns is ParseEdges for the row groups that start from byte lo and before byte hi.
// It counts rows as lines.
func ParseEdgeColumns(file *columnar.File, lo, hi int64, layout *Layout, size int, emit func(*Edges)) (Counts, error) {
	columns := []int{layout.From, layout.To}
	if layout.Weight >= 0 {
		columns = append(columns, layout.Weight)
	}
	p, rows := edgeParser{layout: layout, size: size}, file.Rows(columns, lo, hi)
	p.collect(emit, func() bool {
		more := rows.Next()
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
		if whole, ok := rows.Whole(i); ok && whole < SmallIDs && (i < 2 || !p.layout.tooHeavy(Weight(whole))) {
			values[i] = uint64(whole)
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
	p := edgeParser{layout: layout, size: size}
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
func ReadColumns(file *columnar.File, size int64, spec TableSpec, use func(*Table) error) (err error) {
	t := &Table{spec: spec, decimals: slices.Repeat([]byte{'.'}, len(spec.Columns))}
	read, err := t.placeColumns(file)
	if err != nil {
		return err
	}
	rows := file.Rows(read, 0, size)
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

// placeColumns returns the file's columns that become a row's cells.
func (t *Table) placeColumns(file *columnar.File) (read []int, err error) {
	needed := 0
	for _, c := range t.spec.Columns {
		if !c.Optional {
			needed++
		}
	}
	names, data := dataColumns(file, needed)
	places, named := t.spec.find(names)
	switch {
	case !named && (!t.spec.Positional || len(data) == 0):
		return nil, fault.Inputf("it must have the columns %s, but has %.80q", t.spec.required(), names)
	case !named:
		places = slices.Repeat([]int{-1}, len(places))
		copy(places, data)
	}
	for _, at := range places {
		if at < 0 {
			t.columns = append(t.columns, -1)
			continue
		}
		if file.Fields[at].Kind == columnar.Other {
			return nil, fault.Inputf("column %q has neither numbers, strings nor timestamps: cast it", names[at])
		}
		t.columns, read = append(t.columns, len(read)), append(read, at)
	}
	return read, nil
}
