package ingest

import (
	"bufio"
	"bytes"
	"fmt"
	"strconv"

	"github.com/kerf/kerf/internal/format"
)

// eachRow calls use for each vertex in turn, and writes what it appends to an empty line.
func (g *Graph) eachRow(w *bufio.Writer, use func(line []byte, v uint32, neighbors []uint32, weights []int64) []byte) error {
	var line []byte
	for i := range g.Blocks.Len() {
		b, err := g.Blocks.At(i)
		for row := 0; err == nil && row < b.Len(); row++ {
			neighbors, weights := b.Row(row)
			line = use(line[:0], b.First+uint32(row), neighbors, weights)
			_, err = w.Write(line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// WriteMETIS writes an undirected graph with vertex v as v+1.
func (g *Graph) WriteMETIS(w *bufio.Writer) error {
	code, edgeScale := 0, format.ScaleOf(g.EdgeUnit)
	var vertexScales []format.Scale
	if g.Shape.Weighted {
		code++
	}
	if g.Vertices.Weights != nil {
		code += 10
		for _, unit := range g.VertexUnits {
			vertexScales = append(vertexScales, format.ScaleOf(unit))
		}
	}
	fmt.Fprintf(w, "%d %d", g.Shape.N, g.Edges())
	if code > 0 {
		fmt.Fprintf(w, " %03d", code)
	}
	if len(vertexScales) > 1 {
		fmt.Fprintf(w, " %d", len(vertexScales))
	}
	fmt.Fprintln(w)
	return g.eachRow(w, func(line []byte, v uint32, neighbors []uint32, weights []int64) []byte {
		for c, scale := range vertexScales {
			line = append(scale.Append(line, g.Vertices.Weight(v)[c]), ' ')
		}
		for i, u := range neighbors {
			line = append(strconv.AppendInt(line, int64(u)+1, 10), ' ')
			if weights != nil {
				line = append(edgeScale.Append(line, weights[i]), ' ')
			}
		}
		return append(line[:max(0, len(line)-1)], '\n')
	})
}

// WriteEdgeList writes each edge of an undirected graph once. A vertex without
// edges is written as a self-loop, which keeps it; it returns how many there are.
func (g *Graph) WriteEdgeList(w *bufio.Writer, separator byte) (isolated int, err error) {
	header := format.EdgeHeader(separator, g.Shape.Weighted)
	if g.IDs.Texts.Len() == 0 && separator != ',' { // tools that read numbers expect no header
		fmt.Fprint(w, "# ")
	}
	fmt.Fprint(w, header)
	scale := format.ScaleOf(g.EdgeUnit)
	appendEdge := func(line []byte, u, v uint32, weight int64) []byte {
		line = g.AppendCell(append(g.AppendCell(line, u, separator), separator), v, separator)
		if g.Shape.Weighted {
			line = scale.Append(append(line, separator), weight)
		}
		return append(line, '\n')
	}
	err = g.eachRow(w, func(line []byte, v uint32, neighbors []uint32, weights []int64) []byte {
		if len(neighbors) == 0 {
			isolated++
			return appendEdge(line, v, v, 0)
		}
		for i, u := range neighbors {
			if u < v {
				continue
			}
			weight, start := int64(1), len(line)
			if weights != nil {
				weight = weights[i]
			}
			if line = appendEdge(line, v, u, weight); string(line[start:]) == header {
				line = appendEdge(line[:start], u, v, weight)
			}
		}
		return line
	})
	return isolated, err
}

// AppendCell escapes an id that could be taken for a comment, two cells or a formula.
func (g *Graph) AppendCell(line []byte, v uint32, separator byte) []byte {
	start := len(line)
	line = format.GuardTail(g.IDs.Append(line, v), start, separator)
	switch id := line[start:]; {
	case int(v) < g.IDs.Numbered:
		return line
	case id[0] == '#' || id[0] == '%' || bytes.ContainsAny(id, ` ,;|"`):
		return format.ForceQuoteTail(line, start)
	}
	return format.QuoteTail(line, start)
}
