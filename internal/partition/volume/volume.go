// Package volume lowers the communication volume of a partition by moving vertices.
//
// A vertex's net is itself and its neighbours, and the volume sums, over the nets,
// the size of the vertex times the parts that its net touches, less one. The nets
// that a part touches depend only on that part's own vertices and their edges. So
// moves within one group of parts change no gain and no weight in another, and
// groups can be refined at once, or one after another, with exact gains.
package volume

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// Objective is the volume, plus the cost of the moves from a deployed partition.
type Objective struct {
	Sizes    []int64 // what a copy of each vertex costs; nil when all cost 1
	Deployed []int32 // each vertex's deployed part, or -1; may be nil
	MoveCost float64 // in the unit of the sizes
}

// MeanSize returns the cost of a typical copy, which is above 0.
func MeanSize(sizes []int64) float64 {
	var total int64
	for _, size := range sizes {
		total += size
	}
	if total == 0 {
		return 1
	}
	return float64(total) / float64(len(sizes))
}

// Effort says how long to search.
type Effort struct {
	// Cycles is how often the vertices are clustered and then annealed on every level.
	Cycles int
	// Sweeps is the length of an annealing of single vertices. One of clusters is shorter.
	Sweeps int
	// Tolerance is the share of the volume that a cycle must save for another to follow.
	Tolerance float64
}

// DefaultEffort is that of the default preset.
var DefaultEffort = Effort{Cycles: 2, Sweeps: 8, Tolerance: 0.015}

// Problem is a partition within its limits, of which a group of parts is to be improved.
type Problem struct {
	// Group lists the parts. If they must be divided to fit in memory, those that are near in the list stay together.
	Group []int32
	// Rows visits the group's vertices, and maybe others, in rising order. It is called several times.
	Rows func(visit func(v uint32, neighbors []uint32)) error
	// Outside, if set, says that Rows has only a slice of the group, which has at most SlicedParts. For
	// each vertex it has a bit for each place in Group: whether that part touches its net outside the slice.
	Outside   []uint8
	Vertices  *graph.Vertices
	Limits    *graph.Limits
	Objective Objective
	// Connected forbids the moves that could add a piece to a part.
	Connected bool
	Effort    Effort
	// Volume is that of the whole partition, for Effort.Tolerance.
	Volume int64
	// Room is the memory to plan for, beside StateBytes for each vertex of the graph.
	Room    int64
	Seed    uint64
	Workers int
}

// Improve moves vertices between the group's parts, within the limits, so that the
// objective does not rise. It returns by how much it has fallen.
func Improve(ctx context.Context, problem Problem, parts []int32) (saved float64, err error) {
	r := newRefiner(ctx, problem, parts)
	err = problem.Rows(func(v uint32, neighbors []uint32) {
		r.shapes[parts[v]].N++
		r.shapes[parts[v]].Arcs += int64(len(neighbors))
	})
	if err == nil {
		err = r.improveGroup(problem.Group)
	}
	return r.saved, err
}

// refiner is the state of one call of Improve.
type refiner struct {
	Problem
	ctx    context.Context
	parts  []int32
	random hash.Stream
	saved  float64

	copyCost float64       // the mean size
	means    []float64     // the mean weight of a vertex, in each constraint
	shapes   []graph.Shape // of each part: its vertices and their arcs
	names    []uint32      // one more than each vertex's net in the window that is being built, or 0
}

func newRefiner(ctx context.Context, problem Problem, parts []int32) *refiner {
	problem.Room, problem.Workers = min(problem.Room, mostRoom), max(1, problem.Workers)
	r := &refiner{
		Problem: problem, ctx: ctx, parts: parts, random: hash.Stream(problem.Seed),
		copyCost: MeanSize(problem.Objective.Sizes), shapes: make([]graph.Shape, problem.Limits.K), names: make([]uint32, len(parts)),
	}
	for _, total := range problem.Vertices.Totals() {
		r.means = append(r.means, float64(max(1, total))/float64(len(parts)))
	}
	return r
}

// isLittle reports whether a cycle that saved this much is the last.
func (r *refiner) isLittle(saved float64) bool { return saved < r.Effort.Tolerance*float64(r.Volume) }

func (r *refiner) improveGroup(group []int32) error {
	var shape graph.Shape
	for _, part := range group {
		shape.N, shape.Arcs = shape.N+r.shapes[part].N, shape.Arcs+r.shapes[part].Arcs
	}
	switch way := wayFor(shape, len(group), r.Vertices, r.Room); {
	case len(group) < 2:
		return r.ctx.Err()
	case r.Outside != nil:
		return r.newWindow(group).improveInTurn()
	case way == whole:
		return r.newWindow(group).improveWhole(shape)
	case way == inWindows:
		return r.newWindow(group).improveInTurn()
	}
	if err := r.improveGroup(group[:len(group)/2]); err != nil {
		return err
	}
	return r.improveGroup(group[len(group)/2:])
}

// limitsOf returns the limits of a group's parts, in its order.
func limitsOf(all *graph.Limits, group []int32) *graph.Limits {
	pick := func(table []int64) (picked []int64) {
		for i := 0; i < len(group) && table != nil; i++ {
			picked = append(picked, table[int(group[i])*all.Constraints:][:all.Constraints]...)
		}
		return picked
	}
	return &graph.Limits{K: len(group), Constraints: all.Constraints, Target: pick(all.Target), Max: pick(all.Max), Min: pick(all.Min)}
}
