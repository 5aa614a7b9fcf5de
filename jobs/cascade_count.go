package jobs

import (
	"iter"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

type countParams struct {
	Shape          graph.Shape
	RecordsPerTask int             `chain:"split"`
	Tries          bool            // as in frequency.Table
	Network        *spread.Network // needed only if the input has runs to sample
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
		{Name: "network", Usage: "the whole graph, if the input has runs to sample"},
	},
	RecordsPerTask: func(p *countParams) int { return p.RecordsPerTask },
	Map: func(t *mr.Task, p *countParams, in mr.Split[frequency.Record], emit func(string, *frequency.Counts)) error {
		for r := range in.All() {
			if r.Counts != nil {
				emit(mr.IndexKey(r.Counts.Block), r.Counts)
			} else if r.Run != nil {
				sampleRun(t, p, r.Run, emit)
			}
		}
		return t.Context().Err()
	},
	Combine:   func(_ *countParams, _ string, a, b *frequency.Counts) *frequency.Counts { return a.Plus(b) },
	Reducers:  func(p *countParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[countParams],
	Reduce: func(t *mr.Task, p *countParams, key string, shares iter.Seq[*frequency.Counts], emit func(frequency.Record)) error {
		sum := frequency.Sum(key, shares)
		compareHalves(t, sum, p.Tries)
		emit(frequency.Record{Counts: sum})
		return nil
	},
})

func sampleRun(t *mr.Task, p *countParams, run *spread.Run, emit func(string, *frequency.Counts)) {
	sampler := spread.NewSampler(p.Network)
	for b := range run.Batches {
		if t.Context().Err() != nil {
			return
		}
		sampler.Run(b)
	}
	t.Count(visitsCounter, sampler.Visits)
	for block := range p.Shape.Blocks() {
		lo, hi := p.Shape.BlockRange(block)
		c := &frequency.Counts{Block: block, Hits: make([][]uint32, run.Group+1)}
		c.Hits[run.Group] = sampler.Hits[p.Network.Offsets[lo]:p.Network.Offsets[hi]]
		emit(mr.IndexKey(block), c)
	}
}

func compareHalves(t *mr.Task, c *frequency.Counts, tries bool) {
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
}
