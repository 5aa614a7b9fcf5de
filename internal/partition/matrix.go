package partition

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

type matrixParams struct {
	Parts []int32
	// Row i of the Side rows stands for the Group parts from i*Group.
	Group, Side int32
}

// The output is one record: the matrix, row by row.
var matrixJob = mr.Register(mr.MapReduce[matrixParams, *graph.Block, []int64, []int64]{
	Name:        "cut-matrix",
	Description: "sum the cut between each two parts",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "group", Usage: "the parts that share a row", Default: "1"},
		{Name: "side", Usage: "the number of rows", Required: true},
	},
	Map: func(_ *mr.Task, p *matrixParams, in mr.Split[*graph.Block], emit func(string, []int64)) error {
		cells := make([]int64, p.Side*p.Side)
		for b := range in.All() {
			p.add(cells, b)
		}
		emit(mr.IndexKey(0), cells)
		return nil
	},
	Reduce: func(_ *mr.Task, p *matrixParams, _ string, shares iter.Seq[[]int64], emit func([]int64)) error {
		cells := make([]int64, p.Side*p.Side)
		for share := range shares {
			for i, weight := range share {
				cells[i] += weight
			}
		}
		emit(cells)
		return nil
	},
})

// add counts each of a block's cut edges at its end in the lower part.
func (p *matrixParams) add(cells []int64, b *graph.Block) {
	for row := range b.Len() {
		own := p.Parts[int(b.First)+row]
		sums := cells[own/p.Group*p.Side:]
		neighbors, weights := b.Row(row)
		for i, u := range neighbors {
			if part := p.Parts[u]; part > own && weights == nil {
				sums[part/p.Group]++
			} else if part > own {
				sums[part/p.Group] += weights[i]
			}
		}
	}
}

// cutMatrix returns the weight of the cut edges between each two runs of group
// consecutive parts, as a symmetric matrix. The diagonal has the cut within a run.
func cutMatrix(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32, k, group int) ([][]int64, error) {
	side := (k + group - 1) / group
	records, err := matrixJob.Collect(ctx, env.Engine(level.Edges()), &matrixParams{Parts: parts, Group: int32(group), Side: int32(side)}, level.Blocks)
	if err != nil {
		return nil, err
	}
	matrix := make([][]int64, side)
	for i := range matrix {
		matrix[i] = make([]int64, side)
		for j := 0; j < side && len(records) > 0; j++ {
			matrix[i][j] = records[0][min(i, j)*side+max(i, j)]
		}
	}
	return matrix, nil
}
