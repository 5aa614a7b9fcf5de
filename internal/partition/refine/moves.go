package refine

import (
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/prefetch"
	"github.com/kerf/kerf/internal/tally"
)

// Moves are made in two steps. propose changes only the parts' weights, and so is
// cheap enough to run in order. settle then tells the neighbours of all that were
// proposed. Its sums can be taken in any order, so all workers share it.
type moves struct {
	pending []uint32
	targets []int32 // of the pending moves
	// journal has each vertex that has moved since the best partition, with its part in that.
	journal []placement
	strayed []uint64 // a bit for each vertex of the journal
}

type placement struct {
	vertex uint32
	part   int32
}

// box holds the notices from one worker for the vertices of one owner.
type box struct {
	notices []notice
	_       [40]byte // a cache line to itself
}

// notice tells a vertex that a neighbour has moved.
type notice struct {
	weight   int64
	vertex   uint32
	from, to int32
}

const (
	// waveArcs is how many notices are posted before they are delivered, so that they stay in the cache.
	waveArcs = 1 << 15
	// leastSharedArcs is the least work that is worth a second worker.
	leastSharedArcs = 1 << 10
)

// move puts v in another part at once.
func (s *state) move(v uint32, to int32) {
	s.propose(v, to)
	s.settle()
}

// propose starts to move v, which has no move pending.
func (s *state) propose(v uint32, to int32) {
	s.pending, s.targets = append(s.pending, v), append(s.targets, to)
	if word, bit := &s.strayed[v/64], uint64(1)<<(v%64); *word&bit == 0 {
		*word, s.journal = *word|bit, append(s.journal, placement{v, s.parts[v]})
	}
	s.Shift(s.Vertices.Weight(v), s.parts[v], to)
}

// settle ends the pending moves.
func (s *state) settle() {
	for start, end := 0, 0; start < len(s.pending); start = end {
		arcs := 0
		for ; end < len(s.pending) && arcs < waveArcs; end++ {
			arcs += 1 + s.Graph.Degree(s.pending[end])
		}
		s.settleWave(s.pending[start:end], s.targets[start:end], min(len(s.spaces), 1+arcs/leastSharedArcs))
	}
	s.pending, s.targets = s.pending[:0], s.targets[:0]
	for i := range s.spaces {
		s.cut += s.spaces[i].loss
		s.spaces[i].loss = 0
	}
}

func (s *state) settleWave(wave []uint32, targets []int32, workers int) {
	parallel.For(workers, len(wave), 1+len(wave)/(4*workers), func(worker, lo, hi int) {
		prefetch.Entries(s.nodes, wave[lo:hi])
		s.spaces[worker].touch(s.Graph, wave[lo:hi])
		for i := lo; i < hi; i++ {
			s.nodes[wave[i]].next = targets[i]
		}
		for _, v := range wave[lo:hi] {
			s.post(&s.spaces[worker], v, workers)
		}
	})
	parallel.ForOwners(workers, func(owner int) {
		for i := range workers {
			box := &s.spaces[i].boxes[owner]
			s.spaces[owner].shared += s.deliver(box.notices)
			box.notices = box.notices[:0]
		}
	})
	var shared int64
	for i := range workers {
		shared, s.spaces[i].shared = shared+s.spaces[i].shared, 0
	}
	s.cut -= shared / 2
	for i, v := range wave {
		s.nodes[v].part = targets[i]
		s.gatherer.Set(v, targets[i])
	}
}

// post rates v's move as if it were the only one, and writes to the owners of its neighbours.
func (s *state) post(w *workspace, v uint32, owners int) {
	node := &s.nodes[v]
	neighbors, weights := s.Graph.Edges(v)
	own, _ := s.gatherer.Tie(neighbors, weights, node.next)
	if s.Penalties != nil && s.Penalties.Preferred[v] == node.next {
		own += s.Penalties.Penalty[v]
	}
	w.loss += node.own - own
	node.bucket = 0
	node.own, node.rival, node.pricedOut = own, max(node.rival, node.own), false
	for i, u := range neighbors {
		box := &w.boxes[parallel.OwnerOf(u, owners)]
		box.notices = append(box.notices, notice{weights[i], u, node.part, node.next})
	}
}

// noticesAhead is how many notices are delivered while the vertices of the next so many are fetched.
const noticesAhead = 32

// deliver updates the vertices' ties. It returns what moves gain by being made together, counted at both ends of an edge.
func (s *state) deliver(notices []notice) (shared int64) {
	var ahead [2 * noticesAhead]uint32
	hubs := notices[:0]
	for start := -noticesAhead; start < len(notices); start += noticesAhead {
		end := min(len(notices), start+noticesAhead)
		next := notices[end:min(len(notices), end+noticesAhead)]
		for i := range next {
			ahead[i] = next[i].vertex
		}
		prefetch.Entries(s.nodes, ahead[:len(next)])
		gain, toHubs := s.tell(notices[max(0, start):end])
		for i, n := range toHubs {
			row := n.vertex * uint32(s.k)
			ahead[2*i], ahead[2*i+1] = row+uint32(n.from), row+uint32(n.to)
		}
		prefetch.Entries(s.table, ahead[:2*len(toHubs)])
		s.updateRows(hubs)
		shared, hubs = shared+gain, toHubs
	}
	s.updateRows(hubs)
	return shared
}

// tell updates all but the table. It moves the notices for hubs to the front, and replaces their vertex with the hub's row.
func (s *state) tell(notices []notice) (shared int64, toHubs []notice) {
	nodes, hubs := s.nodes, 0
	for _, n := range notices {
		node := &nodes[n.vertex]
		part, next := node.part, node.next
		joined := n.weight &^ differs(next, n.to)
		change := joined - n.weight&^differs(next, n.from)
		shared += change - n.weight&^differs(part, n.to) + n.weight&^differs(part, n.from)
		node.own, node.rival, node.pricedOut = node.own+change, node.rival+n.weight-joined, false
		node.bucket &= uint8(tally.One(change != 0) - 1)
		n.vertex = uint32(node.row)
		notices[hubs] = n
		hubs += int(^n.vertex >> 31)
	}
	return shared, notices[:hubs]
}

func (s *state) updateRows(toHubs []notice) {
	for _, n := range toHubs {
		row := s.table[int(n.vertex)*s.k:]
		row[n.from] -= n.weight
		row[n.to] += n.weight
	}
}

// keepIfBest remembers the partition if none before it was better.
func (s *state) keepIfBest() {
	if score := s.score(s.cut); !s.bestScore.Beats(score) {
		s.bestScore = score
		s.forgetMoves()
	}
}

func (s *state) forgetMoves() {
	for _, was := range s.journal {
		s.strayed[was.vertex/64] = 0
	}
	s.journal = s.journal[:0]
}

func (s *state) returnToBest() {
	for _, was := range s.journal {
		if s.parts[was.vertex] != was.part {
			s.propose(was.vertex, was.part)
		}
	}
	s.settle()
	s.forgetMoves()
}

// writeBest leaves the best partition in s.parts, and ends the state's use.
func (s *state) writeBest() {
	for _, was := range s.journal {
		s.parts[was.vertex] = was.part
	}
}
