package format

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/kerf/kerf/internal/columnar"
)

// Edge is an edge as it was parsed. Weight is nil if it has none.
type Edge struct {
	From, To string
	Weight   *float64
}

func (e *Edges) appendTo(edges []Edge) []Edge {
	large := e.LargeIDs()
	id := func(end uint32) string {
		switch {
		case end >= LargeEnds:
			return strconv.FormatUint(large[end-LargeEnds], 10)
		case end < SmallIDs || e.Names.Len() == 0: // a matrix has only numbers
			return strconv.Itoa(int(end))
		}
		return string(e.Names.At(int(end - SmallIDs)))
	}
	for i := range e.From {
		edges = append(edges, newEdge(id(e.From[i]), id(e.To[i]), e.Weights, i))
	}
	return edges
}

func newEdge(from, to string, weights []Weight, at int) Edge {
	if weights == nil {
		return Edge{From: from, To: to}
	}
	return Edge{from, to, new(weights[at].Float())}
}

// Preview parses the head of a text, and reports whether that is all of it.
func Preview(text *Text, layout *Layout) (edges []Edge, whole bool, err error) {
	head, whole, err := text.head(int(layout.Start.Lines))
	if err != nil {
		return nil, false, err
	}
	body := bytes.NewReader(head[min(len(head), int(layout.Start.Offset)):])
	if layout.Format == METIS {
		_, err = ParseLists(body, layout, math.MaxInt, func(lists *Lists) {
			for v := range lists.Len() {
				for at := lists.Offsets[v]; at < lists.Offsets[v+1] && len(edges) < sampleRows; at++ {
					edges = append(edges, newEdge(strconv.Itoa(v+1), strconv.Itoa(int(lists.Targets[at])+1), lists.Weights, int(at)))
				}
			}
		})
	} else {
		_, err = ParseEdges(body, layout, 1, func(batch *Edges) {
			if len(edges) < headBytes {
				edges = batch.appendTo(edges)
			}
		})
	}
	if inRow, ok := errors.AsType[*LineError](err); ok {
		if inRow.Line += layout.Start.Lines; inRow.OpenQuote && !whole {
			err = nil
		}
	}
	return edges, whole && len(edges) < headBytes, err
}

// PreviewColumns parses up to count rows of a Parquet or Arrow table.
func PreviewColumns(file *columnar.File, layout *Layout, count int) (edges []Edge, err error) {
	if layout.IsSparse() {
		return previewSparse(file, layout, count)
	}
	_, err = parseEdgeColumns(file, 0, math.MaxInt64, int64(count), layout, count, func(batch *Edges) { edges = batch.appendTo(edges) })
	if inRow, ok := errors.AsType[*LineError](err); ok {
		inRow.InColumns = true
	}
	return edges, err
}
