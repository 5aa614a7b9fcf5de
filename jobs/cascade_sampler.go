package jobs

import (
	"context"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/mr"
)

// sampler adds samples to a table, round by round.
type sampler struct {
	spread.Sampling
	env     *Env
	table   *frequency.Table
	network *spread.Network // nil if the graph is streamed
	tasks   int64           // the most tasks that fit in memory at once

	visits int64
	// uses is the number of arcs that the samples of groups 0 and 1 used, and
	// gap sums the difference between those groups over the arcs.
	uses, gap float64
}

// newSampler prepares a table without hits for that many groups.
func newSampler(ctx context.Context, env *Env, table *frequency.Table, sampling spread.Sampling, groups int) (*sampler, error) {
	s := &sampler{Sampling: sampling, env: env, table: table}
	table.Samples, table.Tries = make([]int64, groups), !sampling.Model.Threshold
	n, arcs := int64(table.Shape.N), table.Shape.Arcs
	shared, each := 8*n+24*arcs, spread.SamplerBytesPerVertex*n+4*arcs // the blocks are held while they are copied
	s.tasks = (env.Room() - shared) / each
	if s.tasks < int64(groups) || arcs > math.MaxUint32 {
		return s, table.Reverse(ctx, env)
	}
	records, err := table.Blocks.Collect()
	if err != nil {
		return nil, err
	}
	blocks := lists.Map(records, func(r frequency.Record) *graph.Block { return r.Counts.Arcs })
	s.network = spread.NewNetwork(sampling.Model, table.Shape, blocks)
	return s, nil
}

// step is the least number of samples that gives every group a whole batch.
func (s *sampler) step() int64 { return s.Width() * int64(len(s.table.Samples)) }

// sampleTo brings the samples to a total. All totals but the last must be multiples of step.
func (s *sampler) sampleTo(ctx context.Context, total int64) error {
	table := s.table
	groups := int64(len(table.Samples))
	pieces := max(1, s.tasksFor(total)/groups)
	var runs []spread.Run
	for group := range table.Samples {
		from, to := table.Samples[group], (total+groups-1-int64(group))/groups
		size := ((to-from)/(pieces*s.Width()) + 1) * s.Width()
		for ; from < to; from += size {
			runs = append(runs, spread.Run{Sampling: s.Sampling, Group: group, From: from, To: min(to, from+size)})
		}
		table.Samples[group] = to
	}
	if s.network == nil {
		return s.stream(ctx, runs)
	}
	records := make([]frequency.Record, len(runs))
	for i := range runs {
		records[i].Run = &runs[i]
	}
	return s.add(ctx, countParams{Network: s.network}, mr.FromValues(records...))
}

// tasksFor returns the number of tasks for a round. A task's hits go through the shuffle,
// so it should visit each arc many times over, and only long rounds get many tasks.
func (s *sampler) tasksFor(total int64) int64 {
	const visitsPerArc, usualTasks, longTask, mostTasks = 12, 32, 1 << 31, 1024
	work := s.workFor(total)
	worthwhile := min(work/visitsPerArc/float64(s.table.Shape.Arcs+1), max(usualTasks, work/longTask), mostTasks)
	return min(int64(worthwhile), s.tasks)
}

// workFor predicts the visits that would bring the samples to a total.
func (s *sampler) workFor(total int64) float64 {
	done := s.table.Count()
	if done == 0 {
		const visitsPerBatch = 8 // of each arc, if the cascades reach most of the graph
		return float64(total/s.Width()) * visitsPerBatch * float64(s.table.Shape.Arcs)
	}
	return float64(s.visits) / float64(done) * float64(total-done)
}

// add runs countJob on the table's blocks and more.
func (s *sampler) add(ctx context.Context, p countParams, more ...mr.Dataset[frequency.Record]) error {
	p.Shape, p.Tries = s.table.Shape, s.table.Tries
	blocks, counters, err := countJob.Run(ctx, s.table.Engine(s.env), &p, mr.Concat(s.table.Blocks, mr.Concat(more...)))
	if err != nil {
		return err
	}
	s.table.Replace(blocks)
	s.visits += counters[visitsCounter]
	s.uses, s.gap = float64(counters[usesCounter])/usesScale, float64(counters[gapCounter])/usesScale
	return nil
}
