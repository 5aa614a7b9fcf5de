package jobs

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/arcs"
	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/mr"
)

// The three jobs of this file run cascades of any depth on a graph that no task can hold.
// They number a sample by the index of its Worlds, in the high bits, and its place in their Run.
const (
	placeBits  = 24 // enough for spread.MostSharing batches
	mostWorlds = 1 << (32 - placeBits)
)

const reachedCounter = "vertices reached"

type searchParams struct {
	Shape    graph.Shape
	Worlds   []spread.Worlds
	LiveArcs int64     // of one world, about
	Tiles    waveTiles // if the worlds go on from waves
}

var worldsParam = mr.Param{Name: "worlds", Usage: "the draws of live arcs, and their samples", Required: true}

// searchJob brings each world's live arcs to a reducer, which runs its samples to their end.
// A record has vertices as Tails, the samples that reached them as Heads, and spread.Turns as Weights.
var searchJob = mr.Register(mr.MapReduce[searchParams, frequency.Record, spread.LiveArcs, arcs.Batch]{
	Name:        "search-live-arcs",
	Description: "draw which arcs pass content on, and run whole cascades on those",
	Params:      []mr.Param{lane.ShapeParam("shape"), worldsParam},
	Splits:      func(p *searchParams) []int { return p.Tiles.Starts },
	MapMemory:   func(p *searchParams) int64 { return p.Tiles.taskBytes(p.Shape) },
	Map: func(t *mr.Task, p *searchParams, in mr.Split[frequency.Record], emit func(string, spread.LiveArcs)) error {
		held, first := p.Worlds, 0
		if p.Tiles.Lanes > 0 {
			held, first = nil, p.Tiles.firstWave(t.Index())
		}
		for r := range in.All() {
			if r.IsWave() {
				held = append(held, r.Worlds())
			}
			for i := 0; r.Counts != nil && i < len(held) && t.Context().Err() == nil; i++ {
				held[i].Draw(r.Counts.Arcs, func(world int, live spread.LiveArcs) { emit(mr.IndexKey(64*(first+i)+world), live) })
			}
		}
		return t.Context().Err()
	},
	Reducers: func(p *searchParams) int {
		const entriesPerTask, mostTasks = 1 << 23, 1024
		worlds := int64(countWorlds(p.Worlds))
		return int(min(worlds, mostTasks, 1+worlds*(p.LiveArcs+int64(p.Shape.N))/entriesPerTask))
	},
	Partition: func(p *searchParams, key string, reducers int) int {
		i := mr.KeyIndex(key)
		return (i%64*len(p.Worlds) + i/64) % reducers
	},
	ReduceMemory: func(p *searchParams) int64 { return spread.WorldBytes(p.Shape.N, p.LiveArcs) },
	Reduce: func(t *mr.Task, p *searchParams, key string, batches iter.Seq[spread.LiveArcs], emit func(arcs.Batch)) error {
		const batchEntries = 1 << 16
		world, i := spread.NewWorld(p.Shape.N, p.LiveArcs), mr.KeyIndex(key)
		for live := range batches {
			world.Add(live)
		}
		var found arcs.Batch
		flush := func() {
			t.Count(reachedCounter, int64(len(found.Tails)))
			emit(found)
			found = arcs.Batch{}
		}
		p.Worlds[i/64].Search(i%64, world, func(v, sample uint32, turns spread.Turns) {
			if len(found.Tails) == batchEntries {
				flush()
			}
			found.Add(v, uint32(i/64)<<placeBits|sample, int64(turns))
		})
		flush()
		return t.Context().Err()
	},
})

func countWorlds(all []spread.Worlds) (count int) {
	for _, worlds := range all {
		count += bits.OnesCount64(worlds.Used)
	}
	return count
}

type groupParams struct {
	frequency.Buckets
	Worlds         int
	RecordsPerTask int
}

