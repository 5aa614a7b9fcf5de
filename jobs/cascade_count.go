package jobs

import (
	"iter"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/mr"
)

type countParams struct {
	Shape          graph.Shape
	RecordsPerTask int             `chain:"split"`
	Tries          bool            // as in frequency.Table
	Network        *spread.Network // for a run that is not followed by the blocks in its split
	Starts         []int           // the first record of each split, in place of RecordsPerTask
	Samplers       int             // the most that a task runs at once, or 0 if the input has no runs
}

// The memory of sampling in a task: a block that is being read, the graph, and each sampler.
func (p *countParams) blockBytes() int64 { return 48 * p.Shape.Arcs / int64(max(1, p.Shape.Blocks())) }

func (p *countParams) networkBytes() int64 {
	if p.Tries {
		return 4*int64(p.Shape.N) + 8*p.Shape.Arcs
	}
	return 8*int64(p.Shape.N) + 12*p.Shape.Arcs
}

func (p *countParams) samplerBytes() int64 {
	return spread.SamplerBytesPerVertex*int64(p.Shape.N) + 4*p.Shape.Arcs
}

func (p *countParams) taskBytes() int64 {
	if p.Samplers == 0 {
		return p.blockBytes()
	}
	return p.blockBytes() + p.networkBytes() + int64(p.Samplers)*p.samplerBytes()
}

const (
	visitsCounter = "arcs visited"
	// These are the uses in groups 0 and 1, and the sum over the arcs of the
	// difference between the two, in units of 1/usesScale.
	usesCounter, gapCounter = "uses times 1024", "difference in uses times 1024"
	usesScale               = 1 << 10
)

// countJob samples the runs among its input, and adds their hits and any others to the blocks.
var countJob = mr.Register(mr.MapReduce[countParams, frequency.Record, *frequency.Counts, frequency.Record]{
	Name:        "count-cascades",
	Description: "sample cascades, and count how often they use each arc",
	Params: []mr.Param{
		lane.ShapeParam("shape"),
		{Name: "network", Usage: "the whole graph, unless its blocks follow each run to sample"},
	},
	RecordsPerTask: func(p *countParams) int { return p.RecordsPerTask },
	Splits:         func(p *countParams) []int { return p.Starts },
	MapMemory:      (*countParams).taskBytes,
	Map: func(t *mr.Task, p *countParams, in mr.Split[frequency.Record], emit func(string, *frequency.Counts)) error {
		for r := range in.All() {
			switch {
			case r.Counts != nil:
				emit(mr.IndexKey(r.Counts.Block), r.Counts)
			case r.Run != nil && p.Network != nil:
				sampleRun(t, p, p.Network, r.Run, emit)
			case r.Run != nil:
				if network := readNetwork(r.Run.Sampling.Model, p.Shape, in); len(network.Offsets) > p.Shape.N {
					sampleRun(t, p, network, r.Run, emit)
				}
				return t.Context().Err()
			}
		}
		return t.Context().Err()
	},
	Combine:   func(_ *countParams, _ string, a, b *frequency.Counts) *frequency.Counts { return a.Plus(b) },
	Reducers:  func(p *countParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[countParams],
	Reduce: func(t *mr.Task, p *countParams, key string, shares iter.Seq[*frequency.Counts], emit func(frequency.Record)) error {
		emit(sumHits(t, key, shares, p.Tries))
		return nil
	},
})

// readNetwork joins the blocks of a split. It lacks some if the task has failed.
func readNetwork(model spread.Model, shape graph.Shape, in mr.Split[frequency.Record]) *spread.Network {
	return spread.NewNetwork(model, shape, func(yield func(*graph.Block) bool) {
		for r := range in.All() {
			if r.Counts != nil && !yield(r.Counts.Arcs) {
				return
			}
		}
	})
}

func sampleRun(t *mr.Task, p *countParams, network *spread.Network, run *spread.Run, emit func(string, *frequency.Counts)) {
	samplers := make([]*spread.Sampler, max(1, min(p.Samplers, t.Workers(), run.Len())))
	parallel.For(len(samplers), len(samplers), 1, func(_, i, _ int) {
		samplers[i] = spread.NewSampler(network)
		for batch := i; batch < run.Len() && t.Context().Err() == nil; batch += len(samplers) {
			samplers[i].Run(run.Batch(batch))
		}
		t.Count(visitsCounter, samplers[i].Visits)
	})
	hits := samplers[0].Hits
	for _, other := range samplers[1:] {
		for arc, count := range other.Hits {
			hits[arc] += count
		}
	}
	for block := range p.Shape.Blocks() {
		lo, hi := p.Shape.BlockRange(block)
		c := &frequency.Counts{Block: block, Hits: make([][]uint32, run.Group+1)}
		c.Hits[run.Group] = hits[network.Offsets[lo]:network.Offsets[hi]]
		emit(mr.IndexKey(block), c)
	}
}

// sumHits adds up a block's hits, and counts how far groups 0 and 1 differ.
func sumHits(t *mr.Task, key string, shares iter.Seq[*frequency.Counts], tries bool) frequency.Record {
	c := frequency.Sum(key, shares)
	first, second := c.Group(0), c.Group(1)
	var uses, gap float64
	for arc, probability := range c.Arcs.Weights {
		var a, b float64
		if first != nil {
			a = float64(first[arc])
		}
		if second != nil {
			b = float64(second[arc])
		}
		if tries {
			a, b = a*frequency.Probability(probability), b*frequency.Probability(probability)
		}
		uses, gap = uses+a+b, gap+math.Abs(a-b)
	}
	t.Count(usesCounter, int64(math.Ceil(uses*usesScale)))
	t.Count(gapCounter, int64(gap*usesScale))
	return frequency.Record{Counts: c}
}
