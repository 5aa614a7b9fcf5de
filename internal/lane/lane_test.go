package lane

import (
	"context"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/mr"
)

func TestLanesCoverTheGraphInWholeBlocks(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		shape := graph.Shape{N: rapid.IntRange(1, 5000).Draw(t, "n"), Arcs: 2 * rapid.Int64Range(0, 5000).Draw(t, "edges"), Shift: rapid.Uint8Range(0, 10).Draw(t, "shift")}
		edges := rapid.Int64Range(1, 5000).Draw(t, "edges of a lane")
		plan := Divide(memory.Budget(memory.Least).Working(), shape, edges, rapid.Int64Range(0, 1<<20).Draw(t, "state"))
		if int64(plan.Count()-1)*edges >= max(1, shape.Arcs/2) || plan.WindowBytes < minWindowBytes {
			t.Fatalf("%+v has more lanes than its edges need, or too small a window", plan)
		}
		next := 0
		for lane := range plan.Count() {
			lo, hi := plan.Range(lane)
			if lo != next || hi <= lo || lo%(1<<shape.Shift) != 0 {
				t.Fatalf("lane %d of %+v is [%d, %d)", lane, plan, lo, hi)
			}
			next = hi
		}
		if next != shape.N {
			t.Fatalf("%+v ends at vertex %d", plan, next)
		}
	})
}

var footprint = Footprint{PerVertex: 10, PerArc: 3}

// windows is what a task saw of its lane in two sweeps.
type windows struct {
	Ranges [2][][2]int
	Whole  bool
}

var windowsJob = mr.RegisterMap(mr.MapOnly[Plan, *graph.Block, windows]{
	Name:           "windows",
	RecordsPerTask: func(p *Plan) int { return p.BlocksPerLane },
	Map: func(t *mr.Task, p *Plan, in mr.Split[*graph.Block], emit func(windows)) (err error) {
		var seen windows
		reader := p.Reader(t.Context(), in, footprint)
		for sweep := range seen.Ranges {
			err = errors.Join(err, reader.Each(func(window *graph.Graph) {
				lo, hi := window.Range()
				seen.Ranges[sweep] = append(seen.Ranges[sweep], [2]int{lo, hi})
			}))
		}
		seen.Whole = reader.IsWhole()
		emit(seen)
		return err
	},
})

func TestWindowsCoverALaneAndAreAsLargeAsFits(t *testing.T) {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 1})
	t.Cleanup(func() { _ = engine.Close() }) // it writes no files
	seeded.Check(t, func(t *rapid.T) {
		// Each block has one vertex.
		degrees := rapid.SliceOfN(rapid.Uint32Range(0, 30), 1, 20).Draw(t, "degrees")
		plan := Plan{Shape: graph.Shape{N: len(degrees)}, BlocksPerLane: rapid.IntRange(1, 20).Draw(t, "blocks"), WindowBytes: rapid.Int64Range(1, 1000).Draw(t, "bytes")}
		var blocks []*graph.Block
		for v, degree := range degrees {
			blocks = append(blocks, &graph.Block{First: uint32(v), Offsets: []uint32{0, degree}, Targets: make([]uint32, degree)})
		}
		fits := func(lo, hi int) bool {
			var bytes int64
			for _, degree := range degrees[lo:hi] {
				bytes += footprint.Of(graph.Shape{N: 1, Arcs: int64(degree)})
			}
			return bytes <= plan.WindowBytes
		}
		lanes, err := windowsJob.Collect(context.Background(), engine, &plan, mr.FromValues(blocks...))
		if err != nil || len(lanes) != plan.Count() {
			t.Fatalf("%d lanes, error %v", len(lanes), err)
		}
		for lane, seen := range lanes {
			next, end := plan.Range(lane)
			for _, window := range seen.Ranges[0] {
				lo, hi := window[0], window[1]
				if lo != next || hi-lo > 1 && !fits(lo, hi) || hi < end && fits(lo, hi+1) {
					t.Fatalf("lane %d has the windows %v", lane, seen.Ranges[0])
				}
				next = hi
			}
			if next != end || !slices.Equal(seen.Ranges[0], seen.Ranges[1]) || seen.Whole != (len(seen.Ranges[0]) == 1) {
				t.Fatalf("lane %d ends at %d, but its task saw %+v", lane, end, seen)
			}
		}
	})
}

func TestEvenLanesFitAfterHalving(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		degrees := rapid.SliceOfN(rapid.Uint32Range(0, 50), 1, 300).Draw(r, "degrees")
		slices.Sort(degrees) // the hubs are together
		shape, laneArcs := graph.Shape{N: len(degrees), Arcs: sum(degrees), Shift: 7}, rapid.Int64Range(100, 2000).Draw(r, "arcs")
		var halvings uint8
		for block := range slices.Chunk(degrees, 1<<shape.Shift) {
			halvings = max(halvings, Halvings(block, shape.Shift, laneArcs))
		}
		shape.Shift -= halvings
		plan, end := Plan{Shape: shape}.Even(degrees, laneArcs), 0
		for i := range plan.Count() {
			lo, hi := plan.Range(i)
			if lo != end || hi <= lo || sum(degrees[lo:hi]) > min(plan.MostArcs, laneArcs*3/2) {
				r.Fatalf("lane %d has [%d, %d) and %d arcs", i, lo, hi, sum(degrees[lo:hi]))
			}
			end = hi
		}
		if end != shape.N || int64(plan.Count()) > 2+4*shape.Arcs/laneArcs {
			r.Fatalf("%d lanes end at %d", plan.Count(), end)
		}
	})
}
