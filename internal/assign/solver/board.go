package solver

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// board is an assignment in play. A node's row has what each column would cost
// it, less a constant: the column's base cost, less its ties to friends there.
//
// The rows are kept as the papers' global table if that fits, and are otherwise
// worked out when asked for. Both give the same numbers.
type board struct {
	*instance
	class []int32 // each node's column, or None until it is seated
	load  []int64
	table []int64
	// dirty has, for each node, the steps that have not seen its row since it changed.
	dirty []uint8
	pads  []pad // one for each worker
}

const (
	forMoves = 1 << iota
	forSwaps
	forAll = forMoves | forSwaps
)

// pad is one worker's scratch space.
type pad struct {
	row, shares []int64
	classes     []uint32
	ties        tally.Tally
	raw         []float64
	_           [64]byte
}

// option is a column and what it costs a node.
type option struct {
	cost  int64
	class int32
}

var noOption = option{math.MaxInt64, None}

func (o option) beats(other option) bool {
	return o.cost < other.cost || o.cost == other.cost && o.class < other.class
}

// newBoard takes over class, or starts with nobody seated if that is nil.
func newBoard(in *instance, class []int32) *board {
	b := &board{instance: in, class: class, load: make([]int64, in.k), dirty: slices.Repeat([]uint8{forAll}, in.n)}
	if class == nil {
		b.class = slices.Repeat([]int32{None}, in.n)
	}
	for v, p := range class {
		if p != None {
			b.load[p] += in.size(uint32(v))
		}
	}
	for range in.Workers {
		b.pads = append(b.pads, pad{row: make([]int64, in.k), raw: make([]float64, in.classes)})
	}
	if cells := int64(in.n) * int64(in.k); 8*cells <= in.TableBytes {
		b.table = makeScattered[int64](int(cells))
		b.each(func(pad *pad, v uint32) {
			row := b.table[int(v)*b.k:][:b.k]
			if b.baseRow(v, row, pad.raw); class != nil {
				b.subtractTies(pad, v, row)
			}
		})
	}
	return b
}

// each calls visit for all nodes, on all workers.
func (b *board) each(visit func(pad *pad, v uint32)) {
	parallel.For(b.Workers, b.n, 1024, func(worker, lo, hi int) {
		for v := lo; v < hi; v++ {
			visit(&b.pads[worker], uint32(v))
		}
	})
}

func (b *board) seated(p int32) bool { return uint32(p) < uint32(b.classes) }

func (b *board) subtractTies(pad *pad, v uint32, row []int64) {
	columns, ties := b.friendsOf(pad, v)
	b.subtract(columns, ties, row)
}

func (b *board) subtract(columns []uint32, ties, row []int64) {
	var all int64
	for i, p := range columns {
		if b.seated(int32(p)) {
			row[p] -= ties[i]
			all += ties[i]
		}
	}
	if b.out != None {
		row[b.out] -= all
	}
}

// row returns v's row, which is valid until the pad's next use.
func (b *board) row(pad *pad, v uint32) []int64 {
	if b.table != nil {
		return b.table[int(v)*b.k:][:b.k]
	}
	b.baseRow(v, pad.row, pad.raw)
	b.subtractTies(pad, v, pad.row)
	return pad.row
}

// partialRow is row with only v's own column and the wanted ones right.
func (b *board) partialRow(pad *pad, v uint32, wanted []int32) []int64 {
	if b.table != nil || 4*len(wanted) > b.k {
		return b.row(pad, v)
	}
	pad.row[b.class[v]] = b.base(v, b.class[v])
	for _, p := range wanted {
		pad.row[p] = b.base(v, p)
	}
	b.subtractTies(pad, v, pad.row)
	return pad.row
}

// change returns what v would pay more in column p.
func (b *board) change(v uint32, p int32) int64 {
	row := b.partialRow(&b.pads[0], v, []int32{p})
	return row[p] - row[b.class[v]]
}

// amongFriends returns the best of a given option and the open classes of v's
// friends. No class costs v less than floor, which rules most of them out unseen.
func (b *board) amongFriends(pad *pad, v uint32, best option, floor int64, open []bool) option {
	classes, ties := b.friendsOf(pad, v)
	pad.ties.Begin(len(classes))
	pad.ties.Add(classes, ties)
	for _, tie := range pad.ties.End() {
		if p := int32(tie.Label); b.seated(p) && open[p] && floor-tie.Sum <= best.cost {
			if other := (option{b.base(v, p) - tie.Sum, p}); other.beats(best) {
				best = other
			}
		}
	}
	return best
}

// friendsOf returns the columns of v's friends and its ties to them. In a loop
// that does nothing else, the cache misses overlap.
func (b *board) friendsOf(pad *pad, v uint32) (columns []uint32, ties []int64) {
	friends, weights := b.Edges(v)
	columns, ties = lists.Resized(pad.classes, len(friends)), lists.Resized(pad.shares, len(friends))
	class, scale := b.class, b.scale
	for i, friend := range friends {
		columns[i], ties[i] = uint32(class[friend]), scale.Half(weights[i])
	}
	pad.classes, pad.shares = columns, ties
	return columns, ties
}

// canShift reports whether that many users may go from one column to another.
func (b *board) canShift(users int64, from, to int32) bool {
	if users < 0 {
		users, from, to = -users, to, from
	}
	return users == 0 || b.load[from]-users >= b.min[from] && b.load[to]+users <= b.max[to]
}

// place sets v's column, which may be None, and leaves the rows to the caller.
func (b *board) place(v uint32, to int32) (from int32) {
	from, b.class[v] = b.class[v], to
	if from != None {
		b.load[from] -= b.size(v)
	}
	if to != None {
		b.load[to] += b.size(v)
	}
	return from
}

// move sets v's column, which may be None, and tells its friends.
func (b *board) move(v uint32, to int32) {
	from := b.place(v, to)
	friends, weights := b.Edges(v)
	b.dirty[v] = forAll
	for _, friend := range friends {
		b.dirty[friend] = forAll
	}
	if b.table == nil {
		return
	}
	if b.seated(from) {
		b.addTies(friends, weights, from, 1)
	}
	if b.seated(to) {
		b.addTies(friends, weights, to, -1)
	}
	if b.out != None && b.seated(from) && !b.seated(to) {
		b.addTies(friends, weights, b.out, 1)
	} else if b.out != None && !b.seated(from) && b.seated(to) {
		b.addTies(friends, weights, b.out, -1)
	}
}

func (b *board) addTies(friends []uint32, weights []int64, p int32, sign int64) {
	column, k, scale := b.table[p:], b.k, b.scale
	for i, friend := range friends {
		column[int(friend)*k] += sign * scale.Half(weights[i])
	}
}

// moveAll brings the board to another assignment.
func (b *board) moveAll(class []int32) {
	for v, p := range class {
		if p != b.class[v] {
			b.move(uint32(v), p)
		}
	}
}

// potential is what every gainful move lowers. At a whole scale it is the objective.
func (b *board) potential() (sum int64) {
	for v, p := range b.class {
		sum += b.base(uint32(v), p)
		friends, weights := b.Edges(uint32(v))
		for i, friend := range friends {
			if q := b.class[friend]; q != p && int(friend) < v && b.seated(p) && b.seated(q) {
				sum += b.scale.Half(weights[i])
			}
		}
	}
	return sum
}

// feasible reports whether every column is within its limits.
func (b *board) feasible() bool {
	for p, load := range b.load {
		if load < b.min[p] || load > b.max[p] {
			return false
		}
	}
	return true
}
