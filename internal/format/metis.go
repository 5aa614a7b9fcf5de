package format

import (
	"bytes"
	"cmp"
	"io"
	"slices"
)

// MaxConstraints is the most weights that a vertex may have.
const MaxConstraints = 1024

func detectMETIS(head []byte, o *Overrides) (*Layout, error) {
	l := &Layout{Format: METIS, Decimal: cmp.Or(decimalNames[o.Decimal], '.'), Weight: -1}
	header, line, err := sizeLine(head, l)
	if err != nil || l.Empty {
		return l, err
	}
	if len(header) < 2 || len(header) > 4 {
		return nil, errorAt(line, "a METIS file starts with the numbers of vertices and edges, and may add fmt and ncon: correct the line, or give --format edges")
	}
	header = append(header, 0, 0)
	code, constraints := header[2], header[3]
	if !slices.Contains([]int64{0, 1, 10, 11, 100, 101, 110, 111}, code) {
		return nil, errorAt(line, "fmt is %d, but it has up to three digits, each 0 or 1: correct it, or give --format edges", code)
	}
	l.N, l.Entries = int(header[0]), header[1]
	l.VertexSizes, l.EdgeWeights = code >= 100, code%10 == 1
	switch {
	case constraints > MaxConstraints:
		return nil, errorAt(line, "ncon is %d, but the limit is %d", constraints, MaxConstraints)
	case code/10%10 == 1:
		l.VertexWeights = max(1, int(constraints))
	case constraints > 1:
		return nil, errorAt(line, "ncon is %d, but fmt says that vertices have no weights: make fmt's middle digit 1", constraints)
	}
	if l.EdgeWeights && !o.Unweighted {
		l.Weight = 1
	}
	return l, nil
}

// looksLikeMETIS recognises a METIS file without the help of its name: the
// lines differ in length, and the edges among the first vertices are listed at both ends.
func looksLikeMETIS(head []byte, whole bool) bool {
	l, err := detectMETIS(head, &Overrides{})
	if err != nil || l.Empty {
		return false
	}
	var lists Lists
	counts, err := ParseLists(bytes.NewReader(head[min(len(head), int(l.Start.Offset)):]), l, len(head)+1, func(all *Lists) { lists = *all })
	rows := lists.Len()
	if err != nil || counts.LastFilled.Row > int64(l.N) || whole && (rows < l.N || counts.Arcs != 2*l.Entries) {
		return false
	}
	row := func(v int) []uint32 { return lists.Targets[lists.Offsets[v]:lists.Offsets[v+1]] }
	mirrored := 0
	for v := range rows {
		for _, u := range row(v) {
			if int(u) >= rows {
				continue
			}
			if int(u) == v || !slices.Contains(row(int(u)), uint32(v)) {
				return false
			}
			mirrored++
		}
	}
	allPairs := counts.Arcs == 2*int64(rows) && !l.EdgeWeights && l.VertexWeights == 0 && rows < 8
	return mirrored > 0 && (whole && !allPairs || mirrored >= 8)
}

// Lists is a batch of adjacency lists, with vertices numbered from 0.
type Lists struct {
	Offsets []uint32 // list i is Targets[Offsets[i]:Offsets[i+1]]
	Targets []uint32
	Weights []Weight // nil if they are not read
}

// Len returns the number of lists.
func (l *Lists) Len() int { return max(0, len(l.Offsets)-1) }

// Mark is a place in a METIS file. Both numbers count from 1, and are 0 for no place.
type Mark struct{ Row, Line int64 }

// ListCounts is what ParseLists saw beside the lists.
type ListCounts struct {
	Counts
	Arcs                   int64
	FirstBlank, LastFilled Mark
	VertexWeights          []Weight // each row's size, if the layout has sizes, and its weights, unless it is blank
}

// ParseLists reads lines of a METIS file, and emits them in batches of about size vertices and neighbours.
func ParseLists(text io.Reader, layout *Layout, size int, emit func(*Lists)) (ListCounts, error) {
	p := listParser{lines: lines{source: text, longest: 1 << 30}, layout: layout, batch: Lists{Offsets: []uint32{0}}}
	for p.more() {
		start := p.pos
		if !p.readPlainLine() {
			line := p.take()
			if isComment(line) {
				continue
			}
			p.err = p.addLine(line)
		}
		p.endRow(start)
		if len(p.batch.Targets)+len(p.batch.Offsets) >= size {
			emit(p.flush())
		}
	}
	if p.batch.Len() > 0 && p.err == nil {
		emit(p.flush())
	}
	p.counts.Lines = p.line
	return p.counts, p.err
}

type listParser struct {
	lines
	layout *Layout
	batch  Lists
	counts ListCounts
}

func (p *listParser) endRow(start int) {
	p.batch.Offsets = append(p.batch.Offsets, uint32(len(p.batch.Targets)))
	p.counts.Rows++
	if isGraphic(p.buffer[start]) || len(trim(p.buffer[start:p.pos-1])) > 0 {
		p.counts.LastFilled = Mark{p.counts.Rows, p.line}
	} else if p.counts.FirstBlank.Row == 0 {
		p.counts.FirstBlank = Mark{p.counts.Rows, p.line}
	}
}

