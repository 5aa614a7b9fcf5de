// Package coarsen shrinks a graph. A Matcher or a Clusterer decides which
// vertices merge, Rename numbers the merged vertices, and Route and Merge, the
// two halves of contraction, build their adjacency blocks.
//
// The deciders work on one lane, a range of vertices, and are shown its edges a
// window at a time. What they decide about a vertex of another lane is only a
// proposal, which Rename settles.
package coarsen

import "github.com/kerf/kerf/graph"

// Rules say which vertices may merge.
type Rules struct {
	N       int
	Sizes   []int64 // each vertex's size, above 0; nil when all are 1
	MaxSize int64   // no merged vertex is larger
	Groups  []int32 // only vertices of one group merge; from -1 up; nil for one group
	// Labels makes a matching modified EWM. Each is the part that a vertex's
	// anchors ask for, or Unlabelled; two different parts never merge.
	Labels []int32
	Seed   uint64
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

// Proposals is what was decided for one lane, which starts at vertex First.
type Proposals struct {
	First uint32
	// Choice is each vertex's cluster, named by any vertex, or its partner in a
	// matching, which is itself if it has none.
	Choice []uint32
	// Favorite is the cluster or neighbour that each vertex is most tied to,
	// whether or not it could join it; all ones if it has no edges.
	Favorite []uint32
}

func identity(n int) []uint32 {
	numbers := make([]uint32, n)
	for v := range numbers {
		numbers[v] = uint32(v)
	}
	return numbers
}
