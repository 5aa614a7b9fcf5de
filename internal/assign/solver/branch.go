package solver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// Branch and bound runs on instances up to this size. Past it, a few nodes are too small a share of the objective.
const (
	mostBranchedNodes = 1000
	mostBranchedCells = 1 << 16
)

// branch searches all assignments of a tiny instance. In a larger one it does so for
// a few related nodes at a time while the others stay: a large neighbourhood search.
func (s *search) branch(ctx context.Context, found outcome) outcome {
	const (
		tiny, tinyEffort = 12, 2e8
		effort, each     = 3e7, 5e4
		triesPerNode     = 12
	)
	if ctx.Err() != nil {
		return found
	}
	b := newBrancher(s.instance, found)
	if s.n <= tiny && b.solve(lists.Identity[uint32](s.n), tinyEffort) {
		return b.best
	}
	for try := 0; try < triesPerNode*s.n && b.work < effort && ctx.Err() == nil; try++ {
		b.solve(s.related(b.best.class), each)
	}
	return b.best
}

// related draws a few nodes that may gain by changing classes together: friends,
// classmates, and strangers to take their seats.
func (s *search) related(class []int32) []uint32 {
	const size = 8
	nodes := []uint32{uint32(s.random.Below(s.n))}
	for try := 0; try < 4*size && len(nodes) < size; try++ {
		member, v := nodes[s.random.Below(len(nodes))], s.random.Below(s.n)
		switch friends, _ := s.Edges(member); s.random.Below(5) {
		case 0, 1:
			if len(friends) > 0 {
				v = int(friends[s.random.Below(len(friends))])
			}
		case 2, 3:
			for class[v] != class[member] {
				v = (v + 1) % s.n
			}
		}
		if !slices.Contains(nodes, uint32(v)) {
			nodes = append(nodes, uint32(v))
		}
	}
	return nodes
}

// brancher is a depth-first branch and bound over the classes of some free nodes,
// closing classes and leaving nodes out included.
type brancher struct {
	*instance
	best      outcome
	costs     []int64 // k for each node
	mayClose  bool
	fewestOut int64 // no assignment leaves out fewer users

	free  []uint32
	class []int32 // None for the free nodes that the branch has not reached
	load  []int64
	// rows has, for each free node, what each class adds to the objective given the assigned nodes.
	rows        [][]int64
	ties        [][]int64 // between the free nodes
	options     [][]option
	work, limit int
}

func newBrancher(in *instance, found outcome) *brancher {
	b := &brancher{instance: in, best: found, costs: make([]int64, in.n*in.k), mayClose: in.mayClose()}
	raw := make([]float64, in.k)
	for v := range in.n {
		in.baseRow(uint32(v), b.costs[v*in.k:][:in.k], raw)
	}
	b.fewestOut = int64(in.users - in.seats(in.firstClosed(), in.users))
	return b
}

// solve improves best by reassigning the free nodes. It reports whether the effort sufficed to try everything.
func (b *brancher) solve(free []uint32, effort int) bool {
	slices.SortStableFunc(free, func(u, v uint32) int {
		return cmp.Or(cmp.Compare(b.size(v), b.size(u)), cmp.Compare(b.degreeWeight(v), b.degreeWeight(u)))
	})
	b.free, b.class, b.limit = free, slices.Clone(b.best.class), b.work+effort
	b.rows, b.ties, b.options = make([][]int64, len(free)), make([][]int64, len(free)), make([][]option, len(free))
	fixed, waiting := b.best.score, int64(0)
	for _, v := range free {
		if p := b.class[v]; p == None {
			fixed.leftOut -= b.size(v)
		} else {
			fixed.objective -= b.rowOf(v)[p]
		}
		b.class[v], waiting = None, waiting+b.size(v)
	}
	for i, v := range free {
		b.rows[i] = b.rowOf(v)
		b.ties[i] = lists.Map(free, func(u uint32) int64 { return b.scale.Half(b.between(u, v)) })
		b.work += 4 * (b.Degree(v) + b.k)
	}
	b.load, b.work = b.loads(b.class), b.work+b.n
	b.visit(0, fixed, waiting)
	return b.work <= b.limit
}

