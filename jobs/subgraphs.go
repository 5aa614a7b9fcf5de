package jobs

import (
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/mr"
)

type subgraphParams struct {
	Refining refineParams
	// Subgraphs has each vertex's, from 1 to Count, or 0 if it stays where it is.
	Subgraphs []uint16
	Count     int
}

// subgraphPiece is what a map task sends: rows for a subgraph's reducer, or a survey for the driver.
type subgraphPiece struct {
	Rows   refine.Rows
	Survey subgraphResult
}

// Entries counts the lists' entries.
func (p *subgraphPiece) Entries() int { return p.Rows.Entries() }

// subgraphResult is a survey of the vertices from First on, as the job found
// them, or else what has become of the Vertices of one subgraph.
type subgraphResult struct {
	First    uint32
	Vertices []uint32
	Parts    []int32
	Firmness []uint8
	CutArcs  int64 // the weight of the surveyed vertices' cut edges
	Gain     int64 // of a subgraph
}

// Map tasks cut out subgraphs, and each is refined by a reducer. Reducer 0 passes on the surveys.
var subgraphsJob = mr.Register(mr.MapReduce[subgraphParams, *graph.Block, *subgraphPiece, subgraphResult]{
	Name:        "refine-subgraphs",
	Description: "refine some subgraphs side by side, each with the rest of the graph held still",
	Params: []mr.Param{
		{Name: "refining.parts", Usage: "each vertex's part; refining has the parameters of the job refine", Required: true},
		{Name: "subgraphs", Usage: "each vertex's subgraph, from 1, or 0 to hold it still", Required: true},
		{Name: "count", Usage: "the number of subgraphs", Required: true},
	},
	MapMemory: func(p *subgraphParams) int64 {
		return int64(len(p.Subgraphs)) + 4*12*max(batchArcs, p.Refining.Lanes.Shape.Arcs/int64(p.Refining.Lanes.Shape.Blocks()))
	},
	Splits:    func(p *subgraphParams) []int { return p.Refining.Lanes.Starts },
	Map:       foldSubgraphs,
	Reducers:  func(p *subgraphParams) int { return 1 + p.Count },
	Partition: mr.ByIndex[subgraphParams],
	Reduce: func(t *mr.Task, p *subgraphParams, _ string, pieces iter.Seq[*subgraphPiece], emit func(subgraphResult)) error {
		if t.Index() > 0 {
			emit(refineSubgraph(t, p, pieces))
			return nil
		}
		for piece := range pieces {
			emit(piece.Survey)
		}
		return nil
	},
})

// batchArcs is how much a map task folds before it sends.
const batchArcs = 1 << 19

func foldSubgraphs(_ *mr.Task, p *subgraphParams, in mr.Split[*graph.Block], emit func(string, *subgraphPiece)) error {
	r := &p.Refining
	folder, batches, held := refine.NewFolder(r.Parts, r.Limits.K, r.Penalties), make([]refine.Rows, 1+p.Count), 0
	send := func() {
		for i := range batches {
			if rows := &batches[i]; len(rows.Vertices) > 0 {
				emit(mr.IndexKey(i), &subgraphPiece{Rows: *refine.JoinRows(rows)})
				*rows = refine.Rows{Vertices: rows.Vertices[:0], Ends: rows.Ends[:0], Targets: rows.Targets[:0], Weights: rows.Weights[:0]}
			}
		}
		held = 0
	}
	for b := range in.All() {
		survey := subgraphResult{First: b.First, Firmness: make([]uint8, b.Len())}
		for row := range b.Len() {
			v := b.First + uint32(row)
			neighbors, weights := b.Row(row)
			own, rival, cut := folder.Ties(v, neighbors, weights)
			survey.Firmness[row], survey.CutArcs = firmness(own, rival, len(neighbors)), survey.CutArcs+cut
			if subgraph := p.Subgraphs[v]; subgraph > 0 {
				folder.Fold(&batches[subgraph], p.Subgraphs, v, neighbors, weights)
				held += 1 + len(neighbors)
			}
		}
		emit(mr.IndexKey(0), &subgraphPiece{Survey: survey})
		if held >= batchArcs {
			send()
		}
	}
	send()
	return nil
}

func refineSubgraph(t *mr.Task, p *subgraphParams, pieces iter.Seq[*subgraphPiece]) subgraphResult {
	r := &p.Refining
	whole := refine.Problem{
		Vertices: &r.Vertices, Penalties: r.Penalties, Effort: r.Effort, Seed: hash.Mix(r.Seed, uint64(t.Index())), Workers: t.Workers(),
		Limits: laneLimits(&r.Limits, r.Vertices.Loads(r.Parts, r.Limits.K), t.Index()-1, p.Count),
	}
	batches := lists.Map(slices.Collect(pieces), func(piece *subgraphPiece) *refine.Rows { return &piece.Rows })
	s := refine.NewSubgraph(whole, r.Parts, refine.JoinRows(batches...))
	result := subgraphResult{Gain: s.Improve(t.Context()), Vertices: s.Names, Parts: s.Parts[:len(s.Names)]}
	s.EachTie(func(own, rival int64, degree int) {
		result.Firmness = append(result.Firmness, firmness(own, rival, degree))
	})
	return result
}
