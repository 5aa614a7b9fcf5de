package refine

import (
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// vertex is all that a neighbour's move must update, in half a cache line.
type vertex struct {
	own       int64 // weight of the edges into its own part
	rival     int64 // at least the weight of the edges into any one other part
	part      int32
	next      int32  // its part once the moves that are being settled have ended
	row       int32  // in state.table, or noRow
	rests     uint16 // the step of Jet in which it may not move, modulo 2^16
	bucket    uint8  // where the balancer last found it to belong, unless its own tie has changed since
	pricedOut bool   // only prices kept it from making an offer, and no neighbour has moved since
}

const noRow = -1

// state is a partition that is being changed, with the best one met so far.
type state struct {
	Problem
	*Balance
	k        int
	parts    []int32 // again, and compact, for the loops that read nothing else
	gatherer tally.Parts
	nodes    []vertex
	// table has a row of k ties for each vertex of high degree, for which that
	// is quicker to keep than to count. So it is no larger than the edges.
	table  []int64
	spaces []workspace // for each worker
	cut    int64

	bestScore Score
	moves

	jet       jet
	balancer  balancer
	overflows overflows
}

func newState(problem Problem, parts []int32) *state {
	k := problem.Limits.K
	s := &state{
		Problem:  problem,
		Balance:  NewBalance(problem.Vertices, problem.Limits, parts),
		k:        k,
		parts:    parts,
		gatherer: tally.NewParts(parts, k, problem.Workers),
		nodes:    make([]vertex, len(parts)),
		spaces:   make([]workspace, max(1, problem.Workers)),
		moves:    moves{strayed: make([]uint64, len(parts)/64+1)},
	}
	for i := range s.spaces {
		s.spaces[i].boxes = make([]box, len(s.spaces))
	}
	firstRows, grain := s.numberRows(), s.grain()
	sums := make([]struct{ inside, crossing int64 }, len(firstRows))
	parallel.For(s.Workers, len(parts), grain, func(worker, lo, hi int) {
		sums[lo/grain].inside, sums[lo/grain].crossing = s.countTies(&s.spaces[worker], lo, hi, firstRows[lo/grain])
	})
	var inside int64
	for _, sum := range sums {
		inside, s.cut = inside+sum.inside, s.cut+sum.crossing
	}
	s.cut = s.cut/2 + s.Penalties.Cost(parts)
	s.bestScore = s.score(s.cut)
	s.balancer.init(s, inside)
	return s
}

// grain returns how many vertices a worker takes at a time.
func (s *state) grain() int { return parallel.Grain(len(s.nodes)) }

func (s *state) isHub(degree int) bool { return degree >= max(4*s.k, 32) }

// numberRows makes the table, and returns the first row for each range of vertices.
func (s *state) numberRows() []int32 {
	grain := s.grain()
	firstRows := make([]int32, len(s.nodes)/grain+2)
	parallel.For(s.Workers, len(s.nodes), grain, func(_, lo, hi int) {
		var hubs int32
		for v := lo; v < hi; v++ {
			if s.isHub(s.Graph.Degree(uint32(v))) {
				hubs++
			}
		}
		firstRows[lo/grain+1] = hubs
	})
	for i := 1; i < len(firstRows); i++ {
		firstRows[i] += firstRows[i-1]
	}
	s.table = make([]int64, int(firstRows[len(firstRows)-1])*s.k)
	return firstRows
}

// countTies fills in what is kept of some vertices, whose hubs have the rows from row on.
// It returns the weight of their ties to their own parts, and of their cut edges.
func (s *state) countTies(w *workspace, lo, hi int, row int32) (inside, crossing int64) {
	for v := uint32(lo); v < uint32(hi); v++ {
		part := s.parts[v]
		node := vertex{part: part, next: part, row: noRow}
		neighbors, weights := s.Graph.Edges(v)
		var total int64
		if s.isHub(len(neighbors)) {
			node.row, row = row, row+1
			s.sumTies(w, v)
			for other, weight := range w.sums[:s.k] {
				node.rival, total = max(node.rival, weight&differs(int32(other), part)), total+weight
			}
			node.own = w.sums[part]
			copy(s.table[int(node.row)*s.k:], w.sums[:s.k])
			clear(w.sums)
		} else {
			node.own, total = s.gatherer.Tie(neighbors, weights, part)
			if s.Penalties != nil {
				node.own += s.Penalties.Penalty[v] &^ differs(s.Penalties.Preferred[v], part)
				total += s.Penalties.Penalty[v]
			}
			node.rival = total - node.own
		}
		if s.Penalties != nil {
			total -= s.Penalties.Penalty[v] & differs(s.Penalties.Preferred[v], part) // a tie, but no edge
		}
		s.nodes[v], inside, crossing = node, inside+node.own, crossing+total-node.own
	}
	return inside, crossing
}

// differs is all ones if a and b differ, and else zero, without a branch.
func differs(a, b int32) int64 { return -int64(uint32(a^b)) >> 63 }

// workspace is one worker's.
type workspace struct {
	sums       []int64 // by part; zero between uses
	ties       []tie
	parts      []int32
	candidates []uint32

	boxes        []box // for each owner
	loss, shared int64 // of the moves that are being settled

	touched uint32   // keeps the compiler from dropping the reads of touch
	_       [64]byte // keeps workers off each other's cache lines
}
