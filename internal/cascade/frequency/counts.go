// Package frequency holds the jobs that find how often re-shares use each arc of
// a graph, by sampling or from a log, and turn that into the costs of edges.
package frequency

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// Traffic is a directed graph with the chance of each arc and its hits so far.
// Samples, or logged items, fall into independent groups, which are counted
// apart so that their differences tell the error. The caller releases it.
type Traffic struct {
	Shape graph.Shape
	// Samples has the number of samples or items in each group.
	Samples []int64

	blocks   mr.Dataset[record] // record i has the counts of block i
	reversed bool               // arcs are listed at their heads
	tries    bool               // a hit is worth its arc's chance
	hit      float64            // how many uses a hit stands for, beside that
}

// Release gives the blocks back to the engine.
func (tr *Traffic) Release() { tr.blocks.Release() }

func (tr *Traffic) engine(env *jobs.Env) mr.Engine { return env.Engine(tr.Shape.Arcs) }

func (tr *Traffic) replace(blocks mr.Dataset[record]) {
	tr.blocks.Release()
	tr.blocks = blocks
}

// record is what this package's jobs read and write. One field is set.
type record struct {
	Counts  *counts
	Run     *run         // batches to sample
	Fresh   [][]uint64   // a block's newly reached lanes, for each wave
	Earlier *graph.Block // frequencies from before the graph changed
	Reach   []float64    // the probability that each vertex of a block gets the content
}

// counts is a block with its hits, or some hits on their way to it.
type counts struct {
	Block int
	Arcs  *graph.Block // its weights are chances
	Hits  [][]uint32   // for each group, nil or a number for each arc
	Notes []notes      // hits that are too few for a whole column
}

type notes struct {
	Group      int
	Arcs, Hits []uint32
}

// plus returns the sum of two counts of one block, and changes neither.
func (c *counts) plus(other *counts) *counts {
	sum := &counts{Block: c.Block, Arcs: c.Arcs, Notes: slices.Concat(c.Notes, other.Notes)}
	if other.Arcs != nil {
		sum.Arcs = other.Arcs
	}
	sum.addColumns(c.Hits)
	sum.addColumns(other.Hits)
	return sum
}

func (c *counts) addColumns(columns [][]uint32) {
	for group, column := range columns {
		if column != nil {
			sums := c.column(group, len(column))
			for arc, hits := range column {
				sums[arc] += hits
			}
		}
	}
}

// column returns a group's hits, which are made if need be.
func (c *counts) column(group, arcs int) []uint32 {
	c.Hits = append(c.Hits, make([][]uint32, max(0, group+1-len(c.Hits)))...)
	if c.Hits[group] == nil {
		c.Hits[group] = make([]uint32, arcs)
	}
	return c.Hits[group]
}

// hits returns a group's hits, or nil if it has none.
func (c *counts) hits(group int) []uint32 {
	if group >= len(c.Hits) {
		return nil
	}
	return c.Hits[group]
}

type countParams struct {
	Shape   graph.Shape
	Split   int // records for each map task
	Tries   bool
	Network *spread.Network // for runs
}

const (
	visitsCounter = "arcs visited"
	// These are the uses in groups 0 and 1, and the sum over the arcs of the
	// difference between the two, in units of 1/usesScale.
	usesCounter, gapCounter = "uses times 1024", "difference in uses times 1024"
	usesScale               = 1 << 10
)

// countJob samples the runs among its input, and adds their hits and any others to the blocks.
var countJob = mr.Register(mr.MapReduce[countParams, record, *counts, record]{
	Name:           "count-cascades",
	RecordsPerTask: func(p *countParams) int { return p.Split },
	Map: func(t *mr.Task, p *countParams, in mr.Split[record], emit func(string, *counts)) error {
		for r := range in.All() {
			if r.Counts != nil {
				emit(mr.IndexKey(r.Counts.Block), r.Counts)
			} else if r.Run != nil {
				r.Run.sample(t, p, emit)
			}
		}
		return t.Context().Err()
	},
	Combine:   func(_ *countParams, _ string, a, b *counts) *counts { return a.plus(b) },
	Reducers:  func(p *countParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[countParams],
	Reduce: func(t *mr.Task, p *countParams, key string, shares iter.Seq[*counts], emit func(record)) error {
		sum := &counts{Block: mr.KeyIndex(key)}
		for share := range shares {
			if share.Arcs != nil { // the first share, since the blocks lead the input
				sum.Arcs = share.Arcs
			}
			sum.addColumns(share.Hits)
			for _, n := range share.Notes {
				column := sum.column(n.Group, len(sum.Arcs.Targets))
				for i, arc := range n.Arcs {
					column[arc] += n.Hits[i]
				}
			}
		}
		sum.compareHalves(t, p.Tries)
		emit(record{Counts: sum})
		return nil
	},
})

func (c *counts) compareHalves(t *mr.Task, tries bool) {
	first, second := c.hits(0), c.hits(1)
	var uses, gap float64
	for arc, chance := range c.Arcs.Weights {
		var a, b float64
		if first != nil {
			a = float64(first[arc])
		}
		if second != nil {
			b = float64(second[arc])
		}
		if tries {
			a, b = a*probability(chance), b*probability(chance)
		}
		uses, gap = uses+a+b, gap+math.Abs(a-b)
	}
	t.Count(usesCounter, int64(math.Ceil(uses*usesScale)))
	t.Count(gapCounter, int64(gap*usesScale))
}

func probability(chance int64) float64 { return float64(chance) / spread.Certain }

// add runs countJob on the blocks and more.
func (tr *Traffic) add(ctx context.Context, engine mr.Engine, p countParams, more ...mr.Dataset[record]) (mr.Counters, error) {
	p.Shape, p.Tries = tr.Shape, tr.tries
	blocks, counters, err := countJob.Run(ctx, engine, &p, mr.Concat(tr.blocks, mr.Concat(more...)))
	if err == nil {
		tr.replace(blocks)
	}
	return counters, err
}
