package ingest

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

const loneCounter = "vertices listed without edges"

var parseEdgesJob = mr.RegisterMap(mr.MapOnly[parseParams, split, parsed]{
	Name:        "parse-edges",
	Description: "parse pieces of an edge list",
	Params:      []mr.Param{{Name: "batch_size", Usage: "the edges of one record", Default: "65536"}},
	MapMemory:   (*parseParams).taskBytes,
	Map: func(t *mr.Task, p *parseParams, in mr.Split[split], emit func(parsed)) error {
		s, err := in.At(0)
		if err != nil {
			return err
		}
		o := new(outcome)
		var numbers numberSet
		add := func(edges *format.Edges) {
			if s.File.Layout.N == 0 {
				numbers.addSmall(edges.From)
				numbers.addSmall(edges.To)
			}
			o.Names += int64(edges.Listed())
			o.Records++
			emit(parsed{Edges: edges})
		}
		if s.File.Source.Columnar {
			o.Counts.Counts, o.Fault, err = s.parseColumns(t, p.BatchSize, add)
		} else {
			o.Fault, err = s.read(t, func(text io.Reader) error {
				counts, err := format.ParseEdges(text, s.File.Layout, p.BatchSize, add)
				if o.Counts.Counts = counts.Counts; counts.Lone > 0 {
					t.Count(loneCounter, counts.Lone)
				}
				return err
			})
		}
		o.Numbers = numbers.pack()
		emit(parsed{Outcome: o})
		return err
	},
})

type gatherParams struct {
	Block     blockParams
	Numbering numbering
	Mirror    bool
}

// gatherEdgesJob numbers the ends of edges, and brings each edge to their blocks.
var gatherEdgesJob = mr.Register(mr.MapReduce[gatherParams, parsed, arcs.Batch, *graph.Block]{
	Name:        "gather-edges",
	Description: "number the ends of parsed edges, and put the edges into blocks",
	Params: []mr.Param{
		lane.ShapeParam("block.shape"),
		{Name: "numbering", Usage: "the vertex of each id", Required: true},
		{Name: "mirror", Usage: "list each edge at both its ends"},
	},
	Map: func(t *mr.Task, p *gatherParams, in mr.Split[parsed], emit func(string, arcs.Batch)) error {
		emitEveryBlock(t, p.Block.Shape, emit)
		for record := range in.All() {
			if record.Edges == nil {
				continue
			}
			var batch arcs.Batch
			batch.Tails, batch.Heads = p.Numbering.vertices(record.Edges)
			if record.Edges.Weights != nil {
				batch.Weights = fixedPoint(record.Edges.Weights, p.Block.Scale)
			} else if p.Block.Shape.Weighted {
				batch.Weights = slices.Repeat([]int64{p.Block.Scale.Fixed(1)}, len(batch.Tails))
			}
			emitArcs(p.Block.Shape, batch, p.Mirror, emit)
		}
		return nil
	},
	Reducers:  func(p *gatherParams) int { return p.Block.Shape.Blocks() },
	Partition: mr.ByIndex[gatherParams],
	Reduce: func(t *mr.Task, p *gatherParams, key string, batches iter.Seq[arcs.Batch], emit func(*graph.Block)) error {
		return p.Block.gatherArcs(t, key, batches, emit)
	},
})

// edgeTotals sums up the splits of an edge list.
type edgeTotals struct {
	rows, weighed, headers, listed int64
	weightSum                      format.WeightSum
	numbers                        numberSet
	legacy, doubtful               string // warnings of the first such lines
}

func (t *edgeTotals) add(s *split, o *outcome, lines int64) error {
	c := &o.Counts
	t.rows, t.weighed, t.headers, t.listed = t.rows+c.Rows, t.weighed+c.Weighed, t.headers+c.Headers, t.listed+o.Names
	t.weightSum.Merge(c.WeightSum)
	t.numbers.addPacked(o.Numbers)
	if t.legacy == "" && c.LegacyLine > 0 {
		t.legacy = s.File.Source.ErrorAt(lines+c.LegacyLine, legacyWarning+" or give its --encoding").Error()
	}
	if t.doubtful == "" && c.DoubtfulLine > 0 {
		t.doubtful = s.File.Source.ErrorAt(lines+c.DoubtfulLine, "it is skipped as a comment, like all that start so: if it is an edge, put its first id in quotes").Error()
	}
	return nil
}

func (l *loader) warnOfRows(t *edgeTotals) {
	for _, warning := range []string{t.legacy, t.doubtful} {
		if warning != "" {
			l.env.Warn(warning)
		}
	}
	if t.headers > 0 {
		l.warnf("rows that repeat the header are skipped: there are %d", t.headers)
	}
	if rows := t.rows - l.lone; 0 < t.weighed && t.weighed < rows {
		l.warnf("%d of the %d rows have no weight, and count as 1: if the third cell is a neighbour, give --format adjacency", rows-t.weighed, rows)
	}
}

