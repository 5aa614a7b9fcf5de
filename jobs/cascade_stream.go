package jobs

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/mr"
)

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

// stepRuns samples runs as waves. Those are kept in data sets, so memory does not limit how many
// go at once. Their number is only kept to where they are a few times the size of the graph.
func (s *sampler) stepRuns(ctx context.Context, runs []spread.Run) error {
	var waves []frequency.Record
	for _, r := range runs {
		for _, w := range r.Worlds(1) {
			waves = append(waves, frequency.WaveRecord(w))
		}
	}
	for some := range slices.Chunk(waves, int(min(mostWorlds, 32+max(1<<28, 2*s.table.Shape.Arcs)/int64(s.table.Shape.N)))) {
		if err := s.runWaves(ctx, mr.FromValues(some...)); err != nil {
			return err
		}
	}
	return nil
}

// runWaves runs a job for each step while any wave is broad. They mostly reach all but a
// fringe of the graph in a few steps. Worlds of that fringe fit in a task, which does the rest.
func (s *sampler) runWaves(ctx context.Context, broad mr.Dataset[frequency.Record]) error {
	shape := s.table.Shape
	var last, narrow, hits mr.Dataset[frequency.Record]
	defer func() { last.Release() }()
	var fringes []spread.Worlds // of narrow
	p := waveParams{Shape: shape}
	for taken := 1; broad.Len() > 0; taken++ {
		s.visits += int64(broad.Len()) * shape.Arcs
		// A large fringe costs more than a few steps, so the limit rises with those.
		if p.FringeArcs = min(int64(shape.N)*int64(taken/3-1), mostLiveArcs(shape.N)); p.FringeArcs > 0 {
			p.Inflows = s.inflows
		}
		var input mr.Dataset[frequency.Record]
		p.Tiles, input = s.tile(broad)
		for i := range narrow.Len() + hits.Len() {
			p.Tiles.Starts = append(p.Tiles.Starts, input.Len()+i)
		}
		p.Broad, p.Narrow = broad.Len(), narrow.Len()
		step, _, err := wavesJob.Run(ctx, s.table.Engine(s.env), new(p), mr.Concat(input, narrow, hits))
		if err != nil {
			return err
		}
		last.Release()
		last, broad, narrow, fringes, hits = step, step.Slice(0, 0), step.Slice(0, 0), nil, step.Slice(2*p.waves(), step.Len())
		for i := 0; i < 2*p.waves(); i += 2 {
			switch summary, err := step.At(i); {
			case err != nil:
				return err
			case summary.Worlds().FringeArcs > 0:
				narrow, fringes = mr.Concat(narrow, step.Slice(i+1, i+2)), append(fringes, summary.Worlds())
			case summary.Worlds().Used != 0:
				broad = mr.Concat(broad, step.Slice(i+1, i+2))
			}
		}
	}
	if err := s.add(ctx, countParams{}, hits); err != nil {
		return err
	}
	s.visits += int64(len(fringes)) * 2 * shape.Arcs
	_, err := s.search(ctx, fringes, narrow, p.FringeArcs)
	return err
}
