package multilevel

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/graphtest"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/jobs"
)

// descend coarsens by modified EWM, and returns the coarsest level's anchoring and each input vertex's place in it.
func descend(t *testing.T, g graphtest.Graph, labels []int32, k int, laneEdges int64) (anchors *anchoring, place []uint32, depth int) {
	options := equalParts(g, k, 0.03)
	options.Preset, options.Anchors, options.LaneEdges = deepPreset("paper"), labels, laneEdges
	level := levelOf(g, graph.Unweighted(g.N))
	d, err := newDriver(t.Context(), testEnv(t, 2, 0), level, options)
	anchors, place = newAnchoring(labels, &level.Vertices), lists.Identity[uint32](g.N)
	for ; err == nil; depth++ {
		renaming, mergeErr := d.merge(t.Context(), level, depth, guide{anchors: anchors})
		if err = mergeErr; renaming == nil {
			break
		}
		for v := range place {
			place[v] = renaming.Coarse[place[v]]
		}
		anchors = anchors.lift(renaming)
		level, err = jobs.Contract(t.Context(), d.env, level, renaming)
	}
	if err != nil {
		t.Fatal(err)
	}
	return anchors, place, depth
}

// regionalLabels makes a share of the vertices anchors, of the part that their number suggests.
func regionalLabels(n, k int, share float64) []int32 {
	labels, random := make([]int32, n), hash.Stream(1)
	for v := range labels {
		if labels[v] = -1; random.Float() < share {
			labels[v] = int32(v * k / n)
		}
	}
	return labels
}

func TestPurityEqualsACountOfTheOriginalVertices(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		g, k := graphtest.Draw(r, 100, 500), rapid.IntRange(2, 5).Draw(r, "k")
		labels := regionalLabels(g.N, k, rapid.Float64Range(0, 1).Draw(r, "share of anchors"))
		anchors, place, _ := descend(t, g, labels, k, rapid.SampledFrom([]int64{0, 300}).Draw(r, "lane edges"))
		members, anchored := make([]float64, len(anchors.labels)), make([]float64, len(anchors.labels))
		for v, coarse := range place {
			if members[coarse]++; labels[v] >= 0 {
				if anchored[coarse]++; labels[v] != anchors.labels[coarse] {
					r.Fatalf("an anchor of part %d is in a vertex labelled %d", labels[v], anchors.labels[coarse])
				}
			}
		}
		for coarse, purity := range anchors.purity() {
			if purity != anchored[coarse]/members[coarse] || (purity > 0) != (anchors.labels[coarse] >= 0) {
				r.Fatalf("purity %v and label %d for %v anchors in %v vertices", purity, anchors.labels[coarse], anchored[coarse], members[coarse])
			}
		}
	})
}

func TestAThirdOfTheCoarsestLevelIsUnlabelled(t *testing.T) {
	g := graphtest.Random(1, 6000, 30000, 1)
	for _, share := range []float64{0.1, 0.35, 0.8} {
		anchors, _, depth := descend(t, g, regionalLabels(g.N, 4, share), 4, 0)
		unlabelled := 0.0
		for _, label := range anchors.labels {
			if label < 0 {
				unlabelled++
			}
		}
		if got := unlabelled / float64(len(anchors.labels)); math.Abs(got-1.0/3) > 0.06 || depth < 5 {
			t.Errorf("from %v anchors, %.2f are unlabelled after %d levels", share, got, depth)
		}
	}
}
