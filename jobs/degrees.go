package jobs

import (
	"context"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

// degreeTable is what the driver needs to know of a level's lists to divide them among tasks.
type degreeTable struct {
	Degrees []uint32
	Strata  []int8
}

type degreesParams struct {
	Shape graph.Shape
	Sizes []int64
}

var vertexDegreesJob = mr.RegisterMap(mr.MapOnly[degreesParams, *graph.Block, degreeTable]{
	Name:        "vertex-degrees",
	Description: "find each vertex's degree and density, to divide the graph into even lanes",
	Params:      []mr.Param{lane.ShapeParam("shape")},
	Map: func(_ *mr.Task, p *degreesParams, in mr.Split[*graph.Block], emit func(degreeTable)) error {
		for b := range in.All() {
			emit(degreeTable{b.Degrees(), coarsen.Strata(graph.Assemble(p.Shape, []*graph.Block{b}), p.Sizes)})
		}
		return nil
	},
})

// degreeCache keeps a level's table for as long as the level has the same blocks.
type degreeCache struct {
	blocks mr.Dataset[*graph.Block]
	table  *degreeTable
}

func (l *Level) knownDegrees() *degreeTable {
	if l.degrees.blocks != l.Blocks {
		return nil
	}
	return l.degrees.table
}

func (l *Level) degreeTable(ctx context.Context, env *Env) (*degreeTable, error) {
	if table := l.knownDegrees(); table != nil {
		return table, nil
	}
	sizes, _ := coarsen.Sizes(&l.Vertices)
	blocks, _, err := vertexDegreesJob.Run(ctx, env.Engine(l.Edges()), &degreesParams{l.Shape, sizes}, l.Blocks)
	if err != nil {
		return nil, err
	}
	defer blocks.Release()
	table := &degreeTable{make([]uint32, 0, l.Shape.N), make([]int8, 0, l.Shape.N)}
	for i := range blocks.Len() {
		block, err := blocks.At(i)
		if err != nil {
			return nil, err
		}
		table.Degrees, table.Strata = append(table.Degrees, block.Degrees...), append(table.Strata, block.Strata...)
	}
	l.degrees = degreeCache{l.Blocks, table}
	return table, nil
}

// Degrees returns each vertex's number of neighbours. The first call takes a job.
func (l *Level) Degrees(ctx context.Context, env *Env) ([]uint32, error) {
	table, err := l.degreeTable(ctx, env)
	if err != nil {
		return nil, err
	}
	return table.Degrees, nil
}

// Lanes divides the level into lanes of about equally many edges, for tasks that keep
// stateBytes for each vertex of the level. The plan is for kerf's own jobs, and may change.
func (l *Level) Lanes(ctx context.Context, env *Env, laneEdges, stateBytes int64) (lane.Plan, error) {
	plan := lane.Divide(env.Room(), l.Shape, laneEdges, stateBytes)
	if l.Shape.Arcs <= lane.Arcs(laneEdges) {
		return plan, nil
	}
	degrees, err := l.Degrees(ctx, env)
	if err != nil {
		return plan, err
	}
	l.laneArcs = lane.Arcs(laneEdges)
	return plan.Even(degrees, l.laneArcs), nil
}

// evenShift lowers the shift of a coarse shape until the lists that the level
// sends to one coarse block fit in a lane. A level that is one lane leaves it.
func (l *Level) evenShift(names []uint32, coarse graph.Shape) uint8 {
	table := l.knownDegrees()
	if table == nil || l.laneArcs == 0 {
		return coarse.Shift
	}
	sent := make([]uint32, coarse.N)
	for v, name := range names {
		sent[name] += min(table.Degrees[v], ^sent[name])
	}
	var halvings uint8
	for block := range coarse.Blocks() {
		lo, hi := coarse.BlockRange(block)
		halvings = max(halvings, lane.Halvings(sent[lo:hi], coarse.Shift, l.laneArcs))
	}
	return coarse.Shift - halvings
}
