package ingest

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/pieces"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// The counters of the jobs that write a graph as text.
const (
	IsolatedCounter    = "vertices without edges" // of an edge list
	WeightCounter      = "weight of arcs"         // of a METIS file, in fixed point
	ZeroWeightsCounter = "arcs of weight 0"       // likewise
)

// Text is a graph as a file of text, whose pieces tasks have made. The caller releases it.
type Text struct {
	Counters mr.Counters
	head     string
	pieces   mr.Dataset[pieces.Piece]
}

// Write joins the file.
func (t *Text) Write(w *bufio.Writer) error { return pieces.JoinText(w, t.head, t.pieces) }

// Release gives the pieces back to the engine.
func (t *Text) Release() { t.pieces.Release() }

// eachRow makes pieces of what appendRow adds for each vertex.
func eachRow(in mr.Split[*graph.Block], emit func(pieces.Piece), appendRow func(text []byte, v uint32, neighbors []uint32, weights []int64) []byte) {
	text := pieces.Text{Emit: emit}
	for b := range in.All() {
		for row := range b.Len() {
			neighbors, weights := b.Row(row)
			text.Rows = appendRow(text.Rows, b.First+uint32(row), neighbors, weights)
			text.EndRow()
		}
	}
	text.Flush()
}

type metisTextParams struct {
	Vertices     graph.Vertices
	VertexScales []format.Scale // empty if vertices have no weights
	EdgeScale    format.Scale
	Sizes        []int64 // may be nil
}

var metisTextJob = mr.RegisterMap(mr.MapOnly[metisTextParams, *graph.Block, pieces.Piece]{
	Name:        "write-metis",
	Description: "make the rows of a METIS file",
	Params:      []mr.Param{{Name: "edge_scale", Usage: "the decimal places of the edge weights", Required: true}},
	Map: func(t *mr.Task, p *metisTextParams, in mr.Split[*graph.Block], emit func(pieces.Piece)) error {
		var total, zeros int64
		eachRow(in, emit, func(text []byte, v uint32, neighbors []uint32, weights []int64) []byte {
			start := len(text)
			if p.Sizes != nil {
				text = append(strconv.AppendInt(text, p.Sizes[v], 10), ' ')
			}
			for c, scale := range p.VertexScales {
				text = append(scale.Append(text, p.Vertices.Weight(v)[c]), ' ')
			}
			for i, u := range neighbors {
				if text = append(strconv.AppendInt(text, int64(u)+1, 10), ' '); weights == nil {
					continue
				}
				text = append(p.EdgeScale.Append(text, weights[i]), ' ')
				if total += weights[i]; weights[i] == 0 {
					zeros++
				}
			}
			return append(text[:max(start, len(text)-1)], '\n')
		})
		t.Count(WeightCounter, total)
		t.Count(ZeroWeightsCounter, zeros)
		return nil
	},
})

// METIS returns an undirected graph as a METIS file, with vertex v as v+1.
func (g *Graph) METIS(ctx context.Context, env *jobs.Env) (text Text, err error) {
	code, params := 0, &metisTextParams{Vertices: g.Vertices, EdgeScale: format.ScaleOf(g.EdgeUnit), Sizes: g.Sizes}
	if g.Shape.Weighted {
		code++
	}
	if g.Vertices.Weights != nil {
		code, params.VertexScales = code+10, lists.Map(g.VertexUnits, format.ScaleOf)
	}
	if g.Sizes != nil {
		code += 100
	}
	if text.head = fmt.Sprintf("%d %d", g.Shape.N, g.Edges()); code > 0 {
		text.head += fmt.Sprintf(" %03d", code)
	}
	if len(params.VertexScales) > 1 {
		text.head += fmt.Sprintf(" %d", len(params.VertexScales))
	}
	text.head += "\n"
	text.pieces, text.Counters, err = metisTextJob.Run(ctx, env.Engine(g.Edges()), params, g.Blocks)
	return text, err
}

type edgeTextParams struct {
	IDs       IDs
	Separator byte
	Weighted  bool
	Scale     format.Scale
}

func (p *edgeTextParams) appendEdge(text []byte, u, v uint32, weight int64) []byte {
	text = p.IDs.AppendCell(append(p.IDs.AppendCell(text, u, p.Separator), p.Separator), v, p.Separator)
	if p.Weighted {
		text = p.Scale.Append(append(text, p.Separator), weight)
	}
	return append(text, '\n')
}

var edgeTextJob = mr.RegisterMap(mr.MapOnly[edgeTextParams, *graph.Block, pieces.Piece]{
	Name:        "write-edges",
	Description: "make the rows of an edge list",
	Params: []mr.Param{
		{Name: "ids", Usage: "the vertices' ids", Required: true},
		{Name: "separator", Usage: "the byte between cells", Default: "9"},
	},
	Map: func(t *mr.Task, p *edgeTextParams, in mr.Split[*graph.Block], emit func(pieces.Piece)) error {
		header, isolated := format.EdgeHeader(p.Separator, p.Weighted), int64(0)
		eachRow(in, emit, func(text []byte, v uint32, neighbors []uint32, weights []int64) []byte {
			if len(neighbors) == 0 {
				isolated++
				return p.appendEdge(text, v, v, 0)
			}
			for i, u := range neighbors {
				if u < v {
					continue
				}
				weight, start := int64(1), len(text)
				if weights != nil {
					weight = weights[i]
				}
				if text = p.appendEdge(text, v, u, weight); string(text[start:]) == header {
					text = p.appendEdge(text[:start], u, v, weight)
				}
			}
			return text
		})
		t.Count(IsolatedCounter, isolated)
		return nil
	},
})

// EdgeList returns a list of each edge of an undirected graph once. A vertex
// without edges is listed as a self-loop, which keeps it.
func (g *Graph) EdgeList(ctx context.Context, env *jobs.Env, separator byte) (text Text, err error) {
	text.head = format.EdgeHeader(separator, g.Shape.Weighted)
	if g.IDs.Texts.Len() == 0 && separator != ',' { // tools that read numbers expect no header
		text.head = "# " + text.head
	}
	params := &edgeTextParams{IDs: g.IDs, Separator: separator, Weighted: g.Shape.Weighted, Scale: format.ScaleOf(g.EdgeUnit)}
	text.pieces, text.Counters, err = edgeTextJob.Run(ctx, env.Engine(g.Edges()), params, g.Blocks)
	return text, err
}

// AppendCell escapes an id that could be taken for a comment, two cells or a formula.
func (ids *IDs) AppendCell(line []byte, v uint32, separator byte) []byte {
	start := len(line)
	line = format.GuardTail(ids.Append(line, v), start, separator)
	_, isNumber := ids.place(v)
	switch id := line[start:]; {
	case isNumber:
		return line
	case id[0] == '#' || id[0] == '%' || bytes.ContainsAny(id, ` ,;|"`):
		return format.ForceQuoteTail(line, start)
	}
	return format.QuoteTail(line, start)
}
