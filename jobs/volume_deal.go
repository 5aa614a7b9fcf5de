package jobs

import (
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

type dealParams struct {
	Parts  []int32
	Lanes  int
	LaneOf []int32 // for each part
}

// The output has every block for each lane in turn, without weights, and with the other lanes' rows
// empty. It is for chain files: RefineVolume deals the rows in the job that refines them.
var _ = mr.Register(mr.MapReduce[dealParams, *graph.Block, *graph.Block, *graph.Block]{
	Name:        "deal-rows",
	Description: "give each lane of refine-volume the rows of its parts",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "lanes", Usage: "the number of lanes", Required: true},
		{Name: "lane_of", Usage: "each part's lane", Required: true},
	},
	Map: func(_ *mr.Task, p *dealParams, in mr.Split[*graph.Block], emit func(string, *graph.Block)) error {
		for b := range in.All() {
			for lane := range p.Lanes {
				emit(mr.IndexKey(lane), p.rowsIn(b, int32(lane)))
			}
		}
		return nil
	},
	Reducers:  func(p *dealParams) int { return p.Lanes },
	Partition: mr.ByIndex[dealParams],
	Reduce: func(_ *mr.Task, _ *dealParams, _ string, blocks iter.Seq[*graph.Block], emit func(*graph.Block)) error {
		for b := range blocks {
			emit(b)
		}
		return nil
	},
})

func (p *dealParams) rowsIn(b *graph.Block, lane int32) *graph.Block {
	kept := &graph.Block{First: b.First, Offsets: make([]uint32, b.Len()+1)}
	for row, part := range p.Parts[b.First:][:b.Len()] {
		if kept.Offsets[row+1] = kept.Offsets[row]; p.LaneOf[part] == lane {
			kept.Offsets[row+1] += b.Offsets[row+1] - b.Offsets[row]
		}
	}
	kept.Targets = make([]uint32, kept.Offsets[b.Len()])
	for row := range b.Len() {
		copy(kept.Targets[kept.Offsets[row]:kept.Offsets[row+1]], b.Targets[b.Offsets[row]:])
	}
	return kept
}
