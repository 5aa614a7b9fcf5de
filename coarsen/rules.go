package coarsen

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
)

// Rules say which vertices may merge.
type Rules struct {
	N       int     // the graph's vertices
	Sizes   []int64 // each vertex's size, above 0; nil when all are 1
	MaxSize int64   // no merged vertex is larger, so at 0 nothing merges
	Groups  []int32 // only vertices of one group merge; from -1 up; nil for one group
	// Labels makes a matching modified EWM. Each is the part that a vertex's
	// anchors ask for, or Unlabelled; two different parts never merge. Clustering ignores them.
	Labels []int32
	Seed   uint64
	// Clustering in several lanes needs each vertex's [Strata], if the options limit the
	// contrast, and is better with its Degrees. Those of a cluster then sum to at most MaxArcs.
	Strata  []int8
	Degrees []uint32
	MaxArcs int64
}

func (r *Rules) degree(v uint32) uint32 {
	if r.Degrees == nil {
		return 1
	}
	return r.Degrees[v]
}

func (r *Rules) size(v uint32) int64 {
	if r.Sizes == nil {
		return 1
	}
	return r.Sizes[v]
}

func (r *Rules) sameGroup(u, v uint32) bool { return r.Groups == nil || r.Groups[u] == r.Groups[v] }

// Sizes folds each vertex's weights into one positive number, in which every
// constraint counts alike. It returns nil if all are 1, and their sum.
func Sizes(vertices *graph.Vertices) (sizes []int64, total int64) {
	totals := vertices.Totals()
	usable := vertices.Constraints == 1
	for _, weight := range vertices.Weights {
		usable = usable && weight > 0
	}
	if usable {
		return vertices.Weights, totals[0]
	}
	sizes = make([]int64, vertices.N)
	for v := range sizes {
		sizes[v] = 1
		for c, weight := range vertices.Weight(uint32(v)) {
			sizes[v] += int64(float64(weight) / float64(max(1, totals[c])) * (1 << 44))
		}
		total += sizes[v]
	}
	return sizes, total
}

// none stands for no vertex.
const none = ^uint32(0)

// check refuses rules that do not suit a graph of at least that many vertices.
func (r *Rules) check(vertices int) error {
	for _, length := range []int{len(r.Sizes), len(r.Groups), len(r.Labels), len(r.Strata), len(r.Degrees)} {
		if r.N < vertices || length != 0 && length != r.N {
			return fault.Inputf("the rules must have the graph's number of vertices as N, which is %d, and that many sizes, groups and labels or none", r.N)
		}
	}
	return nil
}