// review gives the warnings that need all of an edge list's rows and ids.
func (l *loader) review(rows int64, ids *IDs) {
	totals := format.Totals{Rows: rows, Vertices: ids.count(), Twin: ids.twin()}
	_, totals.HiveNull = ids.Lookup(`\N`)
	for _, warning := range l.files[0].Layout.Review(&l.options.Overrides, totals) {
		l.warnf("%s", warning)
	}
	if totals.Twin == "" && !totals.HiveNull {
		l.warnOfNonNumericIDs(ids)
	}
}

// warnOfNonNumericIDs warns if a few ids among numbers are not numbers. A
// spreadsheet has often made those, such as NaN or 1,024.
func (l *loader) warnOfNonNumericIDs(ids *IDs) {
	if ids.Texts.Len() > ids.Numbers.Count/3 {
		return
	}
	for i := range ids.Texts.Len() {
		if id := ids.Texts.At(i); len(bytes.Trim(id, "0123456789")) > 0 {
			l.warnf("most ids are whole numbers, but not %.40q: ids are text, so it is a vertex of its own", id)
			return
		}
	}
}

// loadEdges reads an edge list or a Matrix Market file.
func (l *loader) loadEdges(ctx context.Context) (*Graph, error) {
	if layout := l.files[0].Layout; layout.Format == format.MatrixMarket || layout.N > 0 {
		if err := l.checkDeclaredSize(&l.files[0]); err != nil {
			return nil, err
		}
	}
	records, totals, err := l.parseEdges(ctx)
	if err != nil {
		return nil, err
	}
	return l.gatherEdges(ctx, records, totals)
}

// gatherEdges makes a graph of parsed edges, which it releases.
func (l *loader) gatherEdges(ctx context.Context, records mr.Dataset[parsed], totals *edgeTotals) (_ *Graph, err error) {
	defer records.Release()
	l.warnOfRows(totals)
	l.arcs = 2 * totals.rows
	totals.weightSum.Add(format.Weight(totals.rows - totals.weighed)) // 1 for each row without a weight
	params := &gatherParams{Mirror: !l.options.Directed || l.files[0].Layout.Symmetric}
	var ids IDs
	if ids, params.Numbering, err = l.number(ctx, records, totals); err != nil {
		return nil, err
	}
	n, arcs := ids.count(), totals.rows
	l.review(totals.rows, &ids)
	if err := l.require(n, ids.Bytes()); err != nil {
		return nil, err
	}
	if params.Mirror {
		arcs *= 2
	}
	params.Block.Shape = graph.Shape{N: n, Arcs: arcs, Shift: graph.BlockShift(n, arcs), Weighted: totals.weighed > 0}
	params.Block.Scale, params.Block.Repeats = totals.weightSum.Scale(graph.MaxTotalWeight/2), l.options.Repeats
	params.Block.LaneEdges = l.options.LaneEdges
	blocks, counters, err := gatherEdgesJob.Run(ctx, l.env.Engine(totals.rows), params, records)
	if err != nil {
		return nil, err
	}
	records.Release()
	g := l.newGraph(&params.Block, blocks, counters, ids)
	g.Stats.Loops -= l.lone
	return l.reblock(ctx, g, graph.BlockShift(n, g.Shape.Arcs), counters)
}

func (l *loader) parseEdges(ctx context.Context) (mr.Dataset[parsed], *edgeTotals, error) {
	records, splits, err := l.parse(ctx, parseEdgesJob)
	if err != nil {
		return records, nil, err
	}
	totals := new(edgeTotals)
	if err = eachOutcome(records, splits, totals.add); err != nil {
		records.Release()
	}
	if errors.Is(err, errSplitInQuotes) { // cells have line breaks, so a split cannot tell where a row starts
		for i := range l.files {
			l.files[i].Splittable = false
		}
		return l.parseEdges(ctx)
	}
	return records, totals, err
}

func (l *loader) number(ctx context.Context, records mr.Dataset[parsed], totals *edgeTotals) (ids IDs, _ numbering, err error) {
	layout := l.files[0].Layout
	switch {
	case layout.Format == format.MatrixMarket && totals.rows != layout.Entries:
		return ids, numbering{}, fault.Inputf("%s: the header says %d entries, but there are %d: the file is cut off, or the header is wrong", l.name, layout.Entries, totals.rows)
	case layout.Format == format.MatrixMarket:
		return Consecutive(1, layout.N), numbering{Count: layout.N, First: 1}, nil
	case layout.N > 0:
		return Consecutive(0, layout.N), numbering{Count: layout.N}, nil
	case totals.rows == 0:
		return ids, numbering{}, l.emptyError()
	}
	if ids, err = l.collectIDs(ctx, records, totals); err != nil {
		return ids, numbering{}, err
	}
	return ids, newNumbering(totals.numbers, &ids), nil
}