var groupJob = mr.Register(mr.MapReduce[groupParams, arcs.Batch, arcs.Batch, frequency.Record]{
	Name:           "group-cascades",
	Description:    "put the vertices that cascades reached into buckets of whole cascades",
	Params:         frequency.BucketParams,
	RecordsPerTask: func(p *groupParams) int { return p.RecordsPerTask },
	Map: func(t *mr.Task, p *groupParams, in mr.Split[arcs.Batch], emit func(string, arcs.Batch)) error {
		for found := range in.All() {
			routed := make([]arcs.Batch, p.Count)
			for i, sample := range found.Heads {
				bucket := (int(sample%(1<<placeBits))*p.Worlds + int(sample>>placeBits)) % p.Count // in turn, which evens out large cascades
				routed[bucket].Add(found.Tails[i], sample, found.Weights[i])
			}
			for bucket, batch := range routed {
				if len(batch.Tails) > 0 || t.Index() == 0 { // an empty bucket keeps its place
					emit(mr.IndexKey(bucket), batch)
				}
			}
		}
		return nil
	},
	Reducers:     func(p *groupParams) int { return p.Count },
	Partition:    mr.ByIndex[groupParams],
	ReduceMemory: (*groupParams).Bytes,
	Reduce: func(_ *mr.Task, p *groupParams, _ string, batches iter.Seq[arcs.Batch], emit func(frequency.Record)) error {
		lists, err := spread.ByUser(p.Users, slices.Collect(batches))
		if err == nil {
			emit(frequency.Record{Lists: lists})
		}
		return err
	},
})

type hitsParams struct {
	Shape  graph.Shape
	Tries  bool // as in frequency.Table
	Worlds []spread.Worlds
	Tiles  frequency.Tiles
}

// hitsJob adds to the blocks the hits of the cascades in the buckets. If those go on from a wave, it comes just before its bucket.
var hitsJob = mr.Register(mr.MapReduce[hitsParams, frequency.Record, *frequency.Counts, frequency.Record]{
	Name:        "cascade-hits",
	Description: "count how often finished cascades tried or used each arc",
	Params:      []mr.Param{lane.ShapeParam("shape"), worldsParam},
	Splits:      func(p *hitsParams) []int { return p.Tiles.Starts },
	MapMemory:   func(p *hitsParams) int64 { return p.Tiles.Bytes },
	Map: func(t *mr.Task, p *hitsParams, in mr.Split[frequency.Record], emit func(string, *frequency.Counts)) error {
		var held []*frequency.Counts
		var wave *spread.Wave
		for r := range in.All() {
			if r.IsWave() {
				wave = r.Worlds().Wave
				continue
			}
			if r.Counts == nil {
				for _, c := range held {
					p.addHits(c, r.Lists, wave)
				}
				continue
			}
			if t.Index() < p.Tiles.Lanes {
				emit(mr.IndexKey(r.Counts.Block), r.Counts)
			}
			held = append(held, &frequency.Counts{Block: r.Counts.Block, Arcs: r.Counts.Arcs})
		}
		for _, c := range held {
			emit(mr.IndexKey(c.Block), &frequency.Counts{Block: c.Block, Hits: c.Hits})
		}
		return nil
	},
	Reducers:  func(p *hitsParams) int { return p.Shape.Blocks() },
	Partition: mr.ByIndex[hitsParams],
	Reduce: func(t *mr.Task, p *hitsParams, key string, shares iter.Seq[*frequency.Counts], emit func(frequency.Record)) error {
		emit(sumHits(t, key, shares, p.Tries))
		return nil
	},
})

func (p *hitsParams) addHits(c *frequency.Counts, lists *graph.Block, wave *spread.Wave) {
	columns := make([][]uint32, len(p.Worlds))
	spread.EachHit(c.Arcs, lists, !p.Tries, func(head, arc, sample uint32) {
		i := sample >> placeBits
		if wave != nil && wave.Reached[head]>>(sample%64)&1 == 1 {
			return
		}
		if columns[i] == nil {
			columns[i] = c.Column(p.Worlds[i].Run.Group, len(c.Arcs.Targets))
		}
		columns[i][arc]++
	})
}

