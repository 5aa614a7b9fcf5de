package multilevel

import (
	"context"

	"github.com/kerf/kerf/coarsen"
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/lpa"
)

// anchoring is what modified EWM carries from level to level.
type anchoring struct {
	labels []int32
	// Each vertex's size, and how much of that is anchors. Their ratio is its purity.
	sizes, anchored []int64
}

func newAnchoring(labels []int32, vertices *graph.Vertices) *anchoring {
	a := &anchoring{labels: labels, sizes: make([]int64, len(labels)), anchored: make([]int64, len(labels))}
	sizes, _ := coarsen.Sizes(vertices)
	for v, label := range labels {
		if a.sizes[v] = 1; sizes != nil {
			a.sizes[v] = sizes[v]
		}
		if label != coarsen.Unlabelled {
			a.anchored[v] = a.sizes[v]
		}
	}
	return a
}

// lift returns the anchoring of the coarser level. Nil stays nil.
func (a *anchoring) lift(renaming *coarsen.Renaming) *anchoring {
	if a == nil {
		return nil
	}
	return &anchoring{renaming.Lift(a.labels), renaming.Sum(a.sizes), renaming.Sum(a.anchored)}
}

func (a *anchoring) purity() []float64 {
	purity := make([]float64, len(a.sizes))
	for v, size := range a.sizes {
		purity[v] = float64(a.anchored[v]) / float64(size)
	}
	return purity
}

// propagate partitions the coarsest level around its anchors, in the driver.
func (d *driver) propagate(ctx context.Context, level *jobs.Level, anchors *anchoring, laneEdges int64) ([]int32, error) {
	d.env.Stage("propagating labels")
	loaded, err := d.loadCoarsest(ctx, level, laneEdges)
	if err != nil {
		return nil, err
	}
	return lpa.Partition(ctx, loaded.graph, &level.Vertices, &d.Limits, lpa.Options{Labels: anchors.labels, Purity: anchors.purity()})
}
