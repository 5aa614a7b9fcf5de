package solver

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// costTable is an assignment, and what each column would cost each node. An entry is
// the column's base cost less the node's ties (shares of edges) to friends there.
//
// The rows are stored if they fit (the papers' "global table"), and are otherwise
// computed when asked for. Both give the same numbers.
type costTable struct {
	*instance
	class []int32 // each node's column, or None until it is assigned
	load  []int64
	table []int64
	// dirty marks each node whose row has changed since the search for moves, or for swaps, read it.
	dirty     []uint8
	scratches []scratch // one for each worker
}

const (
	forMoves = 1 << iota
	forSwaps
	forAll = forMoves | forSwaps
)

// scratch is one worker's buffers.
type scratch struct {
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

// newCostTable keeps the slice class. If that is nil, no node is assigned yet.
func newCostTable(in *instance, class []int32) *costTable {
	t := &costTable{instance: in, class: class, load: make([]int64, in.k), dirty: slices.Repeat([]uint8{forAll}, in.n)}
	if class == nil {
		t.class = slices.Repeat([]int32{None}, in.n)
	}
	for v, p := range class {
		if p != None {
			t.load[p] += in.size(uint32(v))
		}
	}
	for range in.Workers {
		t.scratches = append(t.scratches, scratch{row: make([]int64, in.k), raw: make([]float64, in.classes)})
	}
	if cells := int64(in.n) * int64(in.k); 8*cells <= in.TableBytes {
		t.table = makeScattered[int64](int(cells))
		t.each(func(scratch *scratch, v uint32) {
			row := t.table[int(v)*t.k:][:t.k]
			t.baseRow(v, row, scratch.raw)
			if class != nil {
				t.subtractTies(scratch, v, row)
			}
		})
	}
	return t
}

// each calls visit for all nodes, on all workers.
func (t *costTable) each(visit func(scratch *scratch, v uint32)) {
	parallel.For(t.Workers, t.n, 1024, func(worker, lo, hi int) {
		for v := lo; v < hi; v++ {
			visit(&t.scratches[worker], uint32(v))
		}
	})
}

func (t *costTable) isClass(p int32) bool { return uint32(p) < uint32(t.classes) }

func (t *costTable) subtractTies(scratch *scratch, v uint32, row []int64) {
	columns, ties := t.friendsOf(scratch, v)
	t.subtract(columns, ties, row)
}

func (t *costTable) subtract(columns []uint32, ties, row []int64) {
	var all int64
	for i, p := range columns {
		if t.isClass(int32(p)) {
			row[p] -= ties[i]
			all += ties[i]
		}
	}
	if t.out != None {
		row[t.out] -= all
	}
}

// row returns v's row, which is valid until scratch is used again.
func (t *costTable) row(scratch *scratch, v uint32) []int64 {
	if t.table != nil {
		return t.table[int(v)*t.k:][:t.k]
	}
	t.baseRow(v, scratch.row, scratch.raw)
	t.subtractTies(scratch, v, scratch.row)
	return scratch.row
}

// partialRow is like row, but only v's own column and the wanted ones are valid.
func (t *costTable) partialRow(scratch *scratch, v uint32, wanted []int32) []int64 {
	if t.table != nil || 4*len(wanted) > t.k {
		return t.row(scratch, v)
	}
	scratch.row[t.class[v]] = t.base(v, t.class[v])
	for _, p := range wanted {
		scratch.row[p] = t.base(v, p)
	}
	t.subtractTies(scratch, v, scratch.row)
	return scratch.row
}

// change returns how much more v would pay in column p.
func (t *costTable) change(v uint32, p int32) int64 {
	row := t.partialRow(&t.scratches[0], v, []int32{p})
	return row[p] - row[t.class[v]]
}

// amongFriends returns the best of a given option and the open classes of v's
// friends. No class costs v less than floor, so most need not be computed.
func (t *costTable) amongFriends(scratch *scratch, v uint32, best option, floor int64, open []bool) option {
	classes, ties := t.friendsOf(scratch, v)
	scratch.ties.Begin(len(classes))
	scratch.ties.Add(classes, ties)
	for _, tie := range scratch.ties.End() {
		if p := int32(tie.Label); t.isClass(p) && open[p] && floor-tie.Sum <= best.cost {
			if other := (option{t.base(v, p) - tie.Sum, p}); other.beats(best) {
				best = other
			}
		}
	}
	return best
}

// friendsOf returns the columns of v's friends and its ties to them. In a loop
// that does nothing else, the cache misses overlap.
func (t *costTable) friendsOf(scratch *scratch, v uint32) (columns []uint32, ties []int64) {
	friends, weights := t.Edges(v)
	columns, ties = lists.Resized(scratch.classes, len(friends)), lists.Resized(scratch.shares, len(friends))
	class, scale := t.class, t.scale
	for i, friend := range friends {
		columns[i], ties[i] = uint32(class[friend]), scale.Half(weights[i])
	}
	scratch.classes, scratch.shares = columns, ties
	return columns, ties
}

// canShift reports whether that many users may go from one column to another.
func (t *costTable) canShift(users int64, from, to int32) bool {
	if users < 0 {
		users, from, to = -users, to, from
	}
	return users == 0 || t.load[from]-users >= t.min[from] && t.load[to]+users <= t.max[to]
}

// place sets v's column, which may be None, and leaves the rows to the caller.
func (t *costTable) place(v uint32, to int32) (from int32) {
	from, t.class[v] = t.class[v], to
	if from != None {
		t.load[from] -= t.size(v)
	}
	if to != None {
		t.load[to] += t.size(v)
	}
	return from
}

// move sets v's column, which may be None, and updates its friends' rows.
func (t *costTable) move(v uint32, to int32) {
	from := t.place(v, to)
	friends, weights := t.Edges(v)
	t.dirty[v] = forAll
	for _, friend := range friends {
		t.dirty[friend] = forAll
	}
	if t.table == nil {
		return
	}
	if t.isClass(from) {
		t.addTies(friends, weights, from, 1)
	}
	if t.isClass(to) {
		t.addTies(friends, weights, to, -1)
	}
	if t.out != None && t.isClass(from) && !t.isClass(to) {
		t.addTies(friends, weights, t.out, 1)
	} else if t.out != None && !t.isClass(from) && t.isClass(to) {
		t.addTies(friends, weights, t.out, -1)
	}
}

func (t *costTable) addTies(friends []uint32, weights []int64, p int32, sign int64) {
	column, k, scale := t.table[p:], t.k, t.scale
	for i, friend := range friends {
		column[int(friend)*k] += sign * scale.Half(weights[i])
	}
}

// potential returns the sum that every improving move lowers. Under Scale.whole it is the objective.
func (t *costTable) potential() (sum int64) {
	for v, p := range t.class {
		sum += t.base(uint32(v), p)
		friends, weights := t.Edges(uint32(v))
		for i, friend := range friends {
			if q := t.class[friend]; q != p && int(friend) < v && t.isClass(p) && t.isClass(q) {
				sum += t.scale.Half(weights[i])
			}
		}
	}
	return sum
}

// feasible reports whether every column is within its limits.
func (t *costTable) feasible() bool {
	for p, load := range t.load {
		if load < t.min[p] || load > t.max[p] {
			return false
		}
	}
	return true
}
