package game

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/sets"
)

const (
	// A sweep shuffles runs of vertices whose edges fit in the cache, and cuts each into batches.
	runLength, batchesPerRun = 1 << 13, 16
	// A neighbour's move adds stalePerMove to a vertex's staleness, and it responds once
	// that reaches its degree. Hubs would else take most of the time, for few moves.
	stalePerMove = 2
	// A move by a vertex with more labels than this only raises its neighbours' staleness
	// to 1, since each of their responses would read all those labels.
	manyLabels = 16
	// mustRespond is the staleness of a vertex that responds whatever its degree.
	mustRespond = math.MaxUint8
)

// These flags say how a community has changed.
const (
	grown = 1 << iota
	shrunk
)

// Game is a game in progress, in which the vertices of one lane move.
type Game struct {
	players   *Players
	rules     Rules
	rate      float64 // the weight that is expected between two units of mass
	seed      uint64
	lo, hi    int
	labels    labelStore
	masses    []int64 // of each community
	surpluses []int64 // of each community, or nil if directions do not count
	staleness []uint8 // 0 if no neighbour has moved since the vertex responded
	changed   []uint8 // each community's flags since the last markStale

	responders []responder
	run        []uint32
	moves      [runLength/batchesPerRun + 1]move
	scratch    []uint32
}

// NewGame starts a game for the vertices [lo, hi). It does not change the profile.
func NewGame(players *Players, profile *Profile, rules Rules, seed uint64, lo, hi, workers int) *Game {
	g := &Game{
		players: players, rules: rules, seed: seed, lo: lo, hi: hi,
		labels:     newLabelStore(&profile.Labels),
		staleness:  make([]uint8, len(players.Strengths)),
		changed:    make([]uint8, profile.Count),
		responders: make([]responder, workers),
	}
	if rules.Density > 0 {
		g.rate, g.masses = rules.Density, profile.Sizes()
	} else {
		g.rate, g.masses = 1/float64(max(1, players.Total)), profile.Volumes(players)
		g.surpluses = profile.Surpluses(players)
	}
	for v := lo; v < hi; v++ {
		g.staleness[v] = mustRespond
	}
	return g
}

// Windows shows the edges of the lane, a range of vertices at a time.
type Windows func(visit func(window *graph.Graph)) error

// Play sweeps the lane that many times, or until few vertices move.
func (g *Game) Play(ctx context.Context, windows Windows, sweeps int) (moves int64, err error) {
	for range sweeps {
		before := moves
		err = windows(func(window *graph.Graph) { moves += g.sweep(ctx, window) })
		if err != nil || 1000*(moves-before) < int64(g.hi-g.lo) {
			break
		}
	}
	return moves, err
}

// Settle plays until no vertex can gain by one move. The lane must be the whole graph.
func (g *Game) Settle(ctx context.Context, windows Windows) (moves int64, err error) {
	for {
		before := moves
		err = windows(func(window *graph.Graph) {
			for moved := int64(1); moved > 0; moves += moved {
				moved = g.sweep(ctx, window)
			}
		})
		if err != nil || moves == before {
			return moves, err
		}
		if err := windows(g.markStale); err != nil {
			return moves, err
		}
		clear(g.changed)
	}
}

// markStale marks every vertex whose last response may no longer be its best: a
// neighbour has moved, a community of its own has grown, or a neighbour's has shrunk.
func (g *Game) markStale(window *graph.Graph) {
	lo, hi := window.Range()
	for v := uint32(lo); v < uint32(hi); v++ {
		var changes uint8
		for _, label := range g.labels.of(v) {
			changes |= g.changed[label]
		}
		if g.staleness[v] > 0 || changes&grown != 0 {
			g.staleness[v] = mustRespond
		}
		if changes&shrunk != 0 {
			neighbors, _ := window.Edges(v)
			for _, u := range neighbors {
				g.staleness[u] = mustRespond
			}
		}
	}
}

