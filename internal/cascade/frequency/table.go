// Package frequency keeps how often re-shares use each arc of a graph, and turns
// that into the costs of edges. The uses come from a log, from an earlier run, or
// from the samples of jobs.CountCascades.
package frequency

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Table is a directed graph with each arc's probability and hits (see spread.Model).
// Samples, or logged items, fall into independent groups, which are counted
// apart so that their differences tell the error. The caller releases it.
type Table struct {
	Shape  graph.Shape
	Blocks mr.Dataset[Record] // record i has the Counts of block i
	// Samples has the number of samples or items in each group.
	Samples []int64
	// Tries says that a hit is a try at an arc, which is worth the arc's probability, and not a use.
	Tries bool

	reversed   bool    // arcs are listed at their heads
	usesPerHit float64 // below 1 if hits are in fixed point
}

// Release gives the blocks back to the engine.
func (table *Table) Release() { table.Blocks.Release() }

// Engine returns where jobs on the table run.
func (table *Table) Engine(env *runenv.Env) mr.Engine { return env.Engine(table.Shape.Arcs) }

// Replace releases the table's blocks, and takes others in their place.
func (table *Table) Replace(blocks mr.Dataset[Record]) {
	table.Blocks.Release()
	table.Blocks = blocks
}

type addParams struct {
	Shape          graph.Shape
	RecordsPerTask int
}

var addJob = mr.Register(mr.MapReduce[addParams, Record, *Counts, Record]{
	Name:           "add-hits",
	Description:    "add up the counted uses of each block's arcs",
	Params:         []mr.Param{lane.ShapeParam("shape")},
	RecordsPerTask: func(p *addParams) int { return p.RecordsPerTask },
	Map: func(_ *mr.Task, _ *addParams, in mr.Split[Record], emit func(string, *Counts)) error {
		for r := range in.All() {
			if r.Counts != nil {
				emit(mr.IndexKey(r.Counts.Block), r.Counts)
			}
		}
		return nil
	},
	Combine:   func(_ *addParams, _ string, a, b *Counts) *Counts { return a.Plus(b) },
	Reducers:  func(p *addParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[addParams],
	Reduce: func(_ *mr.Task, _ *addParams, key string, shares iter.Seq[*Counts], emit func(Record)) error {
		emit(Record{Counts: Sum(key, shares)})
		return nil
	},
})

// add adds the Counts among some records to the table.
func (table *Table) add(ctx context.Context, env *runenv.Env, hits mr.Dataset[Record], recordsPerTask int) error {
	blocks, _, err := addJob.Run(ctx, table.Engine(env), &addParams{table.Shape, recordsPerTask}, mr.Concat(table.Blocks, hits))
	if err == nil {
		table.Replace(blocks)
	}
	return err
}
