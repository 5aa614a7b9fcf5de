package partition

import (
	"cmp"
	"context"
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
}

// partLoads is what the servers of some parts hold. These are the rows that kerf split writes.
type partLoads struct {
	Parts  []int32
	Edges  []int64 // with an end in the part
	Copies []int64 // the vertices of other parts that have a neighbour in it
}

// The output is one record, which lists all parts in order.
var loadsJob = mr.Register(mr.MapReduce[loadParams, *graph.Block, partLoads, partLoads]{
	Name:        "part-loads",
	Description: "count each part's edges and its copies of remote vertices",
	Params: []mr.Param{
		{Name: "k", Usage: "the number of parts", Required: true},
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
	},
	Map: func(_ *mr.Task, p *loadParams, in mr.Split[*graph.Block], emit func(string, partLoads)) error {
		for b := range in.All() {
			emit("", p.count(b))
		}
		return nil
	},
	Reduce: func(_ *mr.Task, p *loadParams, _ string, shares iter.Seq[partLoads], emit func(partLoads)) error {
		total := partLoads{lists.Identity[int32](p.K), make([]int64, p.K), make([]int64, p.K)}
		for share := range shares {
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
	edges, copies := make([]int64, p.K), make([]int64, p.K)
	lastRow := make([]int32, p.K) // one more than the last row with a neighbour in each part
	var theirs []int32
	for row := range b.Len() {
		v, stamp := b.First+uint32(row), int32(row+1)
		own, held := p.Parts[v], int64(0)
		lastRow[own] = stamp
		neighbors, _ := b.Row(row)
		theirs = tally.Gather(theirs[:0], p.Parts, neighbors)
		for i, part := range theirs {
			held += one(part != own) | one(neighbors[i] > v) // an inner edge counts at its lower end
			copies[part] += one(lastRow[part] != stamp)
			lastRow[part] = stamp
		}
		edges[own] += held
	}
	for part := range p.K {
		if edges[part] > 0 || copies[part] > 0 {
			share = partLoads{append(share.Parts, int32(part)), append(share.Edges, edges[part]), append(share.Copies, copies[part])}
		}
	}
	return share
}

// one compiles without a branch, which here could not be predicted.
func one(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func (q *Quality) countLoads(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32) error {
	loads, err := loadsJob.Collect(ctx, env.Engine(level.Edges()), &loadParams{q.K, parts}, level.Blocks)
	if err != nil {
		return err
	}
	q.PartEdges, q.PartCopies = loads[0].Edges, loads[0].Copies
	q.RateLoads(Placement{})
	return nil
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
