package solver

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/tally"
)

// Standing is an assignment, as tasks get it.
type Standing struct {
	// Numbers has each user's number in the Problem, or None for one who takes no part.
	// It is nil if all do. The other fields, and all replies, go by these numbers.
	Numbers []int32
	Classes []int32
}

// friendList is a user's edges to those who take part.
type friendList struct {
	friends []uint32
	weights []int64
}

func (s *Standing) number(v uint32) int32 {
	if s.Numbers == nil {
		return int32(v)
	}
	return s.Numbers[v]
}

// read fills the list from a row of a block, and returns its user or None.
func (s *Standing) read(b *graph.Block, row int, list *friendList) int32 {
	friends, weights := b.Row(row)
	list.friends, list.weights = list.friends[:0], list.weights[:0]
	for i, friend := range friends {
		if number := s.number(friend); number != None {
			weight := int64(1)
			if weights != nil {
				weight = weights[i]
			}
			list.friends, list.weights = append(list.friends, uint32(number)), append(list.weights, weight)
		}
	}
	return s.number(b.First + uint32(row))
}

// FixedTies has the ties of some users to friends who stand still, summed by class.
// They become part of what each class costs those users.
type FixedTies struct {
	Users  []uint32 // in rising order
	Totals []int64  // of each user's ties, listed or not
	// User i has Classes[Ends[i-1]:Ends[i]], with the Sums of its ties to them.
	Ends    []int
	Classes []int32
	Sums    []int64
}

func (f *FixedTies) add(v uint32, total int64, ties []tally.Entry) {
	for _, tie := range ties {
		f.Classes, f.Sums = append(f.Classes, int32(tie.Label)), append(f.Sums, tie.Sum)
	}
	f.Users, f.Totals, f.Ends = append(f.Users, v), append(f.Totals, total), append(f.Ends, len(f.Sums))
}

func (f *FixedTies) extend(more *FixedTies) {
	for _, end := range more.Ends {
		f.Ends = append(f.Ends, len(f.Sums)+end)
	}
	f.Users, f.Totals = append(f.Users, more.Users...), append(f.Totals, more.Totals...)
	f.Classes, f.Sums = append(f.Classes, more.Classes...), append(f.Sums, more.Sums...)
}

func (f *FixedTies) multiply(factor float64) {
	for _, ties := range [][]int64{f.Totals, f.Sums} {
		for i, tie := range ties {
			ties[i] = int64(float64(tie) * factor)
		}
	}
}

func (f *FixedTies) of(i uint32) (classes []int32, sums []int64) {
	start := 0
	if i > 0 {
		start = f.Ends[i-1]
	}
	return f.Classes[start:f.Ends[i]], f.Sums[start:f.Ends[i]]
}

// cut returns the ties that the i-th user cuts in a class.
func (f *FixedTies) cut(i uint32, class int32) int64 {
	classes, sums := f.of(i)
	if at := slices.Index(classes, class); at >= 0 {
		return f.Totals[i] - sums[at]
	}
	return f.Totals[i]
}

// addCuts adds cut to a row that has each class.
func (f *FixedTies) addCuts(i uint32, row []int64) {
	for p := range row {
		row[p] += f.Totals[i]
	}
	classes, sums := f.of(i)
	for at, p := range classes {
		row[p] -= sums[at]
	}
}

// tieAdder sums a user's ties by class.
type tieAdder struct {
	tally   tally.Tally
	classes []uint32
	ties    []int64
}

// sum leaves out friends without a class. The list is valid until the next call.
func (a *tieAdder) sum(list friendList, classes []int32, scale Scale) (total int64, byClass []tally.Entry) {
	a.classes, a.ties = a.classes[:0], a.ties[:0]
	for i, friend := range list.friends {
		if p, tie := classes[friend], scale.Half(list.weights[i]); p != None {
			a.classes, a.ties, total = append(a.classes, uint32(p)), append(a.ties, tie), total+tie
		}
	}
	a.tally.Begin(len(a.classes))
	a.tally.Add(a.classes, a.ties)
	return total, a.tally.End()
}

// listedTies is how many classes a TieQuery lists for a user: its own, and those with its strongest ties.
const listedTies = 4

// TieQuery asks for the Weights of an assignment, and for the ties of some users.
type TieQuery struct {
	Standing
	Scale Scale
	// Seed gives each user a random lot below allLots. Those from From to below To are listed.
	Seed, From, To uint64
}

const allLots = 1 << 32

// Weights sums the arcs between those who take part.
type Weights struct {
	All, MostDegree int64
	// Cut is between classes. Parted also has the arcs of those who are left out.
	Cut, Parted int64
}

func (w *Weights) add(other Weights) {
	*w = Weights{w.All + other.All, max(w.MostDegree, other.MostDegree), w.Cut + other.Cut, w.Parted + other.Parted}
}

// TieReply is one block's answer to a TieQuery.
type TieReply struct {
	Weights Weights
	Ties    FixedTies
}

// Answer reads one block.
func (q *TieQuery) Answer(b *graph.Block) *TieReply {
	var list friendList
	var adder tieAdder
	reply := new(TieReply)
	for row := range b.Len() {
		v := q.read(b, row, &list)
		if v == None {
			continue
		}
		reply.Weights.add(list.weigh(q.Classes[v], q.Classes))
		if lot := hash.Mix(q.Seed, uint64(v)) % allLots; lot < q.From || lot >= q.To {
			continue
		}
		total, ties := adder.sum(list, q.Classes, q.Scale)
		if len(ties) > listedTies {
			own := slices.IndexFunc(ties, func(tie tally.Entry) bool { return int32(tie.Label) == q.Classes[v] })
			if own > 0 {
				ties[0], ties[own] = ties[own], ties[0]
			}
			slices.SortStableFunc(ties[min(1, own+1):], func(a, b tally.Entry) int { return cmp.Compare(b.Sum, a.Sum) })
		}
		reply.Ties.add(uint32(v), total, ties[:min(len(ties), listedTies)])
	}
	return reply
}

func (l *friendList) weigh(own int32, classes []int32) (w Weights) {
	for i, friend := range l.friends {
		w.All += l.weights[i]
		if p := classes[friend]; min(p, own) == None {
			w.Parted += l.weights[i]
		} else if p != own {
			w.Cut += l.weights[i]
		}
	}
	w.MostDegree, w.Parted = w.All, w.Parted+w.Cut
	return w
}