func (p *listParser) flush() *Lists {
	b := &p.batch
	for _, weight := range b.Weights {
		p.counts.WeightSum.Add(weight)
	}
	p.counts.Weighed += int64(len(b.Weights))
	p.counts.Arcs += int64(len(b.Targets))
	full := &Lists{Offsets: slices.Clone(b.Offsets), Targets: slices.Clone(b.Targets), Weights: slices.Clone(b.Weights)}
	b.Offsets, b.Targets, b.Weights = b.Offsets[:1], b.Targets[:0], b.Weights[:0]
	return full
}

// readPlainLine reads a valid line of short whole numbers. Any other line it leaves for addLine.
func (p *listParser) readPlainLine() bool {
	l, start := p.layout, len(p.batch.Targets)
	leading, step := l.leading(), l.step()
	all, end, largest := appendNumbers(p.batch.Targets, p.buffer, p.pos)
	p.batch.Targets = all[:start]
	numbers := all[start:]
	if end < 0 || len(numbers) < leading || l.EdgeWeights && ((len(numbers)-leading)%2 != 0 || l.MaxWeight > 0) {
		return false
	}
	if leading > 0 || step > 1 {
		largest = 0
		for i := leading; i < len(numbers); i += step {
			largest = max(largest, numbers[i])
		}
	}
	if largest >= uint32(l.N) {
		return false
	}
	p.pos = end
	p.line++
	if leading == 0 && step == 1 {
		p.batch.Targets = all
		return true
	}
	for _, weight := range numbers[:leading] {
		p.counts.VertexWeights = append(p.counts.VertexWeights, Weight(weight+1))
	}
	for i := leading; i < len(numbers); i += step {
		if l.Weight >= 0 {
			p.batch.Weights = append(p.batch.Weights, Weight(numbers[i+1]+1))
		}
		p.batch.Targets = append(p.batch.Targets, numbers[i])
	}
	return true
}

// appendNumbers appends the numbers of the line at text[at], each less one, and returns
// the largest of those and where the next line starts, or -1 if this one has anything else.
func appendNumbers(numbers []uint32, text []byte, at int) (_ []uint32, end int, largest uint32) {
	// Most numbers are as long as the last. Betting on it lets the processor read ahead.
	for usual := 0; ; {
		number, digits := leadingDigits(text, at)
		if digits != usual {
			usual = digits
		}
		if usual > 0 {
			numbers, largest = append(numbers, number-1), max(largest, number-1)
		}
		at += usual + 1
		switch c := text[at-1]; {
		case c == ' ':
		case c == '\n':
			return numbers, at, largest
		case c != '\t' && c != '\r':
			return numbers, -1, 0
		}
	}
}

// leading returns how many numbers stand before a line's neighbours.
func (l *Layout) leading() int {
	if l.VertexSizes {
		return l.VertexWeights + 1
	}
	return l.VertexWeights
}

// step returns how many numbers each neighbour takes.
func (l *Layout) step() int {
	if l.EdgeWeights {
		return 2
	}
	return 1
}

func (p *listParser) addLine(line []byte) error {
	l, count := p.layout, 0
	leading := l.leading()
	for cell := range bytes.FieldsSeq(trim(line)) {
		if isComment(cell) {
			break
		}
		if err := p.addNumber(cell, count-leading); err != nil {
			return err
		}
		count++
	}
	switch {
	case count == 0 && l.VertexSizes && l.VertexWeights == 0:
		p.counts.VertexWeights = append(p.counts.VertexWeights, 1)
	case count > 0 && count < leading:
		return errorAt(p.line, "the header's fmt and ncon promise %d numbers before the neighbours, but the line has %d", leading, count)
	case count > 0 && (count-leading)%l.step() != 0:
		return errorAt(p.line, "the last neighbour has no weight, though the header's fmt promises one after each")
	}
	return nil
}

// addNumber reads one cell. place is 0 for the line's first neighbour, and negative before it.
func (p *listParser) addNumber(cell []byte, place int) error {
	l := p.layout
	switch {
	case place < 0:
		weight, err := parseWeight(cell, l.Decimal)
		if err != nil {
			return errorAt(p.line, "the vertex weight %.40q %v", cell, err)
		}
		p.counts.VertexWeights = append(p.counts.VertexWeights, weight)
	case place%l.step() == 0:
		neighbor, ok := wholeNumber(cell)
		if !ok || neighbor < 1 || neighbor > int64(l.N) {
			return errorAt(p.line, "neighbour %.40q is not a vertex: this METIS file numbers them 1 to %d; if it is an edge list, give --format edges", cell, l.N)
		}
		p.batch.Targets = append(p.batch.Targets, uint32(neighbor-1))
	case l.Weight >= 0:
		weight, err := l.edgeWeight(cell, p.line)
		p.batch.Weights = append(p.batch.Weights, weight)
		return err
	}
	return nil
}
