package partition

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/tally"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

type loadParams struct {
	K     int
	Parts []int32
	Sizes []int64 // may be nil
}

// partLoads is what the servers of some parts hold. These are the rows that kerf split writes.
type partLoads struct {
	Parts    []int32
	Edges    []int64 // with an end in the part
	Copies   []int64 // the vertices of other parts that have a neighbour in it
	Measures jobs.Measures
}

// The output is one record, which lists all parts in order.
var loadsJob = mr.Register(mr.MapReduce[loadParams, *graph.Block, partLoads, partLoads]{
	Name:        "part-loads",
	Description: "count each part's edges and its copies of remote vertices, and the cut",
	Params: []mr.Param{
		{Name: "k", Usage: "the number of parts", Required: true},
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "sizes", Usage: "what a copy of each vertex adds to the volume", Default: "!graph sizes"},
	},
	Map: func(_ *mr.Task, p *loadParams, in mr.Split[*graph.Block], emit func(string, partLoads)) error {
		for b := range in.All() {
			emit("", p.count(b))
		}
		return nil
	},
	Reduce: func(_ *mr.Task, p *loadParams, _ string, shares iter.Seq[partLoads], emit func(partLoads)) error {
		total := partLoads{Parts: lists.Identity[int32](p.K), Edges: make([]int64, p.K), Copies: make([]int64, p.K)}
		for share := range shares {
			sum, m := &total.Measures, share.Measures
			sum.Cut, sum.CutEdges, sum.Total, sum.Volume = sum.Cut+m.Cut, sum.CutEdges+m.CutEdges, sum.Total+m.Total, sum.Volume+m.Volume
			for i, part := range share.Parts {
				total.Edges[part] += share.Edges[i]
				total.Copies[part] += share.Copies[i]
			}
		}
		emit(total)
		return nil
	},
})

// count returns a block's share. It lists only the parts that it adds to, since there may be many.
func (p *loadParams) count(b *graph.Block) (share partLoads) {
	c := tally.CountCrossings(b, p.Parts, p.K, p.Sizes)
	share.Measures = jobs.Measures{Cut: c.Cut, CutEdges: c.CutEdges, Total: c.Total, Volume: c.Volume}
	for part := range p.K {
		if c.Edges[part] > 0 || c.Copies[part] > 0 {
			share.Parts, share.Edges, share.Copies = append(share.Parts, int32(part)), append(share.Edges, c.Edges[part]), append(share.Copies, c.Copies[part])
		}
	}
	return share
}

// RateLoads sets EdgeBalance and CopyBalance, for the parts' shares in a placement.
func (q *Quality) RateLoads(p Placement) {
	fullest := func(counts []int64) float64 {
		var total int64
		for _, count := range counts {
			total += count
		}
		most := 1.0
		for part, count := range counts {
			most = max(most, float64(count)/float64(max(1, total))/p.share(part, q.K))
		}
		return most
	}
	q.EdgeBalance, q.CopyBalance = fullest(q.PartEdges), fullest(q.PartCopies)
}

// Overload says in a line that a part holds over twice its share of the edges or
// copies, and what helps. It is empty if none does.
func (q *Quality) Overload() string {
	const most = 2 + 1e-9 // allows for rounding
	const format, cure = "the fullest part holds %.2f times its share of the %s", "; --balance vertices,edges, in partition or align, spreads them"
	switch {
	case q.EdgeBalance > most:
		return fmt.Sprintf(format, q.EdgeBalance, "edges") + cure
	case q.CopyBalance <= most:
		return ""
	case slices.Contains(q.BalanceNames, byEdges):
		return fmt.Sprintf(format, q.CopyBalance, "remote copies") + ", which --balance vertices,edges does not limit"
	}
	return fmt.Sprintf(format, q.CopyBalance, "remote copies") + cure
}

// Fullest returns all the parts in order, or if there are more than most, that many with the most edges first.
func (q *Quality) Fullest(most int) []int {
	parts := lists.Identity[int](q.K)
	if q.K > most {
		slices.SortStableFunc(parts, func(a, b int) int { return cmp.Compare(q.PartEdges[b], q.PartEdges[a]) })
	}
	return parts[:min(q.K, most)]
}
