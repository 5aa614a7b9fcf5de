package cascade

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// footprint is what a command needs beside its graph's ids and its log.
type footprint struct {
	perVertex int64 // in the driver
	laneEdges int64
	groups    int64 // the most groups whose hits a table keeps apart
}

// usualBlockArcs is a generous size for a block of a graph that has not been read.
const usualBlockArcs = 1 << 21

// The memory for each vertex: of a partition, of sampling a graph that no task can hold, and of
// a log's two counts and the priors that are made of them.
const partsBytes, samplingBytes, logBytes = 4, 72, 7 * 4

func (c *Command) footprint() footprint {
	// The result and two rivals, before and after they are refined, wait while they are recombined.
	f := footprint{perVertex: memory.PartitionBytesPerVertex + 6*partsBytes, groups: 2, laneEdges: c.LaneEdges}
	if c.Compare || c.Workload.Log != "" {
		f.groups = frequency.HeldOut + frequency.IntervalGroups
	}
	if c.BalanceLoad {
		f.perVertex += 2 * 16 // two weights, in the graphs of the result and of a rival
	}
	if c.Repartition.Initial != "" {
		f.perVertex += 4 * partsBytes
	}
	return f
}

// taskBytes is the memory of a task on a block of that many arcs. The block is held as it
// was read, decoded, weighed, and routed to the other ends of its arcs.
func (f footprint) taskBytes(arcs int64) int64 { return (56 + 12*f.groups) * arcs }

// blockSizesJob finds the arcs of each block. One with hubs has many times the mean.
var blockSizesJob = mr.RegisterMap(mr.MapOnly[struct{}, *graph.Block, int64]{
	Name:        "block-sizes",
	Description: "count each block's arcs",
	Map: func(_ *mr.Task, _ *struct{}, in mr.Split[*graph.Block], emit func(int64)) error {
		for b := range in.All() {
			emit(int64(len(b.Targets)))
		}
		return nil
	},
})

// fit refuses a budget that lacks room for the driver and one task. Otherwise
// it returns an Env that knows what the driver holds.
func (c *workloadGraph) fit(ctx context.Context, env *jobs.Env, f footprint, path string) (*jobs.Env, error) {
	held := c.IDs.Bytes() + 8*int64(len(c.Vertices.Weights)) + f.perVertex*int64(c.Shape.N)
	what := fmt.Sprintf("the %d vertices and %d edges of %s", c.Shape.N, c.Edges(), path)
	sizes, err := blockSizesJob.Collect(ctx, env.Engine(c.Shape.Arcs), nil, c.Blocks)
	if err != nil {
		return nil, err
	}
	each := f.taskBytes(slices.Max(append(sizes, 1)))
	if c.log != nil {
		held, each = held+logBytes*int64(c.Shape.N), max(each, c.log.buckets(c.Shape.N).Bytes())
		what = fmt.Sprintf("%s, with the %d rows of the log,", what, c.log.Rows)
	} else { // the driver's state for partitioning is not there yet
		each = max(each, (samplingBytes-f.perVertex)*int64(c.Shape.N))
	}
	if err := env.Memory.Require(held+each, what); err != nil {
		return nil, err
	}
	return env.Holding(held - memory.PartitionBytesPerVertex*int64(c.Shape.N)), nil // the partitioner counts its own
}
