package solver

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
)

// Terms is all that a task needs to work out its users' rows of the cost table, and their legal moves.
type Terms struct {
	Standing
	Costs *cost.Model
	Scale Scale
	// These tell for each column whether it can spare a user, and take one. A column
	// after the classes is for those who are left out.
	Spares, Takes []bool
}

// eachRow visits a block's users with their columns, and how much more they would pay in each other.
func (t *Terms) eachRow(b *graph.Block, visit func(row int, own int32, changes []int64)) {
	var list friendList
	var adder tieAdder
	raw, changes := make([]float64, t.Costs.Classes), make([]int64, len(t.Takes))
	for row := range b.Len() {
		v := t.read(b, row, &list)
		if v == None {
			continue
		}
		total, ties := adder.sum(list, t.Classes, t.Scale)
		changes[len(changes)-1] = t.Scale.Ceiling - total
		t.Costs.Row(int(v), raw)
		for p, cost := range raw {
			changes[p] = t.Scale.Cost(cost)
		}
		for _, tie := range ties {
			changes[tie.Label] -= tie.Sum
		}
		own := t.Classes[v]
		if own == None {
			own = int32(len(raw))
		}
		paid := changes[own]
		for p := range changes {
			changes[p] -= paid
		}
		visit(row, own, changes)
	}
}

// OfferQuery asks who would move, and for the best offer between each two columns.
type OfferQuery struct {
	Terms
	Swaps      bool  // whether to find the offers
	BlockBytes int64 // on average
}

// TaskBytes returns the memory to answer the query: for a large block as stored and as decoded, and the same for its offers.
func (q *OfferQuery) TaskBytes() int64 {
	if k := int64(len(q.Takes)); q.Swaps {
		return 8*q.BlockBytes + 16*k*k
	}
	return 8 * q.BlockBytes
}

// Offers answers an OfferQuery.
type Offers struct {
	WouldMove int
	// Lowest has, for each column with users, the least change of any of them to each column.
	Lowest [][]int64
}

func (o *Offers) lower(from int32, changes []int64) {
	if len(o.Lowest[from]) == 0 {
		o.Lowest[from] = slices.Clone(changes)
	}
	lowest := o.Lowest[from]
	for to, change := range changes {
		lowest[to] = min(lowest[to], change)
	}
}

// Answer reads one block.
func (q *OfferQuery) Answer(b *graph.Block) *Offers {
	offers := &Offers{Lowest: make([][]int64, len(q.Takes))}
	q.eachRow(b, func(_ int, own int32, changes []int64) {
		for to, change := range changes {
			if change < 0 && q.Spares[own] && q.Takes[to] {
				offers.WouldMove++
				break
			}
		}
		if q.Swaps {
			offers.lower(own, changes)
		}
	})
	return offers
}

// CandidateQuery asks for the edges of the users who may move or swap, and of those nearest to that.
type CandidateQuery struct {
	Terms
	// Counter has, for each two columns, the least change of anyone who would come the other way.
	Counter [][]int64
	Selfish bool
	// Entries ends a block's reply. A user counts as its friends and userEntries more.
	Entries int64
}

const userEntries = 8

// Candidates answers a CandidateQuery.
type Candidates struct {
	Users []uint32    // in rising order
	Rows  graph.Block // row i is that of Users[i]
	// Incomplete is whether a user who may move or swap did not fit.
	Incomplete bool
}

// prospect is a user's best move or swap.
type prospect struct {
	row      int
	from, to int32
	// change bounds what it would cost from below. It is negative only if the users might agree.
	change int64
	// turn is how many users of the block have a better prospect between the same columns.
	turn int
}

func (q *CandidateQuery) prospectOf(row int, own int32, changes []int64) prospect {
	best, out := prospect{row: row, from: own, change: infinite}, q.Costs.Classes
	for to, change := range changes {
		if to == int(own) {
			continue
		}
		counter := q.Counter[own][to]
		bound := change + counter
		if loss := max(change, counter); q.Selfish && loss > 0 && to != out && int(own) != out {
			bound = loss
		}
		if q.Spares[own] && q.Takes[to] {
			bound = min(bound, change)
		}
		if bound < best.change {
			best.to, best.change = int32(to), bound
		}
	}
	return best
}

// Answer reads one block.
func (q *CandidateQuery) Answer(b *graph.Block) *Candidates {
	var prospects []prospect
	q.eachRow(b, func(row int, own int32, changes []int64) {
		prospects = append(prospects, q.prospectOf(row, own, changes))
	})
	slices.SortFunc(prospects, func(x, y prospect) int { return cmp.Or(cmp.Compare(x.change, y.change), x.row-y.row) })
	// One very good offer makes a whole column its prospects, so the pairs of columns take turns.
	hopeful, turns := 0, map[[2]int32]int{}
	for ; hopeful < len(prospects) && prospects[hopeful].change < 0; hopeful++ {
		p := &prospects[hopeful]
		p.turn = turns[[2]int32{p.from, p.to}]
		turns[[2]int32{p.from, p.to}]++
	}
	slices.SortStableFunc(prospects[:hopeful], func(x, y prospect) int { return x.turn - y.turn })
	var rows []int
	for left := q.Entries; left > 0 && len(rows) < len(prospects); {
		row := prospects[len(rows)].row
		rows, left = append(rows, row), left-userEntries-int64(b.Offsets[row+1]-b.Offsets[row])
	}
	slices.Sort(rows)
	c := &Candidates{Rows: graph.Block{Offsets: []uint32{0}}, Incomplete: len(rows) < hopeful}
	var list friendList
	for _, row := range rows {
		c.Users = append(c.Users, uint32(q.read(b, row, &list)))
		c.Rows.Targets, c.Rows.Weights = append(c.Rows.Targets, list.friends...), append(c.Rows.Weights, list.weights...)
		c.Rows.Offsets = append(c.Rows.Offsets, uint32(len(c.Rows.Targets)))
	}
	return c
}

// joinCandidates returns the network among the candidates of all blocks, and their ties to all others.
func joinCandidates(blocks []*Candidates, classes []int32, scale Scale) (*Network, *FixedTies) {
	node, count := slices.Repeat([]int32{None}, len(classes)), int32(0)
	for _, c := range blocks {
		for _, v := range c.Users {
			node[v] = count
			count++
		}
	}
	among, fixed := &graph.Block{Offsets: []uint32{0}}, new(FixedTies)
	var others friendList
	var adder tieAdder
	for _, c := range blocks {
		for row, v := range c.Users {
			others.friends, others.weights = others.friends[:0], others.weights[:0]
			friends, weights := c.Rows.Row(row)
			for i, friend := range friends {
				if node[friend] == None {
					others.friends, others.weights = append(others.friends, friend), append(others.weights, weights[i])
				} else {
					among.Targets, among.Weights = append(among.Targets, uint32(node[friend])), append(among.Weights, weights[i])
				}
			}
			among.Offsets = append(among.Offsets, uint32(len(among.Targets)))
			total, ties := adder.sum(others, classes, scale)
			fixed.add(v, total, ties)
		}
	}
	return newNetwork(graph.FromBlock(among)), fixed
}
