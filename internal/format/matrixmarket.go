package format

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"

	"github.com/kerf/kerf/graph"
)

var matrixBanner = regexp.MustCompile(`(?i)^\x{feff}?\s*%%?MatrixMarket[ \t]+matrix[ \t]+(\S+)[ \t]+(\S+)[ \t]*(\S*)`)

func detectMatrixMarket(head []byte, o *Overrides) (*Layout, error) {
	l := &Layout{Format: MatrixMarket, Separator: blanks, From: 0, To: 1, Weight: 2, Decimal: cmp.Or(decimalNames[o.Decimal], '.')}
	field := "real"
	if banner := matrixBanner.FindSubmatch(head); banner != nil {
		if !bytes.EqualFold(banner[1], []byte("coordinate")) {
			return nil, errorAt(1, "the matrix is stored as %.20q: save it as a sparse one, in coordinate form", banner[1])
		}
		field = strings.ToLower(string(banner[2]))
		l.Symmetric = len(banner[3]) > 0 && !bytes.EqualFold(banner[3], []byte("general"))
	}
	if field == "pattern" || o.Unweighted {
		l.Weight = -1
	} else if field == "complex" {
		return nil, errorAt(1, "complex values cannot be weights: give --unweighted to ignore them")
	}
	size, line, err := sizeLine(head, l)
	switch {
	case err != nil || l.Empty:
		return l, err
	case len(size) != 3:
		return nil, errorAt(line, "a Matrix Market file starts with its rows, columns and entries: add them, or give --format edges")
	case size[0] != size[1]:
		return nil, errorAt(line, "the matrix has %d rows and %d columns: a graph's matrix is square", size[0], size[1])
	}
	l.N, l.Entries = int(size[0]), size[2]
	return l, nil
}

// sizeLine returns the whole numbers of the first row, or none if it has
// anything else. The first is a count of vertices. It sets l.Start and l.Empty.
func sizeLine(head []byte, l *Layout) (numbers []int64, line int64, err error) {
	r := newRows(bytes.NewReader(head), blanks)
	r.buffer = make([]byte, sampleBuffer)
	if !r.next() {
		l.Empty = true
		return nil, 0, r.err
	}
	l.Start, line = r.position(), r.start.Lines+1
	for _, cell := range r.cells {
		number, ok := wholeNumber(cell)
		if isComment(cell) {
			break
		} else if !ok {
			return nil, line, nil
		}
		numbers = append(numbers, number)
	}
	if len(numbers) > 0 && numbers[0] > graph.MaxVertices {
		return nil, line, errorAt(line, "the header says %d vertices, but the limit is %d", numbers[0], graph.MaxVertices)
	}
	return numbers, line, nil
}
