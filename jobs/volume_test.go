package jobs_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/partition/refine"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

func TestLanesLowerTheVolumeAsOneDoes(t *testing.T) {
	const n, k = 1200, 8
	g := graphtest.Random(1, n, 4*n, 9)
	level, start := jobs.NewLevel(g.Block(), graph.Unweighted(n), 7), make([]int32, n)
	for v := range start {
		start[v], level.Sizes = int32(v/10%k), append(level.Sizes, int64(v%3))
	}
	limits := graph.NewLimits([]int64{n}, k, 0.03, nil)
	fall := func(laneEdges int64) int64 {
		var results [][]int32
		for _, options := range []mr.LocalOptions{{Workers: 1}, {Workers: 3, Memory: 1 << 10, SpillDir: t.TempDir()}} {
			engine := mr.NewLocal(options)
			t.Cleanup(func() { _ = engine.Close() })
			env := jobs.NewEnv(engine, options.Workers, 64<<20)
			parts, err := jobs.RefineVolume(t.Context(), env, level, start, jobs.VolumeOptions{Limits: limits, LaneEdges: laneEdges})
			if err != nil || !refine.Rate(&level.Vertices, &limits, parts, 0).Valid() {
				t.Fatalf("lanes of %d edges break the limits; error %v", laneEdges, err)
			}
			if measures, err := jobs.Measure(t.Context(), env, level, parts, k); err != nil || measures.Volume != graphtest.Volume(g, parts, level.Sizes) {
				t.Errorf("the volume %d is not that of a recount; error %v", measures.Volume, err)
			}
			results = append(results, parts)
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("in lanes of %d edges, the workers or spilling change the result", laneEdges)
		}
		return graphtest.Volume(g, start, level.Sizes) - graphtest.Volume(g, results[0], level.Sizes)
	}
	one := fall(0)
	for _, laneEdges := range []int64{level.Edges()/3 + 1, 1} {
		if several := fall(laneEdges); one <= 0 || several < one*2/3 {
			t.Errorf("lanes of %d edges save %d, and one lane %d", laneEdges, several, one)
		}
	}
}

func TestSlicesNeverLoseOrAddAPiece(t *testing.T) {
	engine := mr.NewLocal(mr.LocalOptions{Workers: 2})
	t.Cleanup(func() { _ = engine.Close() })
	env, gains := jobs.NewEnv(engine, 2, 64<<20), 0
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 40, 150), rapid.IntRange(2, 9).Draw(r, "k")
		vertices := graph.Unweighted(g.N)
		level, start := jobs.NewLevel(g.Block(), vertices, 5), graphtest.DealParts(1, vertices, k)
		options := jobs.VolumeOptions{Limits: graph.NewLimits(vertices.Totals(), k, 0.2, nil), LaneEdges: 1 + level.Edges()/6, Connected: rapid.Bool().Draw(r, "connected")}
		if rapid.Bool().Draw(r, "deployed") {
			options.Deployed, options.MoveCost = start, 1
		}
		parts, err := jobs.RefineVolume(t.Context(), env, level, start, options)
		if err = cmp.Or(err, graphtest.CheckParts(vertices, options.Limits, parts)); err != nil {
			r.Fatal(err)
		}
		gain := graphtest.Volume(g, start, nil) - graphtest.Volume(g, parts, nil) - int64(options.MoveCost)*graph.NewMovePenalties(start, 1).Cost(parts)
		if gain < 0 || options.Connected && graphtest.Pieces(g, parts) > graphtest.Pieces(g, start) {
			r.Fatalf("a gain of %d, and %d pieces for %d", gain, graphtest.Pieces(g, parts), graphtest.Pieces(g, start))
		}
		gains += int(min(1, gain))
	})
	if gains == 0 {
		t.Error("no run gained anything")
	}
}
