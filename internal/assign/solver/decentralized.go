package solver

import (
	"math/bits"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/tally"
)

// PlayerBlock is all that one task of the decentralised game keeps: a block of
// users, their costs, and the classes in which they and their friends started.
type PlayerBlock struct {
	Block   *graph.Block
	Costs   *cost.Model
	Closest []int32
	Start   []int32 // of each user; None for one who does not play
	Seen    []int32 // the same for each of the block's Targets
}

// NewPlayerBlock copies what concerns one block from the data of all users.
func NewPlayerBlock(b *graph.Block, costs *cost.Model, closest, start []int32) *PlayerBlock {
	users := make([]uint32, b.Len())
	for i := range users {
		users[i] = b.First + uint32(i)
	}
	s := &PlayerBlock{Block: b, Costs: costs.Select(users), Closest: closest[b.First:][:b.Len()], Start: start[b.First:][:b.Len()], Seen: make([]int32, len(b.Targets))}
	for i, friend := range b.Targets {
		s.Seen[i] = start[friend]
	}
	return s
}

// Weight returns the weight of the block's arcs between players.
func (s *PlayerBlock) Weight() (sum int64) {
	for i, start := range s.Start {
		for arc := s.Block.Offsets[i]; arc < s.Block.Offsets[i+1] && start != None; arc++ {
			if s.Seen[arc] != None {
				sum += s.weight(arc)
			}
		}
	}
	return sum
}

func (s *PlayerBlock) weight(arc uint32) int64 {
	if s.Block.Weights == nil {
		return 1
	}
	return s.Block.Weights[arc]
}

// Strategies is a sparse map from users to classes. An absent user takes under two bits.
type Strategies struct {
	Present []uint64
	Before  []uint32 // how many are present in the words before
	Classes []int32
}

// Differences returns the classes of now that are not those of before.
func Differences(now, before []int32) Strategies {
	words := (len(now) + 63) / 64
	s := Strategies{Present: make([]uint64, words), Before: make([]uint32, words)}
	for v, class := range now {
		if v%64 == 0 {
			s.Before[v/64] = uint32(len(s.Classes))
		}
		if class != before[v] {
			s.Present[v/64] |= 1 << (v % 64)
			s.Classes = append(s.Classes, class)
		}
	}
	return s
}

// or returns v's class if it has one here, and else the other.
func (s *Strategies) or(v uint32, other int32) int32 {
	word, bit := s.Present[v/64], uint64(1)<<(v%64)
	if word&bit == 0 {
		return other
	}
	return s.Classes[int(s.Before[v/64])+bits.OnesCount64(word&(bit-1))]
}

// Round is the broadcast of one round.
type Round struct {
	Scale Scale
	Seed  uint64 // ranks the users for this round
	// Changed is how the classes differ from the start. Announced has the last round's intended moves.
	Changed   Strategies
	Announced Strategies `chain:"wishes"`
}

// Moves lists users and where they go.
type Moves struct {
	Users   []uint32
	Classes []int32
}

func (m *Moves) add(v uint32, class int32) {
	m.Users, m.Classes = append(m.Users, v), append(m.Classes, class)
}

// Reply is one block's result of a round.
type Reply struct {
	Moves     Moves
	Announced Moves `chain:"wishes"`
	Cut       int64 // the weight of the block's arcs between classes, before the moves
}

// Play plays one round. A user makes the move that it announced if that is a gain
// whichever of its higher-ranked friends make theirs. So all moves of a round
// lower the potential together, as those of one color would. Then it announces
// its best response to the classes that its friends are heading for.
func (s *PlayerBlock) Play(r *Round) (reply Reply) {
	var ties tally.Tally
	var heading []uint32
	var shares []int64
	for i, start := range s.Start {
		if start == None {
			continue
		}
		v := s.Block.First + uint32(i)
		own := r.Changed.or(v, start)
		target, rank := r.Announced.or(v, own), hash.Mix(r.Seed, uint64(v))
		gain := r.Scale.Cost(s.Costs.At(i, int(own))) - r.Scale.Cost(s.Costs.At(i, int(target)))
		heading, shares = heading[:0], shares[:0]
		for arc := s.Block.Offsets[i]; arc < s.Block.Offsets[i+1]; arc++ {
			if s.Seen[arc] == None {
				continue
			}
			friend, share := s.Block.Targets[arc], r.Scale.Half(s.weight(arc))
			now := r.Changed.or(friend, s.Seen[arc])
			next := r.Announced.or(friend, now)
			favour := support(now, own, target)
			if next != now && hash.Mix(r.Seed, uint64(friend)) > rank {
				favour = min(favour, support(next, own, target))
			}
			gain += favour * share
			if now != own {
				reply.Cut += s.weight(arc)
			}
			heading, shares = append(heading, uint32(next)), append(shares, share)
		}
		if target != own && gain > 0 {
			own = target
			reply.Moves.add(v, own)
		}
		ties.Begin(len(heading))
		ties.Add(heading, shares)
		if best := s.respond(i, own, ties.End(), r.Scale); best != own {
			reply.Announced.add(v, best)
		}
	}
	return reply
}

// support returns 1 if a friend in that class favours a move, -1 if it opposes it, and else 0.
func support(class, from, to int32) int64 {
	switch class {
	case to:
		return 1
	case from:
		return -1
	}
	return 0
}

// respond returns the best of user i's own class, its closest, and its friends'.
func (s *PlayerBlock) respond(i int, own int32, ties []tally.Entry, scale Scale) int32 {
	floor, stay := scale.Cost(s.Costs.At(i, int(s.Closest[i]))), scale.Cost(s.Costs.At(i, int(own)))
	best := option{floor, s.Closest[i]}
	for _, tie := range ties {
		if int32(tie.Label) == own {
			stay -= tie.Sum
		} else if floor-tie.Sum <= best.cost {
			if other := (option{scale.Cost(s.Costs.At(i, int(tie.Label))) - tie.Sum, int32(tie.Label)}); other.beats(best) {
				best = other
			}
		}
	}
	if best.cost < stay {
		return best.class
	}
	return own
}