func (b *brancher) rowOf(v uint32) []int64 {
	row, all := slices.Clone(b.costs[int(v)*b.k:][:b.k]), int64(0)
	friends, weights := b.Edges(v)
	for i, friend := range friends {
		if p := b.class[friend]; p != None {
			row[p] -= b.scale.Half(weights[i])
			all += b.scale.Half(weights[i])
		}
	}
	for p := range row {
		row[p] += all
	}
	return row
}

// visit assigns the free nodes from the i-th on, which have that many users.
func (b *brancher) visit(i int, sofar score, waiting int64) {
	b.work += b.k * (2 + len(b.free) - i)
	bound, feasible := b.bound(i, sofar, waiting)
	if !feasible || !bound.beats(b.best.score) || b.work > b.limit {
		return
	}
	if i == len(b.free) {
		b.best = outcome{slices.Clone(b.class), bound}
		return
	}
	v, size := b.free[i], b.size(b.free[i])
	options := b.options[i][:0]
	for p, cost := range b.rows[i] {
		if b.load[p]+size <= b.max[p] {
			options = append(options, option{cost, int32(p)})
		}
	}
	slices.SortStableFunc(options, func(x, y option) int { return cmp.Compare(x.cost, y.cost) })
	b.options[i] = options
	for _, o := range options {
		b.class[v] = o.class
		b.seat(i, o.class, 1)
		b.visit(i+1, score{leftOut: sofar.leftOut, objective: sofar.objective + o.cost}, waiting-size)
		b.seat(i, o.class, -1)
	}
	b.class[v] = None
	if sofar.leftOut += size; sofar.leftOut <= b.best.leftOut {
		b.visit(i+1, sofar, waiting-size)
	}
}

// seat adds the i-th free node to a class or, if sign is -1, takes it out again.
func (b *brancher) seat(i int, p int32, sign int64) {
	b.load[p] += sign * b.size(b.free[i])
	for j := i + 1; j < len(b.free); j++ {
		if tie := sign * b.ties[i][j]; tie != 0 {
			for q := range b.rows[j] {
				b.rows[j][q] += tie
			}
			b.rows[j][p] -= tie
		}
	}
}

// bound returns a score that beats best if any completion of the branch does. Once no node waits, it is exact.
func (b *brancher) bound(i int, sofar score, waiting int64) (bound score, feasible bool) {
	var needed, optional int64 // for the minimums of classes that have users, and of the rest
	for p, load := range b.load {
		if load == 0 && b.mayClose {
			optional += b.min[p]
		} else {
			needed += max(0, b.min[p]-load)
		}
	}
	bound = score{max(sofar.leftOut, b.fewestOut), needed+optional > waiting, sofar.objective}
	// Each waiting node pays at least for its cheapest class, unless it is among those left out.
	var buffer [16]int64
	cheapest := buffer[:0]
	for j := i; j < len(b.free); j++ {
		size, least := b.size(b.free[j]), int64(math.MaxInt64)
		for p, cost := range b.rows[j] {
			if cost < least && b.load[p]+size <= b.max[p] && (b.load[p] > 0 || !b.mayClose || needed+b.min[p] <= waiting) {
				least = cost
			}
		}
		if least == math.MaxInt64 {
			sofar.leftOut += size
		} else {
			cheapest = append(cheapest, least)
		}
	}
	bound.leftOut = max(bound.leftOut, sofar.leftOut)
	if spared := int(b.best.leftOut - sofar.leftOut); spared > 0 {
		slices.Sort(cheapest)
		cheapest = cheapest[:max(0, len(cheapest)-spared)]
	}
	bound.objective += sum(cheapest)
	return bound, needed <= waiting
}