// sweep lets the window's stale vertices respond once, in random order.
func (g *Game) sweep(ctx context.Context, window *graph.Graph) (moved int64) {
	g.seed = hash.Mix(g.seed, 0)
	random := hash.Stream(g.seed)
	for v, hi := window.Range(); v < hi && ctx.Err() == nil; {
		for g.run = g.run[:0]; v < hi && len(g.run) < runLength; v++ {
			if staleness := int(g.staleness[v]); staleness >= stalePerMove && staleness >= min(mustRespond, window.Degree(uint32(v))) {
				g.run = append(g.run, uint32(v))
			}
		}
		moved += g.playRun(window, &random)
	}
	return moved
}

func (g *Game) playRun(window *graph.Graph, random *hash.Stream) (moved int64) {
	hash.Shuffle(random, g.run)
	for batch := range slices.Chunk(g.run, 1+len(g.run)/batchesPerRun) {
		moved += g.playBatch(window, batch)
	}
	return moved
}

// playBatch lets all of a batch choose at once, and then makes their moves in
// order, if they still gain. So any number of workers gives one result, and
// the potential rises with each move, as it does when vertices take turns.
func (g *Game) playBatch(window *graph.Graph, batch []uint32) (moved int64) {
	arcs := len(batch)
	for _, v := range batch {
		g.staleness[v] = 0
		arcs += window.Degree(v)
	}
	const arcsPerRange = 256
	parallel.For(len(g.responders), len(batch), 1+arcsPerRange*len(batch)/arcs, func(worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			neighbors, weights := window.Edges(batch[i])
			g.moves[i], _ = g.responders[worker].respond(g, batch[i], neighbors, weights, 0)
		}
	})
	for i, v := range batch {
		m := g.moves[i]
		if m == stay {
			continue
		}
		// If a neighbour has moved meanwhile, the move's edges were counted wrongly.
		if g.staleness[v] == 0 && g.gain(v, m) > 0 {
			g.apply(v, m, window)
			moved++
		}
		g.staleness[v] = mustRespond
	}
	return moved
}

func (g *Game) apply(v uint32, m move, window *graph.Graph) {
	labels := g.scratch[:0]
	for _, label := range g.labels.of(v) {
		if label == m.drop {
			g.addMass(label, v, -1)
			g.changed[label] |= shrunk
		} else {
			labels = append(labels, label)
		}
	}
	if m.add == fresh {
		m.add = uint32(len(g.masses))
		g.masses, g.changed = append(g.masses, 0), append(g.changed, 0)
		if g.surpluses != nil {
			g.surpluses = append(g.surpluses, 0)
		}
	}
	if m.add != none {
		g.addMass(m.add, v, 1)
		g.changed[m.add] |= grown
		labels = append(labels, m.add)
	}
	g.labels.set(v, labels)
	g.scratch = labels
	neighbors, _ := window.Edges(v)
	for _, u := range neighbors {
		if len(labels) > manyLabels {
			g.staleness[u] = max(g.staleness[u], 1)
		} else {
			g.staleness[u] = min(g.staleness[u], mustRespond-stalePerMove) + stalePerMove
		}
	}
}

func (g *Game) addMass(label, v uint32, sign int64) {
	mass := g.mass(v)
	g.masses[label] += sign * mass.Strength
	if g.surpluses != nil {
		g.surpluses[label] += sign * mass.Surplus
	}
}

// Profile returns the labels of the lane's vertices, for Concat.
func (g *Game) Profile() Profile {
	count := 0
	for _, record := range g.labels.records[g.lo:g.hi] {
		count += int(record.count)
	}
	lane := Profile{Count: len(g.masses), Labels: sets.List{Ends: make([]int64, 0, g.hi-g.lo), Items: make([]uint32, 0, count)}}
	for v := g.lo; v < g.hi; v++ {
		lane.Labels.Append(g.labels.of(uint32(v)))
	}
	return lane
}
