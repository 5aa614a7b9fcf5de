package ingest

import (
	"context"
	"io"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

var parseListsJob = mr.RegisterMap(mr.MapOnly[parseParams, split, parsed]{
	Name:        "parse-metis",
	Description: "parse pieces of a METIS file",
	Params:      []mr.Param{{Name: "batch_size", Usage: "the edges of one record", Default: "65536"}},
	MapMemory:   (*parseParams).taskBytes,
	Map: func(t *mr.Task, p *parseParams, in mr.Split[split], emit func(parsed)) error {
		s, err := in.At(0)
		if err != nil {
			return err
		}
		o, rows := new(outcome), int64(0)
		o.Fault, err = s.read(t, func(text io.Reader) (err error) {
			o.Counts, err = format.ParseLists(text, s.File.Layout, p.BatchSize, func(lists *format.Lists) {
				emit(parsed{Lists: lists, Split: t.Index(), First: rows})
				rows += int64(lists.Len())
				o.Records++
			})
			return err
		})
		emit(parsed{Outcome: o})
		return err
	},
})

type placeParams struct {
	Block     blockParams
	FirstRows []int64 // the vertex of each split's first line
}

// placeListsJob puts adjacency lists in blocks. A list's vertex is its line's position
// in the file, which is known only once every split is parsed.
var placeListsJob = mr.Register(mr.MapReduce[placeParams, parsed, rowRun, *graph.Block]{
	Name:        "place-lists",
	Description: "put parsed METIS lines into blocks",
	Params: []mr.Param{
		lane.ShapeParam("block.shape"),
		{Name: "first_rows", Usage: "the vertex of each piece's first line", Required: true},
	},
	RecordsPerTask: func(*placeParams) int { return 8 },
	Map: func(t *mr.Task, p *placeParams, in mr.Split[parsed], emit func(string, rowRun)) error {
		emitEveryBlock(t, p.Block.Shape, emit)
		for record := range in.All() {
			if first := p.FirstRows[record.Split] + record.First; record.Lists != nil && first < int64(p.Block.Shape.N) {
				lists := record.Lists
				rows := graph.Block{First: uint32(first), Offsets: lists.Offsets, Targets: lists.Targets, Weights: fixedPoint(lists.Weights, p.Block.Scale)}
				emitRuns(p.Block.Shape, &rows, emit)
			}
		}
		return nil
	},
	Reducers:  func(p *placeParams) int { return p.Block.Shape.Blocks() },
	Partition: mr.ByIndex[placeParams],
	Reduce: func(t *mr.Task, p *placeParams, key string, runs iter.Seq[rowRun], emit func(*graph.Block)) error {
		b, err := p.Block.joinRuns(t, key, runs)
		if err == nil {
			countAsymmetry(t, b)
			emit(b)
		}
		return err
	},
})

func fixedPoint(weights []format.Weight, scale format.Scale) []int64 {
	fixed := make([]int64, len(weights))
	for i, weight := range weights {
		fixed[i] = scale.Fixed(weight)
	}
	return fixed
}

// listTotals sums up the splits of a METIS file.
type listTotals struct {
	rows, arcs    int64
	firstRows     []int64
	weightSum     format.WeightSum
	vertexWeights []format.Weight
}

func (l *loader) loadMETIS(ctx context.Context) (*Graph, error) {
	layout := l.files[0].Layout
	if err := l.checkDeclaredSize(&l.files[0]); err != nil {
		return nil, err
	}
	records, splits, err := l.parse(ctx, parseListsJob)
	if err != nil {
		return nil, err
	}
	defer records.Release()
	totals, err := l.sumLists(records, splits)
	if err != nil {
		return nil, err
	}
	params := &placeParams{FirstRows: totals.firstRows, Block: blockParams{
		Shape:   graph.Shape{N: layout.N, Arcs: totals.arcs, Shift: graph.BlockShift(layout.N, totals.arcs), Weighted: layout.Weight >= 0},
		Scale:   totals.weightSum.Scale(graph.MaxTotalWeight / 2),
		Repeats: l.options.Repeats, LaneEdges: l.options.LaneEdges,
	}}
	blocks, counters, err := placeListsJob.Run(ctx, l.env.Engine(totals.arcs/2), params, records)
	if err != nil {
		return nil, err
	}
	records.Release()
	g := l.newGraph(&params.Block, blocks, counters, Consecutive(1, layout.N))
	if layout.VertexSizes {
		totals.vertexWeights = l.takeSizes(g, totals.vertexWeights, layout.VertexWeights)
	}
	g.setVertexWeights(totals.vertexWeights, layout.VertexWeights)
	if err := l.repairLists(ctx, g, params.Block, isSymmetric(counters)); err != nil {
		g.Blocks.Release()
		return nil, err
	}
	return l.reblock(ctx, g, graph.BlockShift(g.Shape.N, g.Shape.Arcs), counters)
}

// checkDeclaredSize refuses at once a header with more vertices than the file or the memory can hold.
func (l *loader) checkDeclaredSize(file *textFile) error {
	n := file.Layout.N
	if n == 0 {
		return l.emptyError()
	}
	if file.Layout.Format == format.METIS && file.Splittable && int64(n) > 2*file.Source.Size+mostTrimmedLines {
		return fault.Inputf("%s: the header says %d vertices, but the file has only %d bytes: it is cut off, or the header is wrong", l.name, n, file.Source.Size)
	}
	l.arcs = 2 * file.Layout.Entries
	numbers := file.Layout.VertexWeights
	if file.Layout.VertexSizes {
		numbers++
	}
	return l.require(n, vertexWeightBytes*int64(n)*int64(numbers))
}

// vertexWeightBytes is for a weight as it is parsed and as it is kept, or later for it and its coarser forms.
const vertexWeightBytes = 24

// mostTrimmedLines bounds the blank lines that an editor may have trimmed from a short file's end.
const mostTrimmedLines = 1000

func (l *loader) sumLists(records mr.Dataset[parsed], splits []split) (*listTotals, error) {
	layout, totals := l.files[0].Layout, new(listTotals)
	n := int64(layout.N)
	err := eachOutcome(records, splits, func(s *split, o *outcome, lines int64) error {
		c := &o.Counts
		if last := c.LastFilled; last.Row > 0 && totals.rows+last.Row > n {
			return s.File.Source.ErrorAt(lines+last.Line, "this is vertex %d, but the header says %d: correct the header, or remove blank lines, which count as vertices", totals.rows+last.Row, n)
		}
		if blank := c.FirstBlank; blank.Row > 0 && totals.rows+blank.Row <= n && layout.VertexWeights > 0 {
			return s.File.Source.ErrorAt(lines+blank.Line, "it is blank, but the header's fmt promises a weight for each vertex")
		}
		totals.firstRows = append(totals.firstRows, totals.rows)
		totals.rows, totals.arcs = totals.rows+c.Rows, totals.arcs+c.Arcs
		totals.weightSum.Merge(c.WeightSum)
		totals.vertexWeights = append(totals.vertexWeights, c.VertexWeights...)
		return nil
	})
	missing := n - totals.rows
	switch {
	case err != nil || missing <= 0:
	case totals.arcs != 2*layout.Entries || layout.VertexWeights > 0 || missing > max(totals.rows, mostTrimmedLines):
		err = fault.Inputf("%s: the header says %d vertices, but there are lines for %d: the file is cut off, or the header is wrong", l.name, n, totals.rows)
	default:
		l.warnf("the last %d of the %d vertices have no line, and are taken to have no edges", missing, n)
	}
	return totals, err
}

// repairLists adds the missing direction of edges, and checks the header's count of
// edges. Either mistake alone is a warning. Both together mean that the file is misread.
func (l *loader) repairLists(ctx context.Context, g *Graph, p blockParams, symmetric bool) error {
	declared, listed := l.files[0].Layout.Entries, p.Shape.Arcs
	if !symmetric && !g.Directed {
		p.Repeats = LargestRepeat
		if err := l.symmetrise(ctx, g, p); err != nil {
			return err
		}
	}
	counted := slices.Contains([]int64{listed / 2, (listed + g.Stats.Loops) / 2, g.Edges()}, declared) || !symmetric && declared == listed
	switch {
	case !symmetric && !counted:
		return fault.Inputf("%s: the header says %d edges, but the lines list %d neighbours, and not each edge at both ends: check the header's fmt and that the file is whole, or give --format edges", l.name, declared, listed)
	case !symmetric && !g.Directed:
		l.warnf("some edges are listed at one end only, or with two weights: each is kept, with its larger weight")
	case !counted:
		l.warnf("the header says %d edges, but there are %d", declared, g.Edges())
	}
	return nil
}

// takeSizes gives g the size that stands before each vertex's weights, and returns the weights.
func (l *loader) takeSizes(g *Graph, numbers []format.Weight, constraints int) []format.Weight {
	g.Sizes = slices.Repeat([]int64{1}, g.Shape.N) // for vertices without a line, too
	weights, unfit := numbers[:0], -1
	for v := range min(g.Shape.N, len(numbers)/(1+constraints)) {
		row := numbers[v*(1+constraints):][:1+constraints]
		if row[0] > graph.MaxSize && unfit < 0 { // as a fraction is, by its tag
			unfit = v
		}
		g.Sizes[v] = int64(row[0])
		weights = append(weights, row[1:]...) // in place, over the rows that are done
	}
	if unfit >= 0 {
		l.warnf("the vertex sizes are ignored, since that of vertex %d is not a whole number up to %d: each vertex counts as 1 in the communication volume", unfit+1, graph.MaxSize)
		g.Sizes = nil
	}
	return weights
}

// setVertexWeights scales each constraint on its own.
func (g *Graph) setVertexWeights(weights []format.Weight, constraints int) {
	if constraints == 0 {
		return
	}
	g.Vertices.Constraints, g.Vertices.Weights, g.VertexUnits = constraints, make([]int64, len(weights)), nil
	for c := range constraints {
		var weightSum format.WeightSum
		for at := c; at < len(weights); at += constraints {
			weightSum.Add(weights[at])
		}
		scale := weightSum.Scale(graph.MaxTotalWeight / uint64(constraints))
		for at := c; at < len(weights); at += constraints {
			g.Vertices.Weights[at] = scale.Fixed(weights[at])
		}
		g.VertexUnits = append(g.VertexUnits, scale.Unit())
	}
}
