package solver

import (
	"math"
	"slices"
)

// transport is the cheapest assignment of users without friends to open columns
// with limits. It is a minimum-cost flow, found by successive shortest paths in a
// graph that has a node for each column and, after those, one for the sink.
type transport struct {
	costs    []float32 // a row for each user
	columns  int
	min, max []int
	work     *int // how many costs have been read, by copies too

	open   []int
	column []int     // each user's; none is cheaper, prices included
	price  []float64 // of each node
	flow   []int     // from each open column to the sink, within the limits
	excess []int     // of each node; all 0 once solved
}

// crossing is the user of one column who pays least to go to another.
type crossing struct {
	cost float32
	user int32
}

// newTransport needs open columns whose limits can be kept.
func newTransport(costs []float32, least, most, open []int) *transport {
	k := len(least)
	t := &transport{costs: costs, columns: k, min: least, max: most, work: new(int), open: open, column: make([]int, len(costs)/k), price: make([]float64, k+1), flow: make([]int, k)}
	for v := range t.column {
		t.column[v] = t.cheapest(v)
	}
	t.solve()
	return t
}

func (t *transport) row(v int) []float32 { return t.costs[v*t.columns:][:t.columns] }

func (t *transport) paid(v, p int) float64 { return float64(t.row(v)[p]) + t.price[p] }

func (t *transport) cheapest(v int) int {
	best := t.open[0]
	for _, p := range t.open {
		if t.paid(v, p) < t.paid(v, best) {
			best = p
		}
	}
	return best
}

func (t *transport) meanCost() (sum float64) {
	for v, p := range t.column {
		sum += float64(t.row(v)[p])
	}
	return sum / float64(len(t.column))
}

// after returns the solution for other open columns, starting from this one.
func (t *transport) after(c change) *transport {
	next := *t
	next.column, next.price, next.flow = slices.Clone(t.column), slices.Clone(t.price), slices.Clone(t.flow)
	next.open = slices.DeleteFunc(slices.Clone(t.open), func(p int) bool { return p == c.closes })
	if c.opens != None {
		next.open, next.price[c.opens] = append(next.open, c.opens), t.price[t.columns]
	}
	for v, p := range t.column {
		if p == c.closes {
			next.column[v] = next.cheapest(v)
		} else if c.opens != None && next.paid(v, c.opens) < next.paid(v, p) {
			next.column[v] = c.opens
		}
	}
	next.solve()
	return &next
}

func (t *transport) solve() {
	sink := t.columns
	t.excess = make([]int, sink+1)
	for _, p := range t.column {
		t.excess[p]++
	}
	t.excess[sink] = -len(t.column)
	for _, p := range t.open {
		if t.price[p] == t.price[sink] { // at any other price the flow is at a limit
			t.flow[p] = min(max(t.excess[p], t.min[p]), t.max[p])
		}
		t.excess[p] -= t.flow[p]
		t.excess[sink] += t.flow[p]
	}
	*t.work += 4 * len(t.column)
	paths := pathFinder{transport: t, crossings: make([][]crossing, sink), distance: make([]float64, sink+1), from: make([]int, sink+1), user: make([]int32, sink+1)}
	for slices.Max(t.excess) > 0 {
		paths.push(paths.nearestDeficit())
	}
}

// pathFinder is Dijkstra's algorithm on a transport's columns.
type pathFinder struct {
	*transport
	crossings [][]crossing // from each column to each of open; empty if out of date
	distance  []float64
	from      []int   // the node before, or None
	user      []int32 // who crosses from there
	waiting   []int
}

// nearestDeficit finds a shortest path from an excess to a deficit, and returns its
// end. It raises prices so that the path costs nothing and no step less than that.
func (f *pathFinder) nearestDeficit() (end int) {
	sink := f.columns
	f.waiting = append(append(f.waiting[:0], f.open...), sink)
	for _, p := range f.waiting {
		if f.distance[p], f.from[p] = math.Inf(1), None; f.excess[p] > 0 {
			f.distance[p] = 0
		}
	}
	for reached := 0; ; reached++ {
		for i := reached; i < len(f.waiting); i++ {
			if f.distance[f.waiting[i]] < f.distance[f.waiting[reached]] {
				f.waiting[i], f.waiting[reached] = f.waiting[reached], f.waiting[i]
			}
		}
		*f.work += 2 * len(f.waiting)
		if end = f.waiting[reached]; f.excess[end] < 0 {
			for _, p := range f.waiting[:reached] {
				f.price[p] += f.distance[end] - f.distance[p]
			}
			return end
		}
		f.leave(end)
	}
}

// leave relaxes the steps from node a.
func (f *pathFinder) leave(a int) {
	sink := f.columns
	step := func(to int, cost float64, user int32) {
		if distance := f.distance[a] + max(0, cost+f.price[to]-f.price[a]); distance < f.distance[to] {
			f.distance[to], f.from[to], f.user[to] = distance, a, user
		}
	}
	if a == sink {
		for _, p := range f.open {
			if f.flow[p] > f.min[p] {
				step(p, 0, None)
			}
		}
		return
	}
	if f.flow[a] < f.max[a] {
		step(sink, 0, None)
	}
	for i, c := range f.crossingsFrom(a) {
		step(f.open[i], float64(c.cost), c.user)
	}
}

func (f *pathFinder) crossingsFrom(a int) []crossing {
	if len(f.crossings[a]) > 0 {
		return f.crossings[a]
	}
	best := f.crossings[a]
	for range f.open {
		best = append(best, crossing{float32(math.Inf(1)), None})
	}
	for v, p := range f.column {
		if p != a {
			continue
		}
		row := f.row(v)
		for i, q := range f.open {
			if cost := row[q] - row[a]; cost < best[i].cost {
				best[i] = crossing{cost, int32(v)}
			}
		}
		*f.work += len(best)
	}
	*f.work += len(f.column) / 2
	f.crossings[a] = best
	return best
}

// push sends one user's worth along the path to a node.
func (f *pathFinder) push(to int) {
	sink := f.columns
	f.excess[to]++
	for ; f.from[to] != None; to = f.from[to] {
		switch from := f.from[to]; {
		case to == sink:
			f.flow[from]++
		case from == sink:
			f.flow[to]--
		default:
			f.column[f.user[to]] = to
			f.crossings[from], f.crossings[to] = f.crossings[from][:0], f.crossings[to][:0]
		}
	}
	f.excess[to]--
}
