package frequency

import (
	"context"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// MaxSamples keeps an arc's hits within 32 bits.
const MaxSamples = 1 << 31

// Sampling says what cascades to sample. The same one gives the same hits
// however its samples are divided among rounds and tasks.
type Sampling struct {
	Model spread.Model
	Seed  uint64
	// Bounded makes batches so narrow and independent that equation 19 holds.
	Bounded bool
	// Stream samples a block at a time, even if the graph fits in memory.
	Stream bool
}

func (s Sampling) width() int64 {
	if s.Bounded {
		return spread.BoundLanes
	}
	return spread.Lanes
}

// run is the samples From to To-1 of a group. From is a multiple of the width of a batch.
type run struct {
	Sampling Sampling
	Group    int
	From, To int64
}

func (r *run) batches(yield func(spread.Batch) bool) {
	series := hash.Mix(r.Sampling.Seed, uint64(r.Group))
	for first := r.From; first < r.To; first += r.Sampling.width() {
		b := spread.Batch{Series: series, First: first, Size: int(min(r.Sampling.width(), r.To-first))}
		if r.Sampling.Bounded {
			b.Series, b.First = hash.Mix(series, uint64(first)), 0
		}
		if !yield(b) {
			return
		}
	}
}

func (r *run) sample(t *mr.Task, p *countParams, emit func(string, *counts)) {
	sampler := spread.NewSampler(p.Network)
	for b := range r.batches {
		if t.Context().Err() != nil {
			return
		}
		sampler.Run(b)
	}
	t.Count(visitsCounter, sampler.Visits)
	for block := range p.Shape.Blocks() {
		lo, hi := p.Shape.BlockRange(block)
		c := &counts{Block: block, Hits: make([][]uint32, r.Group+1)}
		c.Hits[r.Group] = sampler.Hits[p.Network.Offsets[lo]:p.Network.Offsets[hi]]
		emit(mr.IndexKey(block), c)
	}
}

// sampler adds samples to a Traffic, round by round.
type sampler struct {
	Sampling
	env     *jobs.Env
	traffic *Traffic
	network *spread.Network // nil if the graph is streamed
	tasks   int64           // the most that fit in memory at once

	visits int64
	// uses is the number of arcs that the samples of groups 0 and 1 used, and
	// gap sums the difference between those groups over the arcs.
	uses, gap float64
}

// newSampler prepares a Traffic without hits for that many groups.
func newSampler(ctx context.Context, env *jobs.Env, tr *Traffic, sampling Sampling, groups int) (*sampler, error) {
	s := &sampler{Sampling: sampling, env: env, traffic: tr}
	tr.Samples, tr.tries = make([]int64, groups), !sampling.Model.Threshold
	n, arcs := int64(tr.Shape.N), tr.Shape.Arcs
	shared, each := 8*n+24*arcs, spread.SamplerBytesPerVertex*n+4*arcs // the blocks are held while they are copied
	s.tasks = (env.Memory.Working() - shared) / each
	if sampling.Stream || s.tasks < int64(groups) || arcs > math.MaxUint32 {
		return s, tr.reverse(ctx, env)
	}
	records, err := tr.blocks.Collect()
	if err != nil {
		return nil, err
	}
	blocks := make([]*graph.Block, len(records))
	for i, r := range records {
		blocks[i] = r.Counts.Arcs
	}
	s.network = spread.NewNetwork(sampling.Model, tr.Shape, blocks)
	return s, nil
}

// step is the least number of samples that gives every group a whole batch.
func (s *sampler) step() int64 { return s.width() * int64(len(s.traffic.Samples)) }

// sampleTo brings the samples to a total. All totals but the last must be multiples of step.
func (s *sampler) sampleTo(ctx context.Context, total int64) error {
	tr := s.traffic
	groups := int64(len(tr.Samples))
	pieces := max(1, s.tasksFor(total)/groups)
	var runs []run
	for group := range tr.Samples {
		from, to := tr.Samples[group], (total+groups-1-int64(group))/groups
		size := ((to-from)/(pieces*s.width()) + 1) * s.width()
		for ; from < to; from += size {
			runs = append(runs, run{s.Sampling, group, from, min(to, from+size)})
		}
		tr.Samples[group] = to
	}
	if s.network == nil {
		return s.stream(ctx, runs)
	}
	records := make([]record, len(runs))
	for i := range runs {
		records[i].Run = &runs[i]
	}
	return s.add(ctx, countParams{Network: s.network}, mr.FromValues(records...))
}

// tasksFor divides a round. A task's hits go through the shuffle, so it should
// visit each arc many times over, and only long rounds get many tasks.
func (s *sampler) tasksFor(total int64) int64 {
	const visitsPerArc, usualTasks, longTask, mostTasks = 12, 32, 1 << 31, 1024
	work := s.workFor(total)
	worthwhile := min(work/visitsPerArc/float64(s.traffic.Shape.Arcs+1), max(usualTasks, work/longTask), mostTasks)
	return min(int64(worthwhile), s.tasks)
}

// workFor predicts the visits that would bring the samples to a total.
func (s *sampler) workFor(total int64) float64 {
	done := s.traffic.Count()
	if done == 0 {
		const visitsPerBatch = 8 // of each arc, if the cascades reach most of the graph
		return float64(total/s.width()) * visitsPerBatch * float64(s.traffic.Shape.Arcs)
	}
	return float64(s.visits) / float64(done) * float64(total-done)
}

func (s *sampler) add(ctx context.Context, p countParams, more ...mr.Dataset[record]) error {
	counters, err := s.traffic.add(ctx, s.traffic.engine(s.env), p, more...)
	s.visits += counters[visitsCounter]
	s.uses, s.gap = float64(counters[usesCounter])/usesScale, float64(counters[gapCounter])/usesScale
	return err
}
