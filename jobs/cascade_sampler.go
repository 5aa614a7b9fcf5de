package jobs

import (
	"context"
	"math"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/mr"
)

// sampler adds samples to a table, round by round.
type sampler struct {
	spread.Sampling
	env   *Env
	table *frequency.Table
	// samplers is how many share a task's copy of the graph, or 0 if no task can hold it.
	samplers int

	// These are for a graph that no task can hold.
	liveArcs int64     // that a world is expected to have
	inflows  []float32 // those to each vertex, if cascades start as waves
	sharing  int64     // the batches that share their worlds, or 0 until the first have been sampled

	visits int64
	// uses is the number of arcs that the samples of groups 0 and 1 used, and
	// gap sums the difference between those groups over the arcs.
	uses, gap float64
}

// newSampler prepares a table without hits for that many groups.
func newSampler(ctx context.Context, env *Env, table *frequency.Table, sampling spread.Sampling, groups int) (*sampler, error) {
	s := &sampler{Sampling: sampling, env: env, table: table}
	table.Samples, table.Tries = make([]int64, groups), !sampling.Model.Threshold
	p := countParams{Shape: table.Shape, Tries: table.Tries, Samplers: 1}
	if p.taskBytes() > env.Room() || table.Shape.Arcs > math.MaxUint32 {
		return s, s.prepareToStream(ctx)
	}
	// Where few tasks fit in one process, its cores share a copy.
	const usualCores = 16
	if s.samplers = 1; env.Room()/p.taskBytes() < usualCores {
		s.samplers = int(min(usualCores, 1+(env.Room()-p.taskBytes())/p.samplerBytes()))
	}
	return s, nil
}

// step is the least number of samples that gives every group a whole batch.
func (s *sampler) step() int64 { return s.Width() * int64(len(s.table.Samples)) }

// sampleTo brings the samples to a total. All totals but the last must be multiples of step.
func (s *sampler) sampleTo(ctx context.Context, total int64) error {
	if s.samplers == 0 {
		return s.stream(ctx, total)
	}
	blocks := s.table.Blocks
	p := countParams{Starts: lists.Identity[int](blocks.Len()), Samplers: s.samplers}
	var splits []mr.Dataset[frequency.Record]
	for i, run := range s.runsTo(total, s.tasksFor(total)) {
		p.Starts = append(p.Starts, blocks.Len()+i*(1+blocks.Len()))
		splits = append(splits, mr.FromValues(frequency.Record{Run: &run}), blocks)
	}
	return s.add(ctx, p, splits...)
}

// runsTo raises the table's Samples to a total, and returns the new ones in about that many runs, or one for each group.
func (s *sampler) runsTo(total, count int64) (runs []spread.Run) {
	groups := int64(len(s.table.Samples))
	pieces := max(1, count/groups)
	for group, from := range s.table.Samples {
		to := (total + groups - 1 - int64(group)) / groups
		size := ((to-from)/(pieces*s.Width()) + 1) * s.Width()
		for ; from < to; from += size {
			runs = append(runs, spread.Run{Sampling: s.Sampling, Group: group, From: from, To: min(to, from+size)})
		}
		s.table.Samples[group] = to
	}
	return runs
}

// tasksFor returns the number of tasks for a round. A task's hits go through the shuffle,
// so it should visit each arc many times over, and only long rounds get many tasks.
func (s *sampler) tasksFor(total int64) int64 {
	const visitsPerArc, usualTasks, longTask, mostTasks = 12, 32, 1 << 31, 1024
	work := s.workFor(total)
	return int64(min(work/visitsPerArc/float64(s.table.Shape.Arcs+1), max(usualTasks, work/longTask), mostTasks))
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
	return s.take(countJob.Run(ctx, s.table.Engine(s.env), &p, mr.Concat(s.table.Blocks, mr.Concat(more...))))
}

// take makes the output of a job that ends in sumHits the table's blocks.
func (s *sampler) take(blocks mr.Dataset[frequency.Record], counters mr.Counters, err error) error {
	if err != nil {
		return err
	}
	s.table.Replace(blocks)
	s.visits += counters[visitsCounter]
	s.uses, s.gap = float64(counters[usesCounter])/usesScale, float64(counters[gapCounter])/usesScale
	return nil
}
