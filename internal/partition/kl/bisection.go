package kl

import "github.com/kerf/kerf/graph"

const (
	maxPasses         = 4
	maxFruitlessMoves = 50
)

// piece is a graph to be cut in two, with its edge weights written out. Its
// vertices are fixed to sides 0 and 1.
type piece struct {
	edges    *graph.Block
	vertices graph.Vertices
}

// bounds has the weights of side 0 and then of side 1, one for each constraint.
type bounds struct {
	target, max []int64
	scale       []float64 // one over each constraint's total
}

// quality ranks bisections: by weight past the bounds, then by cut.
type quality struct {
	excess float64
	cut    int64
}

func (q quality) beats(other quality) bool {
	return q.excess < other.excess || q.excess == other.excess && q.cut < other.cut
}

// bisection improves a cut by the passes of Kernighan and Lin: move the best
// vertex that has not moved yet, even at a loss, go on for a while, and return
// to the best state met. Vertices move singly, as Fiduccia and Mattheyses have
// it, since weighted vertices cannot be swapped in pairs; a move that overloads
// a side is answered by one from that side.
type bisection struct {
	piece
	bounds
	sides  []int32
	loads  []int64
	gain   []int64 // what moving each vertex would take off the cut
	degree []int64 // the weight of each vertex's edges
	cut    int64

	heaps  []gainHeap // for each side and constraint: the vertices heaviest in it
	class  []int32    // the constraint in which each vertex is heaviest
	locked []bool
	moves  []uint32
}

func newBisection(p piece, limits bounds) *bisection {
	n := p.vertices.N
	b := &bisection{
		piece: p, bounds: limits,
		loads: make([]int64, len(limits.max)),
		gain:  make([]int64, n), degree: make([]int64, n),
		heaps: make([]gainHeap, len(limits.max)),
		class: make([]int32, n), locked: make([]bool, n),
	}
	position := make([]int32, n)
	for i := range b.heaps {
		b.heaps[i].position = position
	}
	for v := range n {
		_, weights := p.edges.Row(v)
		for _, weight := range weights {
			b.degree[v] += weight
		}
		weight := p.vertices.Weight(uint32(v))
		for c := range weight {
			if heaviest := b.class[v]; float64(weight[c])*b.scale[c] > float64(weight[heaviest])*b.scale[heaviest] {
				b.class[v] = int32(c)
			}
		}
		b.locked[v] = p.vertices.IsFixed(uint32(v))
	}
	return b
}

// start takes over sides as the current state.
func (b *bisection) start(sides []int32) {
	b.sides, b.loads, b.cut = sides, b.vertices.Loads(sides, 2), 0
	for v, side := range sides {
		neighbors, weights := b.edges.Row(v)
		weights = weights[:len(neighbors)]
		var crossing int64
		for i, u := range neighbors {
			crossing += weights[i] * int64(side^sides[u])
		}
		b.gain[v] = 2*crossing - b.degree[v]
		b.cut += crossing
	}
	b.cut /= 2
}

func (b *bisection) quality() quality {
	q := quality{cut: b.cut}
	for i, load := range b.loads {
		if load > b.max[i] {
			q.excess += float64(float64(load-b.max[i]) * b.scale[i%len(b.scale)])
		}
	}
	return q
}

func (b *bisection) enqueue(v uint32) {
	if !b.locked[v] {
		b.heaps[int(b.sides[v])*len(b.scale)+int(b.class[v])].set(v, b.gain[v])
	}
}

// flip moves v to the other side.
func (b *bisection) flip(v uint32) {
	from := b.sides[v]
	for c, weight := range b.vertices.Weight(v) {
		b.loads[int(from)*len(b.scale)+c] -= weight
		b.loads[int(1-from)*len(b.scale)+c] += weight
	}
	b.cut -= b.gain[v]
	b.sides[v], b.gain[v] = 1-from, -b.gain[v]
	neighbors, weights := b.edges.Row(int(v))
	weights = weights[:len(neighbors)]
	gain, sides := b.gain, b.sides
	for i, u := range neighbors {
		gain[u] += weights[i] * int64(2-4*(sides[u]^from))
	}
}

// advance moves v for the rest of the pass.
func (b *bisection) advance(v uint32) {
	b.flip(v)
	b.locked[v], b.moves = true, append(b.moves, v)
	neighbors, _ := b.edges.Row(int(v))
	for _, u := range neighbors {
		b.enqueue(u)
	}
}

// endPass takes back all but the first kept moves.
func (b *bisection) endPass(kept int) {
	for i, v := range b.moves {
		if b.locked[v] = false; i >= kept {
			b.flip(v)
		}
	}
	b.moves = b.moves[:0]
	for i := range b.heaps {
		b.heaps[i].reset()
	}
}

// nextHeap returns the heap to move from: that of the worst overload if there
// is one, and else that with the best gain. It returns nil if there is none.
func (b *bisection) nextHeap() *gainHeap {
	worst, worstExcess := -1, 0.0
	for i, load := range b.loads {
		if excess := float64(load-b.max[i]) * b.scale[i%len(b.scale)]; excess > worstExcess {
			worst, worstExcess = i, excess
		}
	}
	heaps := b.heaps
	if worst >= 0 {
		if len(heaps[worst].entries) > 0 {
			return &heaps[worst]
		}
		heaps = heaps[worst/len(b.scale)*len(b.scale):][:len(b.scale)]
	}
	var best *gainHeap
	for i := range heaps {
		if h := &heaps[i]; len(h.entries) > 0 && (best == nil || h.entries[0].gain > best.entries[0].gain) {
			best = h
		}
	}
	return best
}

// improve runs passes until one gains next to nothing.
func (b *bisection) improve() {
	patience := min(maxFruitlessMoves, 8+len(b.sides)/8)
	for range maxPasses {
		before := b.quality()
		for v := range b.sides {
			// Only to mend the balance is a vertex with no cut edge worth moving.
			if b.gain[v] > -b.degree[v] || b.degree[v] == 0 || before.excess > 0 {
				b.enqueue(uint32(v))
			}
		}
		best, kept := before, 0
		for h := b.nextHeap(); h != nil && len(b.moves) < kept+patience; h = b.nextHeap() {
			b.advance(h.pop())
			if now := b.quality(); now.beats(best) {
				best, kept = now, len(b.moves)
			}
		}
		b.endPass(kept)
		if best.excess == before.excess && before.cut-best.cut <= before.cut/1000 {
			return
		}
	}
}
