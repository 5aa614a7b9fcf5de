package jobs

import (
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/volume"
	"github.com/kerf/kerf/mr"
)

// volumeLane is what one reducer refines: a group of parts, or one of its slices.
type volumeLane struct {
	Group         []int32
	Slice, Slices int
	IsSlice       bool
}

func isSlice(l volumeLane) bool { return l.IsSlice }

type volumeLaneParams struct {
	Refining volumeParams
	Lanes    []volumeLane
	// LaneOf has each vertex's lane, from 1, or 0 if it stays where it is.
	LaneOf []uint16
}

const (
	// volumeBytesPerArc lets the rows take half of a reducer's room.
	volumeBytesPerArc = 2 * 4
	// sliceStateBytes is for each vertex's degree, lane and outside parts.
	sliceStateBytes = 7
)

// laneRows is what one block has for one lane.
type laneRows struct {
	Vertices, Ends, Targets []uint32
	// For a slice, Outside has that field of volume.Problem for the vertices from First on.
	First   uint32
	Outside []uint8
}

// Entries counts the lists' entries.
func (r *laneRows) Entries() int { return len(r.Targets) }

var volumeLanesJob = mr.Register(mr.MapReduce[volumeLaneParams, *graph.Block, *laneRows, movedVertices]{
	Name:        "refine-volume-lanes",
	Description: "lower the communication volume in groups of parts, side by side",
	Params: []mr.Param{
		{Name: "refining.parts", Usage: "each vertex's part; refining has the parameters of the job refine-volume", Required: true},
		{Name: "lanes", Usage: "the parts of each lane, and which of their slices it is", Required: true},
		{Name: "lane_of", Usage: "each vertex's lane, from 1, or 0 to hold it still", Required: true},
	},
	Map: func(_ *mr.Task, p *volumeLaneParams, in mr.Split[*graph.Block], emit func(string, *laneRows)) error {
		for b := range in.All() {
			p.dealBlock(b, emit)
		}
		return nil
	},
	Reducers:     func(p *volumeLaneParams) int { return len(p.Lanes) },
	Partition:    mr.ByIndex[volumeLaneParams],
	ReduceMemory: func(p *volumeLaneParams) int64 { return p.Refining.taskBytes() },
	Reduce: func(t *mr.Task, p *volumeLaneParams, _ string, pieces iter.Seq[*laneRows], emit func(movedVertices)) error {
		moved, err := p.Refining.improve(t, p.problem(p.Lanes[t.Index()], pieces))
		emit(moved)
		return err
	},
})

func (p *volumeLaneParams) dealBlock(b *graph.Block, emit func(string, *laneRows)) {
	dealt := make([]laneRows, 1+len(p.Lanes))
	for row, lane := range p.LaneOf[b.First:][:b.Len()] {
		if neighbors, _ := b.Row(row); lane > 0 {
			rows := &dealt[lane]
			rows.Vertices, rows.Targets = append(rows.Vertices, b.First+uint32(row)), append(rows.Targets, neighbors...)
			rows.Ends = append(rows.Ends, uint32(len(rows.Targets)))
		}
	}
	touches := p.touches(b)
	for i, lane := range p.Lanes {
		rows := dealt[i+1]
		if dealt[i+1] = (laneRows{}); lane.IsSlice {
			rows.First, rows.Outside = b.First, make([]uint8, b.Len())
			for place, part := range lane.Group {
				for _, touch := range touches[part] {
					if int(touch.lane) != i+1 {
						rows.Outside[touch.row] |= 1 << place
					}
				}
			}
		}
		emit(mr.IndexKey(i), &rows)
	}
}

// touch says that a part has pins in a row's net. The lane is the one that has them all, or else 0.
type touch struct {
	row  uint32
	lane uint16
}

// touches lists those of a block by part, if any lane is a slice.
func (p *volumeLaneParams) touches(b *graph.Block) [][]touch {
	if !slices.ContainsFunc(p.Lanes, isSlice) {
		return nil
	}
	byPart := make([][]touch, p.Refining.Limits.K)
	add := func(row, pin uint32) {
		list, lane := &byPart[p.Refining.Parts[pin]], p.LaneOf[pin]
		if last := len(*list) - 1; last < 0 || (*list)[last].row != row {
			*list = append(*list, touch{row, lane})
		} else if (*list)[last].lane != lane {
			(*list)[last].lane = 0
		}
	}
	for row := range uint32(b.Len()) {
		neighbors, _ := b.Row(int(row))
		add(row, b.First+row)
		for _, u := range neighbors {
			add(row, u)
		}
	}
	return byPart
}

func (p *volumeLaneParams) problem(lane volumeLane, pieces iter.Seq[*laneRows]) volume.Problem {
	r := &p.Refining
	problem := volume.Problem{Group: lane.Group, Limits: &r.Limits, Room: r.Room}
	if lane.IsSlice {
		problem.Outside = make([]uint8, len(r.Parts))
		problem.Limits = laneLimits(&r.Limits, r.Vertices.Loads(r.Parts, r.Limits.K), lane.Slice, lane.Slices)
	}
	var held []laneRows
	for piece := range pieces {
		if lane.IsSlice {
			copy(problem.Outside[piece.First:], piece.Outside)
		}
		held = append(held, laneRows{Vertices: piece.Vertices, Ends: piece.Ends, Targets: piece.Targets})
		problem.Room -= 4 * int64(len(piece.Targets))
	}
	problem.Rows = func(visit func(v uint32, neighbors []uint32)) error {
		for _, rows := range held {
			var start uint32
			for i, end := range rows.Ends {
				visit(rows.Vertices[i], rows.Targets[start:end])
				start = end
			}
		}
		return nil
	}
	return problem
}
