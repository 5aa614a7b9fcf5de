package jobs

import (
	"context"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

// waveTiles lets every wave meet every block. The split of one task has a few waves, which it holds, and then a lane of blocks.
type waveTiles struct {
	Starts          []int // the first record of each split
	Together, Lanes int
}

func (t *waveTiles) firstWave(task int) int { return task / t.Lanes * t.Together }

func (t *waveTiles) taskBytes(shape graph.Shape) int64 {
	return int64(t.Together)*spread.WaveBytesPerVertex*int64(shape.N) + (&countParams{Shape: shape}).blockBytes()
}

// tile returns the input of a job on waveTiles.
func (s *sampler) tile(waves mr.Dataset[frequency.Record]) (waveTiles, mr.Dataset[frequency.Record]) {
	const mostTogether, leastLanes, laneArcs = 8, 8, 1 << 24
	shape := s.table.Shape
	n, blocks := int64(shape.N), shape.Blocks()
	tiles := waveTiles{
		Together: int(min(mostTogether, max(1, s.env.Room()/2/(spread.WaveBytesPerVertex*n)))),
		// With fewer arcs in a lane than the graph has vertices, reading the waves would take most of the time.
		Lanes: min(blocks, int(max(leastLanes, shape.Arcs/max(n, laneArcs)))),
	}
	var splits []mr.Dataset[frequency.Record]
	records := 0
	for first := 0; first < waves.Len(); first += tiles.Together {
		for lane := range tiles.Lanes {
			split := mr.Concat(waves.Slice(first, min(waves.Len(), first+tiles.Together)), s.table.Blocks.Slice(lane*blocks/tiles.Lanes, (lane+1)*blocks/tiles.Lanes))
			splits, tiles.Starts, records = append(splits, split), append(tiles.Starts, records), records+split.Len()
		}
	}
	return tiles, mr.Concat(splits...)
}

type waveParams struct {
	Shape graph.Shape
	// Tiles has the Broad waves. After them come the Narrow ones and the hits so far, one in each split, which only pass through.
	Tiles         waveTiles
	Broad, Narrow int
	// A wave is narrow if none of its samples expects more than FringeArcs live arcs to new vertices, by these Inflows.
	FringeArcs int64
	Inflows    []float32
}

func (p *waveParams) waves() int { return p.Broad + p.Narrow }

// wavesJob moves all broad waves one step. Its output has each wave twice, first without
// its vertices for the driver to read, and then each block's hits so far.
var wavesJob = mr.Register(mr.MapReduce[waveParams, frequency.Record, frequency.Record, frequency.Record]{
	Name:        "cascade-waves",
	Description: "move all broad cascades one step along the arcs",
	Params:      []mr.Param{lane.ShapeParam("shape"), {Name: "tiles.lanes", Usage: "how many tasks share the blocks for one wave", Required: true}},
	Splits:      func(p *waveParams) []int { return p.Tiles.Starts },
	MapMemory:   func(p *waveParams) int64 { return p.Tiles.taskBytes(p.Shape) },
	Map:         stepWaves,
	Reducers:    func(p *waveParams) int { return p.waves() + p.Tiles.Lanes },
	Partition: func(p *waveParams, key string, _ int) int {
		i := mr.KeyIndex(key)
		return min(i, p.waves()+i%p.Tiles.Lanes)
	},
	ReduceMemory: func(p *waveParams) int64 { return (&waveTiles{Together: 2}).taskBytes(p.Shape) },
	Reduce: func(_ *mr.Task, p *waveParams, key string, shares iter.Seq[frequency.Record], emit func(frequency.Record)) error {
		i := mr.KeyIndex(key)
		if i >= p.waves() {
			emit(frequency.Record{Counts: frequency.SumSparse(i-p.waves(), func(yield func(*frequency.Counts) bool) {
				shares(func(r frequency.Record) bool { return yield(r.Counts) })
			})})
			return nil
		}
		w := p.absorb(shares)
		summary := w
		summary.Wave = nil
		emit(frequency.WaveRecord(summary))
		emit(frequency.WaveRecord(w))
		return nil
	},
})

func stepWaves(t *mr.Task, p *waveParams, in mr.Split[frequency.Record], emit func(string, frequency.Record)) error {
	var held stepParams
	first, tiles := p.Tiles.firstWave(t.Index()), (p.Broad+p.Tiles.Together-1)/p.Tiles.Together*p.Tiles.Lanes
	for r := range in.All() {
		switch {
		case t.Index() >= tiles+p.Narrow:
			emit(mr.IndexKey(p.waves()+r.Counts.Block), r)
		case t.Index() >= tiles:
			emit(mr.IndexKey(p.Broad+t.Index()-tiles), r)
		case r.IsWave():
			w := r.Worlds()
			if w.Wave == nil {
				w.Wave = spread.NewWave(w.Run.Sampling.Model, p.Shape.N, w.Run.Batch(0))
			}
			if t.Index()%p.Tiles.Lanes == 0 {
				emit(mr.IndexKey(first+len(held.Waves)), frequency.WaveRecord(w))
			}
			held.Waves, held.Groups = append(held.Waves, w.Wave), append(held.Groups, w.Run.Group)
		default:
			fresh, hits := held.step(t.Context(), r.Counts)
			for i := range fresh {
				emit(mr.IndexKey(first+i), frequency.Record{Counts: &frequency.Counts{Block: hits.Block}, Fresh: [][]uint64{fresh[i]}})
			}
			emit(mr.IndexKey(p.waves()+hits.Block), frequency.Record{Counts: hits})
		}
	}
	return t.Context().Err()
}

// absorb takes a wave, and then what each block has newly reached.
func (p *waveParams) absorb(shares iter.Seq[frequency.Record]) (w spread.Worlds) {
	for r := range shares {
		if !r.IsWave() {
			first, _ := p.Shape.BlockRange(r.Counts.Block)
			w.Wave.Absorb(first, r.Fresh[0])
		} else if w = r.Worlds(); w.FringeArcs > 0 {
			return w
		} else {
			w.Wave = w.Wave.Next()
		}
	}
	if w.Used, w.Seed = w.Wave.Alive(), w.Wave.Seed; w.Used != 0 && p.FringeArcs > 0 {
		w.FringeArcs = w.Wave.FringeArcs(w.Used, p.Inflows, p.FringeArcs)
	}
	return w
}

type stepParams struct {
	Waves  []*spread.Wave
	Groups []int // of each wave, rising
}

// step returns the vertices of a block that each wave newly reaches, and the hits.
func (p *stepParams) step(ctx context.Context, block *frequency.Counts) (fresh [][]uint64, found *frequency.Counts) {
	hits := make([]uint32, len(block.Arcs.Targets))
	fresh, found = make([][]uint64, len(p.Waves)), &frequency.Counts{Block: block.Block}
	for i := 0; i < len(p.Waves) && ctx.Err() == nil; i++ {
		fresh[i] = p.Waves[i].Step(block.Arcs, hits)
		if i+1 == len(p.Waves) || p.Groups[i+1] != p.Groups[i] {
			found.Sparse = append(found.Sparse, frequency.TakeSparse(p.Groups[i], hits))
		}
	}
	return fresh, found
}

// This job is for chain files, which give the waves as parameters. It emits two records for each block.
var _ = mr.RegisterMap(mr.MapOnly[stepParams, frequency.Record, frequency.Record]{
	Name:        "cascade-step",
	Description: "move sampled cascades one step along the arcs",
	Params: []mr.Param{
		{Name: "waves", Usage: "the cascades under way", Required: true},
		{Name: "groups", Usage: "the group of samples of each wave", Required: true},
	},
	Map: func(t *mr.Task, p *stepParams, in mr.Split[frequency.Record], emit func(frequency.Record)) error {
		for r := range in.All() {
			fresh, hits := p.step(t.Context(), r.Counts)
			emit(frequency.Record{Fresh: fresh})
			emit(frequency.Record{Counts: hits})
		}
		return t.Context().Err()
	},
})
