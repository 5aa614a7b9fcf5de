package ingest

import (
	"cmp"
	"context"
	"errors"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/mr"
)

// parseSparseJob reads a whole matrix in the task of its first split.
var parseSparseJob = mr.RegisterMap(mr.MapOnly[parseParams, split, parsed]{
	Name:        "parse-sparse",
	Description: "read the rows of a SciPy matrix",
	Params:      []mr.Param{{Name: "batch_size", Usage: "the edges of one record", Default: "65536"}},
	MapMemory:   (*parseParams).taskBytes,
	Map: func(t *mr.Task, p *parseParams, in mr.Split[split], emit func(parsed)) error {
		s, err := in.At(0)
		if err != nil || !s.First {
			return err
		}
		source, o, rows := s.File.Source, new(outcome), int64(0)
		file, err := source.OpenColumns(t.Context(), t.FS())
		if err != nil || file == nil || file.Array("indptr") == nil {
			return source.Explain(cmp.Or(err, errors.New("it changed while it was read")))
		}
		o.Counts.Counts, err = format.ParseSparse(file, s.File.Layout, p.BatchSize, func(lists *format.Lists) bool {
			emit(parsed{Lists: lists, First: rows})
			rows += int64(lists.Len())
			return true
		})
		emit(parsed{Outcome: o})
		return source.Explain(err)
	},
})

// loadSparse reads a matrix's rows as adjacency lists, so a symmetric one has each edge once.
func (l *loader) loadSparse(ctx context.Context) (*Graph, error) {
	layout := l.files[0].Layout
	if layout.Format == format.CSC && l.options.Directed {
		return nil, fault.Inputf("%s: the matrix is stored by columns, but a directed graph is read by rows: save its .tocsr()", l.name)
	}
	l.arcs = layout.Entries
	if err := l.require(layout.N, 0); err != nil {
		return nil, err
	}
	records, _, err := l.parse(ctx, parseSparseJob)
	if err != nil {
		return nil, err
	}
	defer records.Release()
	last, err := records.At(records.Len() - 1)
	if err != nil {
		return nil, err
	}
	params := &placeParams{FirstRows: []int64{0}, Block: blockParams{
		Shape:   graph.Shape{N: layout.N, Arcs: l.arcs, Shift: graph.BlockShift(layout.N, l.arcs), Weighted: layout.Weight >= 0},
		Scale:   last.Outcome.Counts.WeightSum.Scale(graph.MaxTotalWeight / 2),
		Repeats: l.options.Repeats, LaneEdges: l.options.LaneEdges,
	}}
	blocks, counters, err := placeListsJob.Run(ctx, l.env.Engine(l.arcs/2), params, records)
	if err != nil {
		return nil, err
	}
	records.Release()
	g := l.newGraph(&params.Block, blocks, counters, Consecutive(0, layout.N))
	if !g.Directed && !isSymmetric(counters) {
		if g.Shape.Weighted {
			l.warnf("the matrix is not symmetric: an edge weighs the larger of its two entries")
		}
		params.Block.Repeats = LargestRepeat
		if err := l.symmetrise(ctx, g, params.Block); err != nil {
			return nil, err
		}
		l.arcs = g.Shape.Arcs
		if err := l.require(layout.N, 0); err != nil {
			g.Blocks.Release()
			return nil, err
		}
	}
	return l.reblock(ctx, g, graph.BlockShift(g.Shape.N, g.Shape.Arcs), counters)
}
