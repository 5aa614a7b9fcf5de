package jobs

import (
	"context"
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

// stream samples runs on a graph that no task can hold, as many batches at a time as fit.
func (s *sampler) stream(ctx context.Context, runs []spread.Run) error {
	const mostWaves = 256
	n := s.table.Shape.N
	together := int(min(mostWaves, max(1, s.env.Room()/2/(spread.WaveBytesPerVertex*int64(n)))))
	p := new(stepParams)
	for _, r := range runs {
		for b := range r.Batches {
			p.Waves, p.Groups = append(p.Waves, spread.NewWave(s.Model, n, b)), append(p.Groups, r.Group)
			if len(p.Waves) < together {
				continue
			}
			if err := s.runWaves(ctx, p); err != nil {
				return err
			}
		}
	}
	return s.runWaves(ctx, p)
}

// runWaves runs a job for each step until no wave is left.
func (s *sampler) runWaves(ctx context.Context, p *stepParams) error {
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
	for len(p.Waves) > 0 {
		s.visits += int64(len(p.Waves)) * table.Shape.Arcs
		step, _, err := stepJob.Run(ctx, table.Engine(s.env), p, table.Blocks)
		if err != nil {
			return err
		}
		steps = append(steps, step)
		if err := s.absorb(p, step); err != nil {
			return err
		}
		if len(p.Waves) == 0 || len(steps) == stepsPerSum {
			if err := s.add(ctx, countParams{RecordsPerTask: min(len(steps), 4)}, steps...); err != nil {
				return err
			}
			release()
		}
	}
	return nil
}

// absorb gives the waves their new frontiers, and drops those that have none.
func (s *sampler) absorb(p *stepParams, step mr.Dataset[frequency.Record]) error {
	for _, wave := range p.Waves {
		wave.Advance()
	}
	alive := make([]bool, len(p.Waves))
	for block := range s.table.Shape.Blocks() {
		r, err := step.At(2 * block)
		if err != nil {
			return err
		}
		first, _ := s.table.Shape.BlockRange(block)
		for i, fresh := range r.Fresh {
			p.Waves[i].Absorb(first, fresh)
			alive[i] = alive[i] || len(fresh) > 0
		}
	}
	for i := len(alive) - 1; i >= 0; i-- {
		if !alive[i] {
			p.Waves, p.Groups = slices.Delete(p.Waves, i, i+1), slices.Delete(p.Groups, i, i+1)
		}
	}
	return nil
}
