package refine

import (
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// vertex is all that a neighbour's move must update, in half a cache line.
type vertex struct {
	own   int64 // weight of the edges into its own part
	rival int64 // at least the weight of the edges into any one other part
	part  int32
	row   int32 // in state.table; row 0 is a sink for the vertices that have none
	best  int32 // its part in the best partition so far, or notMoved since then
	wakes int32 // the first step in which Jet may move it
}

const (
	notMoved = -1
	never    = 1<<31 - 1
)

// state is a partition that is being changed, with the best one met so far.
type state struct {
	Problem
	*balance
	k        int
	parts    []int32 // again, and compact, for the loops that read nothing else
	gatherer tally.Parts
	nodes    []vertex
	// table has a row of k ties for each vertex of high degree, for which that
	// is quicker to keep than to count. So it is no larger than the edges.
	table   []int64
	tallies []partTally // for each worker
	cut     int64

	bestScore Score
	moved     []uint32 // since the best partition

	jet       jet
	balancer  balancer
	overflows overflows
}

func newState(problem Problem, parts []int32) *state {
	k := problem.Limits.K
	s := &state{
		Problem:  problem,
		balance:  newBalance(problem.Vertices, problem.Limits, parts),
		k:        k,
		parts:    parts,
		gatherer: tally.NewParts(parts, k),
		nodes:    make([]vertex, len(parts)),
		tallies:  make([]partTally, max(1, problem.Workers)),
	}
	rows, hubDegree := int32(1), max(k, 8)
	for v := range s.nodes {
		s.nodes[v] = vertex{part: parts[v], best: notMoved}
		if s.Vertices.IsFixed(uint32(v)) {
			s.nodes[v].wakes = never
		}
		if s.Graph.Degree(uint32(v)) >= hubDegree {
			s.nodes[v].row = rows
			rows++
		}
	}
	s.table = make([]int64, int(rows)*k)
	crossing := make([]int64, len(s.tallies))
	parallel.For(s.Workers, len(parts), s.grain(), func(worker, lo, hi int) {
		var sum int64
		for v := lo; v < hi; v++ {
			sum += s.countTies(&s.tallies[worker], uint32(v))
		}
		crossing[worker] += sum
	})
	for _, sum := range crossing {
		s.cut += sum
	}
	s.cut = s.cut/2 + s.Penalties.Cost(parts)
	s.bestScore = s.score(s.cut)
	s.balancer.init(s)
	return s
}

// grain returns how many vertices a worker takes at a time.
func (s *state) grain() int { return max(64, min(4096, len(s.nodes)/32)) }

// countTies fills in what is kept of v's edges, and returns the weight of those that are cut.
func (s *state) countTies(t *partTally, v uint32) (crossing int64) {
	node := &s.nodes[v]
	for _, tie := range s.countedTies(t, v) {
		if node.row != 0 {
			s.table[int(node.row)*s.k+int(tie.part)] = tie.weight
		}
		foreign := tie.weight & differs(tie.part, node.part)
		node.own += tie.weight - foreign
		node.rival = max(node.rival, foreign)
		crossing += foreign
	}
	if s.Penalties != nil && s.Penalties.Preferred[v] != node.part {
		crossing -= s.Penalties.Penalty[v] // a tie, but no edge
	}
	return crossing
}

// differs is all ones if a and b differ, and else zero, without a branch.
func differs(a, b int32) int64 { return -int64(uint32(a^b)) >> 63 }

// tie is the weight of a vertex's edges into one part, with its move penalty if it prefers that part.
type tie struct {
	part   int32
	weight int64
}

// partTally is one worker's space for listing a vertex's ties.
type partTally struct {
	sums  []int64 // by part; zero between uses
	ties  []tie
	parts []int32
	_     [64]byte // keeps workers off each other's cache lines
}

// ties lists the parts that v has edges of any weight into. The list is valid until t is used again.
func (s *state) ties(t *partTally, v uint32) []tie {
	row := int(s.nodes[v].row)
	if row == 0 {
		return s.countedTies(t, v)
	}
	ties, count := t.ready(s.k), 0
	for part, weight := range s.table[row*s.k:][:s.k] {
		ties[count] = tie{int32(part), weight}
		count += int(uint64(-weight) >> 63)
	}
	return ties[:count]
}

func (t *partTally) ready(k int) []tie {
	if t.ties == nil {
		t.sums, t.ties = make([]int64, k+8), make([]tie, k+8)
	}
	return t.ties
}

func (s *state) countedTies(t *partTally, v uint32) []tie {
	neighbors, weights := s.Graph.Edges(v)
	weights = weights[:len(neighbors)]
	ties, count := t.ready(s.k), 0
	t.parts = s.gatherer.Gather(t.parts, neighbors)
	sums := t.sums
	for i, part := range t.parts[:len(weights)] {
		ties[count].part = part
		count += int(uint64((sums[part]-1)&-weights[i]) >> 63) // the first weight for this part
		sums[part] += weights[i]
	}
	if s.Penalties != nil && s.Penalties.Penalty[v] > 0 {
		preferred := s.Penalties.Preferred[v]
		if sums[preferred] == 0 {
			ties[count].part = preferred
			count++
		}
		sums[preferred] += s.Penalties.Penalty[v]
	}
	ties = ties[:count]
	for i := range ties {
		ties[i].weight, sums[ties[i].part] = sums[ties[i].part], 0
	}
	return ties
}

// move puts v in another part.
func (s *state) move(v uint32, to int32) {
	node := &s.nodes[v]
	from := node.part
	neighbors, weights := s.Graph.Edges(v)
	weights = weights[:len(neighbors)]
	nodes, table, k := s.nodes, s.table, s.k
	var own int64
	if s.Penalties != nil && s.Penalties.Preferred[v] == to {
		own = s.Penalties.Penalty[v]
	}
	for i, u := range neighbors {
		other, weight := &nodes[u], weights[i]
		joined := weight &^ differs(other.part, to)
		own += joined
		other.own += joined - weight&^differs(other.part, from)
		other.rival += weight - joined
		row := int(other.row) * k
		table[row+int(from)] -= weight
		table[row+int(to)] += weight
	}
	if node.best == notMoved {
		node.best, s.moved = from, append(s.moved, v)
	}
	s.cut += node.own - own
	node.own, node.rival = own, max(node.rival, node.own)
	node.part = to
	s.gatherer.Set(v, to)
	s.shift(s.Vertices.Weight(v), from, to)
}

// keepIfBest remembers the partition if none before it was better.
func (s *state) keepIfBest() {
	if score := s.score(s.cut); !s.bestScore.Beats(score) {
		s.bestScore = score
		s.forgetMoves()
	}
}

func (s *state) forgetMoves() {
	for _, v := range s.moved {
		s.nodes[v].best = notMoved
	}
	s.moved = s.moved[:0]
}

func (s *state) returnToBest() {
	for _, v := range s.moved {
		if node := &s.nodes[v]; node.part != node.best {
			s.move(v, node.best)
		}
	}
	s.forgetMoves()
}

// writeBest leaves the best partition in s.parts, and ends the state's use.
func (s *state) writeBest() {
	for _, v := range s.moved {
		s.parts[v] = s.nodes[v].best
	}
}