// search adds the hits of the samples of some worlds, each of which has up to about that many live
// arcs. waves is empty, or has a record for each. It returns how many vertices they reached in all.
func (s *sampler) search(ctx context.Context, all []spread.Worlds, waves mr.Dataset[frequency.Record], liveArcs int64) (reached int64, err error) {
	shape := s.table.Shape
	for lo, hi := 0, 0; lo < len(all); lo = hi {
		// This bounds a job's shuffle by a few times the size of the graph.
		for room := max(1<<28, 16*shape.Arcs); hi < min(len(all), lo+mostWorlds); hi++ {
			if room -= cmp.Or(all[hi].FringeArcs, s.Width()*liveArcs) + s.Width()*int64(shape.N/4+1); room < 0 && hi > lo {
				break
			}
		}
		count, err := s.searchAtOnce(ctx, all[lo:hi], waves.Slice(min(lo, waves.Len()), min(hi, waves.Len())), liveArcs)
		if err != nil {
			return 0, err
		}
		reached += count
	}
	return reached, nil
}

func (s *sampler) searchAtOnce(ctx context.Context, worlds []spread.Worlds, waves mr.Dataset[frequency.Record], liveArcs int64) (reached int64, err error) {
	table, engine := s.table, s.table.Engine(s.env)
	params, input := &searchParams{Shape: table.Shape, Worlds: worlds, LiveArcs: liveArcs}, table.Blocks
	if waves.Len() > 0 {
		params.Tiles, input = s.tile(waves)
	}
	found, counters, err := searchJob.Run(ctx, engine, params, input)
	if err != nil {
		return 0, err
	}
	defer found.Release()
	buckets := frequency.NewBuckets(table.Shape.N, counters[reachedCounter])
	if waves.Len() > 0 { // so each bucket has the samples of only one
		buckets.Count = (buckets.Count + waves.Len() - 1) / waves.Len() * waves.Len()
	}
	grouped, _, err := groupJob.Run(ctx, engine, &groupParams{*buckets, len(worlds), 1 + found.Len()/buckets.Count}, found)
	if err != nil {
		return 0, err
	}
	defer grouped.Release()
	found.Release()
	lists := make([]mr.Dataset[frequency.Record], grouped.Len())
	for i := range lists {
		if lists[i] = grouped.Slice(i, i+1); waves.Len() > 0 {
			lists[i] = mr.Concat(waves.Slice(i%waves.Len(), i%waves.Len()+1), lists[i])
		}
	}
	tiles, input := table.Tile(s.env, buckets, lists)
	if waves.Len() > 0 {
		tiles.Bytes += spread.WaveBytesPerVertex * int64(table.Shape.N)
	}
	return buckets.Entries, s.take(hitsJob.Run(ctx, engine, &hitsParams{table.Shape, table.Tries, worlds, tiles}, input))
}

// searchRuns samples runs on worlds alone. Drawing a world takes far longer than a small
// cascade, so samples share one until together they reach about half of the vertices.
func (s *sampler) searchRuns(ctx context.Context, runs []spread.Run) error {
	var all []spread.Worlds
	var samples int64
	for _, r := range runs {
		all, samples = append(all, r.Worlds(max(1, s.sharing))...), samples+r.To-r.From
	}
	reached, err := s.search(ctx, all, mr.Dataset[frequency.Record]{}, s.liveArcs)
	if err != nil || samples == 0 {
		return err
	}
	n, arcs := float64(s.table.Shape.N), float64(s.table.Shape.Arcs)
	if s.sharing == 0 && s.Bounded {
		s.sharing = 1
	} else if s.sharing == 0 {
		s.sharing = int64(max(1, min(spread.MostSharing, n/2/(float64(reached)/float64(samples)))))
	}
	drawing := (arcs/float64(s.Width()) + 2*float64(s.liveArcs)) / float64(s.sharing)
	s.visits += int64(float64(samples)*drawing + 2*float64(reached)*arcs/n)
	return nil
}
