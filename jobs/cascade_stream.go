package jobs

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/mr"
)

type stepParams struct {
	Waves  []*spread.Wave
	Groups []int // of each wave, rising
}

// stepJob moves every wave one step. It emits two records for each block: the
// newly reached vertices, which the driver reads, and the hits, which it does not.
var stepJob = mr.RegisterMap(mr.MapOnly[stepParams, frequency.Record, frequency.Record]{
	Name:        "cascade-step",
	Description: "move sampled cascades one step along the arcs",
	Params: []mr.Param{
		{Name: "waves", Usage: "the cascades under way", Required: true},
		{Name: "groups", Usage: "the group of samples of each wave", Required: true},
	},
	Map: func(t *mr.Task, p *stepParams, in mr.Split[frequency.Record], emit func(frequency.Record)) error {
		for r := range in.All() {
			b, found := r.Counts.Arcs, &frequency.Counts{Block: r.Counts.Block}
			hits, fresh := make([]uint32, len(b.Targets)), make([][]uint64, len(p.Waves))
			for i, wave := range p.Waves {
				if err := t.Context().Err(); err != nil {
					return err
				}
				fresh[i] = wave.Step(b, hits)
				if i+1 == len(p.Waves) || p.Groups[i+1] != p.Groups[i] {
					found.Sparse = append(found.Sparse, takeSparse(p.Groups[i], hits))
				}
			}
			emit(frequency.Record{Fresh: fresh})
			emit(frequency.Record{Counts: found})
		}
		return nil
	},
})

// takeSparse moves the hits that are not 0 out of a column.
func takeSparse(group int, column []uint32) frequency.SparseHits {
	size := 0
	for _, hits := range column {
		size += int(min(1, hits))
	}
	n := frequency.SparseHits{Group: group, Arcs: make([]uint32, 0, size), Hits: make([]uint32, 0, size)}
	for arc, hits := range column {
		if hits != 0 {
			n.Arcs, n.Hits = append(n.Arcs, uint32(arc)), append(n.Hits, hits)
		}
	}
	clear(column)
	return n
}

// mostLiveArcs is how many a world of that many vertices may have. It does not follow the memory, so that the samples do not.
func mostLiveArcs(n int) int64 { return min(4*int64(n), math.MaxInt32) }

// prepareToStream lists the arcs at their heads, and chooses between worlds and waves. With well over one
// live arc for each vertex, cascades are broad, and a wave's 64 at once are far cheaper than a search of each.
func (s *sampler) prepareToStream(ctx context.Context) error {
	if err := s.table.Reverse(ctx, s.env); err != nil {
		return err
	}
	scores, err := s.table.Score(ctx, s.env, []frequency.Weighing{{Probability: 1}})
	if err != nil {
		return err
	}
	if s.liveArcs = int64(scores[0][0]); s.liveArcs > min(int64(s.table.Shape.N)*5/4, math.MaxInt32) {
		s.inflows, err = s.table.Inflows(ctx, s.env)
	}
	return err
}

// stream is sampleTo on a graph that no task can hold.
func (s *sampler) stream(ctx context.Context, total int64) error {
	if s.inflows != nil {
		return s.stepRuns(ctx, s.runsTo(total, 1))
	}
	if s.sharing == 0 && total > s.step() { // the first batches show how large cascades are
		if err := s.searchRuns(ctx, s.runsTo(s.step(), 1)); err != nil {
			return err
		}
	}
	return s.searchRuns(ctx, s.runsTo(total, 1))
}

// stepRuns samples runs as waves, as many at a time as fit.
func (s *sampler) stepRuns(ctx context.Context, runs []spread.Run) error {
	n := s.table.Shape.N
	room := min(s.env.Room()/2, s.env.Room()-spread.WorldBytes(n, mostLiveArcs(n)))
	together := int(min(mostWorlds, max(1, room/(spread.WaveBytesPerVertex*int64(n)))))
	var waves []spread.Worlds
	for _, r := range runs {
		for _, w := range r.Worlds(1) {
			w.Wave = spread.NewWave(s.Model, n, w.Run.Batch(0))
			if waves = append(waves, w); len(waves) < together {
				continue
			}
			if err := s.runWaves(ctx, waves); err != nil {
				return err
			}
			waves = nil
		}
	}
	return s.runWaves(ctx, waves)
}

// runWaves runs a job for each step while the waves are broad. They mostly reach
// all but a fringe of the graph in a few steps. Worlds of that fringe fit in a task, which does the rest.
func (s *sampler) runWaves(ctx context.Context, waves []spread.Worlds) error {
	const stepsPerSum = 32
	table := s.table
	var steps []mr.Dataset[frequency.Record]
	release := func() {
		for _, step := range steps {
			step.Release()
		}
		steps = nil
	}
	defer release()
	var narrow []spread.Worlds
	var fringeArcs int64
	for taken := 1; len(waves) > 0; taken++ {
		s.visits += int64(len(waves)) * table.Shape.Arcs
		p := new(stepParams)
		for _, w := range waves {
			p.Waves, p.Groups = append(p.Waves, w.Wave), append(p.Groups, w.Run.Group)
		}
		step, _, err := stepJob.Run(ctx, table.Engine(s.env), p, table.Blocks)
		if err != nil {
			return err
		}
		steps = append(steps, step)
		if err := s.absorb(p.Waves, step); err != nil {
			return err
		}
		// A large fringe costs more than a few steps, so the limit rises with those.
		fringeArcs = min(int64(table.Shape.N)*int64(taken/3-1), mostLiveArcs(table.Shape.N))
		waves = slices.DeleteFunc(waves, func(w spread.Worlds) bool {
			if w.Used = w.Wave.Alive(); w.Used != 0 && fringeArcs > 0 && w.Wave.HasAtMost(fringeArcs, w.Used, s.inflows) {
				w.Seed = w.Wave.Seed
				narrow = append(narrow, w)
				return true
			}
			return w.Used == 0
		})
		if len(waves) == 0 || len(steps) == stepsPerSum {
			if err := s.add(ctx, countParams{RecordsPerTask: min(len(steps), 4)}, steps...); err != nil {
				return err
			}
			release()
		}
	}
	if narrow == nil {
		return nil
	}
	s.visits += int64(len(narrow)) * 2 * table.Shape.Arcs
	_, err := s.search(ctx, narrow, fringeArcs)
	return err
}

// absorb gives the waves their new frontiers.
func (s *sampler) absorb(waves []*spread.Wave, step mr.Dataset[frequency.Record]) error {
	for _, wave := range waves {
		wave.Advance()
	}
	for block := range s.table.Shape.Blocks() {
		r, err := step.At(2 * block)
		if err != nil {
			return err
		}
		first, _ := s.table.Shape.BlockRange(block)
		for i, fresh := range r.Fresh {
			waves[i].Absorb(first, fresh)
		}
	}
	return nil
}
