package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
)

const (
	// samples is how many random users compete for each assignment. Ntaflos et al. found no gain from more.
	samples = 8
	// A batch assigns 1/batchShare of the waiting users. So few are seldom friends
	// of each other, so the workers can share a batch.
	batchShare = 512
)

// sampler builds a first assignment greedily (INIT in Ntaflos et al.). It keeps each waiting
// user's best open class, which is cheap since costs only fall as friends are assigned.
type sampler struct {
	*costTable
	random    *hash.Stream
	waiting   []uint32
	limits    []int64
	open      []bool
	stillOpen int
	best      []candidate
	drawn     []draw
	batch     []uint32
	updates   [][]tieChange // for each worker
}

type candidate struct {
	option
	ties int64 // to all friends, who count as elsewhere until they are assigned
}

// draw is one user of a sample.
type draw struct {
	candidate
	place     uint32 // in waiting
	node      uint32
	refreshed bool
}

// tieChange tells a node that a friend has joined a class.
type tieChange struct {
	node  uint32
	class int32
	tie   int64
}

// assignSampled repeatedly assigns the cheapest of a few random users, until
// the classes have reached their limits. It returns the users who are left.
func (t *costTable) assignSampled(ctx context.Context, random *hash.Stream, waiting []uint32, limits []int64) []uint32 {
	s := sampler{costTable: t, random: random, waiting: waiting, limits: limits, open: make([]bool, t.k), updates: make([][]tieChange, min(t.Workers, 4))}
	for p := range t.classes {
		if s.open[p] = t.load[p] < limits[p]; s.open[p] {
			s.stillOpen++
		}
	}
	if s.stillOpen == 0 || len(waiting) == 0 {
		return waiting
	}
	s.best = makeScattered[candidate](t.n)
	t.each(func(scratch *scratch, v uint32) {
		if t.class[v] == None {
			s.best[v] = candidate{s.cheapest(scratch, v), t.scale.Half(t.degreeWeight(v))}
		}
	})
	for len(s.waiting) > 0 && s.stillOpen > 0 && ctx.Err() == nil {
		s.drawSamples()
		s.assignWinners()
		s.updateFriends()
	}
	return s.waiting
}

func (s *sampler) cheapest(scratch *scratch, v uint32) option {
	best := noOption
	for p, cost := range s.row(scratch, v) {
		if cost < best.cost && s.open[p] {
			best = option{cost, int32(p)}
		}
	}
	return best
}

func (s *sampler) drawSamples() {
	s.drawn = lists.Resized(s.drawn, samples*(1+len(s.waiting)/batchShare))
	for i := range s.drawn {
		s.drawn[i].place = uint32(i)
		if len(s.waiting) > samples {
			s.drawn[i].place = uint32(s.random.Below(len(s.waiting)))
		} else if i >= len(s.waiting) {
			s.drawn[i].place = 0
		}
	}
	parallel.For(s.Workers, len(s.drawn), 256, func(worker, lo, hi int) {
		drawn := s.drawn[lo:hi]
		for i := range drawn { // a loop of its own, so that the cache misses overlap
			v := s.waiting[drawn[i].place]
			drawn[i].node, drawn[i].candidate, drawn[i].refreshed = v, s.best[v], false
		}
		for i := range drawn {
			if d := &drawn[i]; !s.open[d.class] {
				d.option, d.refreshed = s.cheapest(&s.scratches[worker], d.node), true
			} else if s.table == nil && s.dirty[d.node]&forMoves != 0 {
				d.option, d.refreshed = s.amongFriends(&s.scratches[worker], d.node, d.option, 0, s.open), true
			}
		}
	})
}

// assignWinners assigns the best of each sample, unless an earlier sample has assigned it or filled its class.
func (s *sampler) assignWinners() {
	var vacated []uint32
	s.batch = s.batch[:0]
	for sample := range slices.Chunk(s.drawn, samples) {
		winner := &sample[0]
		for i := range sample {
			d := &sample[i]
			if d.refreshed {
				s.best[d.node].option = d.option
				s.dirty[d.node] &^= forMoves
			}
			if d.cost+d.ties < winner.cost+winner.ties {
				winner = d
			}
		}
		if p := winner.class; s.open[p] && s.class[winner.node] == None {
			s.place(winner.node, p)
			s.batch, vacated = append(s.batch, winner.node), append(vacated, winner.place)
			if s.load[p] >= s.limits[p] {
				s.open[p] = false
				s.stillOpen--
			}
		}
	}
	// Each place is filled from the end of the list, with a user who still waits.
	left, last := len(s.waiting)-len(vacated), len(s.waiting)-1
	for _, place := range vacated {
		if int(place) < left {
			for s.class[s.waiting[last]] != None {
				last--
			}
			s.waiting[place] = s.waiting[last]
			last--
		}
	}
	s.waiting = s.waiting[:left]
}

// updateFriends updates the rows for a batch. Each worker takes a range of the friends.
func (s *sampler) updateFriends() {
	parts := min(len(s.updates), 1+len(s.batch)/64)
	parallel.For(parts, parts, 1, func(_, part, _ int) {
		lo, hi := uint32(part*s.n/parts), uint32((part+1)*s.n/parts)
		for stretch := range slices.Chunk(s.batch, 128) {
			s.updates[part] = s.gatherUpdates(s.updates[part], stretch, lo, hi)
			s.applyUpdates(s.updates[part])
		}
	})
}

func (s *sampler) gatherUpdates(updates []tieChange, assigned []uint32, lo, hi uint32) []tieChange {
	arcs, count, scale := 0, 0, s.scale
	for _, v := range assigned {
		arcs += s.Degree(v)
	}
	updates = lists.Resized(updates, arcs)
	for _, v := range assigned {
		friends, weights := s.Edges(v)
		p := s.class[v]
		for i, friend := range friends {
			updates[count] = (tieChange{friend, p, scale.Half(weights[i])})
			if friend-lo < hi-lo {
				count++
			}
		}
	}
	return updates[:count]
}

func (s *sampler) applyUpdates(updates []tieChange) {
	if s.table == nil {
		for _, n := range updates {
			s.dirty[n.node] = forAll
		}
		return
	}
	table, k, best, waiting := s.table, s.k, s.best, 0
	for _, n := range updates {
		table[int(n.node)*k+int(n.class)] -= n.tie
		if s.out != None {
			table[int(n.node)*k+int(s.out)] -= n.tie
		}
	}
	for _, n := range updates {
		updates[waiting] = n
		if s.class[n.node] == None {
			waiting++
		}
	}
	for _, n := range updates[:waiting] {
		if now := (option{table[int(n.node)*k+int(n.class)], n.class}); now.beats(best[n.node].option) {
			best[n.node].option = now
		}
	}
}
